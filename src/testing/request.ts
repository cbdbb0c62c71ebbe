import { type SentRequest, ServiceError } from '../common/errors.js';
import { redactUrl } from '../common/secrets.js';
import { lastSentHeaders } from '../common/secrets-sent.js';
import type { TransportRequest } from '../hydra/options/transport.js';
import type { XmlNode } from '../mapping/node.js';
import type { XmlType } from '../mapping/type.js';
import { parseContentType } from '../service/content-type.js';
import type { SoapCall } from '../soap/call.js';
import { type ReceivedAttachment, readMultipart } from '../soap/mime/read.js';
import { decodeXml } from '../xml/read/decode.js';
import type { RpcDocument } from '../xmlrpc/read/builder.js';
import { readDocument } from '../xmlrpc/read/document.js';
import type { Plain } from './plain.js';
import type { Secrets } from './secrets.js';
import { type Namespaces, openDocument } from './xml/query.js';

const UNLIMITED = Number.POSITIVE_INFINITY;

/** What a request has from its hydra. */
interface RequestSettings {
  readonly namespaces: Namespaces;
  readonly secrets: Secrets;
}

/** What is known of a SOAP request beside its bytes. */
interface Origin {
  readonly call: SoapCall | undefined;
  readonly plain: Plain | undefined;
}

/** A request that reached a `StubHydra`, as it would have gone on the wire. */
export class StubRequest {
  /** The HTTP method. */
  readonly method: string;
  /** The address, without a user name or password. */
  readonly url: string;
  /** The final headers, with lower-case names. */
  readonly headers: Readonly<Record<string, string>>;
  /** The whole body. */
  readonly body: Uint8Array;
  /** The body as text, whatever its encoding. Of a request with attachments, the envelope. */
  readonly text: string;
  /** The MIME parts beside the envelope, or those of a form. */
  readonly attachments: readonly ReceivedAttachment[];
  /** The SOAP operation or XML-RPC method, or the label of a plain request. */
  readonly operation: string | undefined;
  /** The SOAP action, without quotes. */
  readonly action: string | undefined;
  /** The parameters of an XML-RPC call. A date without a zone is read as UTC. */
  readonly params: readonly unknown[] | undefined;
  readonly #settings: RequestSettings;
  readonly #call: SoapCall | undefined;
  readonly #plain: Plain;
  readonly #noted: SentRequest | undefined;
  #node: XmlNode | undefined;

  /** @internal */
  constructor(
    { method, url, headers, body, operation, noted }: TransportRequest,
    settings: RequestSettings,
    origin: Origin,
  ) {
    const type = parseContentType(headers['content-type']);
    const { text, attachments } = unlessMalformed(() => unpack(body, headers['content-type'])) ?? {
      text: Buffer.from(body).toString('latin1'),
      attachments: [],
    };
    this.#call = origin.call;
    this.#noted = noted;
    const call = rpcCallIn(text);
    this.method = method;
    this.url = url;
    this.headers = headers;
    this.body = body;
    this.text = text;
    this.#plain = origin.plain ?? { text, attachments };
    this.attachments = attachments;
    this.operation = operation ?? call?.methodName;
    this.action = headers.soapaction?.replace(/^"|"$/g, '') ?? type.parameters.get('action');
    this.params = call && (call.params ?? []);
    this.#settings = settings;
  }

  /** @internal */
  get plain(): Plain {
    return this.#plain;
  }

  /** @internal With the login to a proxy, which is added only on the way to a real server. */
  get sentHeaders(): StubRequest['headers'] {
    return { ...lastSentHeaders(this.#noted), ...this.headers };
  }

  /** @internal The SOAP call that sent it. */
  get call(): SoapCall | undefined {
    return this.#call;
  }

  /** @internal */
  get settings(): RequestSettings {
    return this.#settings;
  }

  /** @internal Where relative paths start. Throws a `ParseError` if the request is not XML. */
  get node(): XmlNode {
    this.#node ??= openDocument(this.plain.text, this.#settings.namespaces);
    return this.#node;
  }

  /** Reads the only match, as a reply does. */
  one<Value>(path: string, type: XmlType<Value>): Value {
    return this.node.one(path, type);
  }

  /** Reads the match if there is one, as a reply does. */
  optional<Value>(path: string, type: XmlType<Value>): Value | null | undefined {
    return this.node.optional(path, type);
  }

  /** Reads every match, as a reply does. */
  all<Value>(path: string, type: XmlType<Value>): Value[] {
    return this.node.all(path, type);
  }

  /** @internal Prints no header and no body, which hold the secrets. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `StubRequest <${[this.operation, this.method, redactUrl(this.url)].filter(Boolean).join(' ')}>`;
  }
}

/** `undefined` in place of a `ServiceError`: a plain request may hold anything. */
export function unlessMalformed<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof ServiceError) return undefined;
    throw error;
  }
}

function unpack(body: Uint8Array, contentType: string | undefined): Pick<StubRequest, 'text' | 'attachments'> {
  const type = parseContentType(contentType);
  if (!type.essence.startsWith('multipart/')) return { text: decodeXml(body, type), attachments: [] };
  const { root, others } = readMultipart(body, type, UNLIMITED);
  if (type.essence !== 'multipart/related') return { text: '', attachments: [root, ...others] };
  return { text: decodeXml(root.bytes, parseContentType(root.contentType)), attachments: others };
}

function rpcCallIn(text: string): RpcDocument | undefined {
  if (!text.includes('<methodCall')) return undefined;
  return unlessMalformed(() => readDocument(text, 'methodCall', { maxDepth: UNLIMITED, maxNodes: UNLIMITED }));
}
