import type { Awaitable } from '../common/awaitable.js';
import { andThen, inTurn, isThenable, raise } from '../common/awaitable.js';
import { LimitError, ParseError, type ReceivedResponse, ValidationError } from '../common/errors.js';
import type { Hydra } from '../hydra/hydra.js';
import type { Message } from '../hydra/messages/message.js';
import { XmlNode } from '../mapping/node.js';
import type { Scope } from '../mapping/scope.js';
import { type Answered, type ReplyDocument, ServiceCall } from '../service/call.js';
import { parseContentType } from '../service/content-type.js';
import type { IncomingMessage } from '../service/plugin.js';
import { parseXml } from '../xml/read/reader.js';
import type { XmlElement } from '../xml/tree/tree.js';
import { xmlDeclaration } from '../xml/write/writer.js';
import { actionFor, soapHttpHeaders } from './action.js';
import type { XmlValue } from './body/value.js';
import type { WriterOptions } from './body/writer.js';
import type { ElementForm } from './body/xml-form.js';
import type { Dialect } from './dialect.js';
import { refuseEncrypted } from './encrypted.js';
import { type Section, writeBody, writeEnvelope, writeHeader } from './envelope.js';
import { readFault, type SoapFault } from './fault.js';
import { Attachment, NO_PACKAGING } from './mime/attachment.js';
import { attachmentFinder, isBareDocument, type ReceivedAttachment, readMultipart } from './mime/read.js';
import { distinctAttachments, writeMultipart } from './mime/write.js';
import type { CallOptions } from './options.js';
import { type EnvelopeParts, findParts, isFault } from './parts.js';
import type { IncomingSoapMessage, OutgoingSoapMessage, SoapPlugin } from './plugin.js';
import { resolveReferences } from './references/resolve.js';
import { SoapReply } from './reply.js';
import type { SoapVersion } from './versions.js';

/** What a call asks of its service. */
export interface SoapHooks {
  /** Sets of header blocks, or promises of them, from the least to the most specific. */
  headerSets(): readonly unknown[];
  toError(fault: SoapFault): unknown;
  /** The namespaces of the Body's names, where a schema knows them. */
  readonly form?: ElementForm | undefined;
  /** The options to make the call with, in place of these. */
  adapt?(options: CallOptions): CallOptions;
  /** Sees each request once the plugins have run. */
  review?(message: OutgoingSoapMessage, options: CallOptions): void;
  /** The operation's reply as its WSDL declares it, for a stub to write. */
  declaredReply?(): DeclaredReply | undefined;
  /** Whether the WSDL or its policy names this as a header block of the reply. */
  readonly declaresBlock?: IncomingSoapMessage['settings']['declaresBlock'];
  readonly watcher?: StreamWatcher | undefined;
}

/** Sees the elements of a stream's Body go by, so that a reply in which the path finds nothing need not pass for empty. */
export interface StreamWatcher {
  /** The deepest level that it needs to see. */
  readonly depth: number;
  /** The Body's own children are at level 1. Only the start tag has been read. */
  opened(element: XmlElement, level: number, scope: Scope): void;
  closed(element: XmlElement, level: number, scope: Scope): void;
}

export interface DeclaredReply {
  /** The local name that the reply's element must have. `undefined` if any will do. */
  readonly name: string | undefined;
  /** The Body's content for what `invoke` would give. `undefined` for a one-way operation. */
  write(output: unknown): XmlValue | undefined;
}

const NONE: readonly never[] = Object.freeze([]);

/** One SOAP call. The Body is written and checked at once; the Header anew for each attempt. */
export class SoapCall extends ServiceCall<SoapReply, OutgoingSoapMessage, IncomingSoapMessage> {
  declare readonly options: CallOptions;
  readonly dialect: Dialect;
  declare protected readonly plugins: readonly SoapPlugin[];
  readonly #hooks: SoapHooks;
  readonly #writerOptions: WriterOptions;
  readonly #action: string;
  readonly #body: Section;
  readonly #extraAttachments: readonly Attachment[];
  #header: Section | undefined;
  #received: { attachments: readonly ReceivedAttachment[] } = { attachments: NONE };

  constructor(
    hydra: Hydra,
    operation: string,
    body: unknown,
    options: CallOptions,
    dialect: Dialect,
    hooks: SoapHooks,
  ) {
    super(hydra, operation, options);
    this.dialect = dialect;
    this.#hooks = hooks;
    const packaging = options.plugins?.findLast((plugin) => plugin.packaging)?.packaging;
    this.#writerOptions = { timeZone: options.timeZone, packaging };
    this.#action = actionFor(operation, options);
    this.#body = writeBody(options.wrapper ?? operation, body, dialect, this.#writerOptions, hooks.form);
    this.#extraAttachments = options.attachments?.slice() ?? NONE;
    if (this.#extraAttachments.some((part) => !packaging || !(part instanceof Attachment))) {
      throw new ValidationError(packaging ? 'Make each one with attachment().' : NO_PACKAGING, { path: 'attachments' });
    }
  }

  get declaredReply(): DeclaredReply | undefined {
    return this.#hooks.declaredReply?.();
  }

  get watcher(): StreamWatcher | undefined {
    return this.#hooks.watcher;
  }

  prepare(): Awaitable<void> {
    const sets = this.#hooks.headerSets();
    const write = (ready: readonly unknown[]): void => {
      const isEmpty = ready.every((blocks) => blocks === undefined);
      this.#header = isEmpty ? undefined : writeHeader(ready, this.#body, this.dialect, this.#writerOptions);
    };
    return sets.some(isThenable) ? Promise.all(sets).then(write) : write(sets);
  }

  override identity(): Awaitable<string | undefined> {
    return this.#attachments().length > 0 ? undefined : super.identity();
  }

  override compose(): Awaitable<OutgoingSoapMessage> {
    return andThen(super.compose(), (message) => {
      this.#hooks.review?.(message, this.options);
      return message;
    });
  }

  /** What paths and types need to read a reply of the given version. */
  scope(version: SoapVersion, exchange: Answered): Scope {
    const { attachments } = this.#received;
    return {
      prefixes: this.dialect.replyPrefixes(version),
      namespace: this.dialect.namespace,
      timeZone: this.options.timeZone,
      redact: this.effective.redact,
      logger: this.effective.logger,
      exchange,
      attachment: attachments.length > 0 ? attachmentFinder(attachments) : undefined,
    };
  }

  /** Shows a reply's Header to the plugins that check it. */
  checkHeader(header: XmlElement | undefined, scope: Scope): Awaitable<void> {
    return inTurn(this.plugins, (plugin) => plugin.checkHeader?.(header && new XmlNode(header, scope), this.outgoing));
  }

  /** Throws the error that the service makes of the envelope's fault, if it has one. */
  throwFault(parts: EnvelopeParts, scope: Scope): Awaitable<void> {
    const element = parts.body.elements().find(isFault);
    if (!element) return;
    const fault = readFault(element, parts.header, scope);
    return raise(this.#hooks.toError(fault), fault);
  }

  /** Resolves references. A fault is worth more than its detail, so there a bad reference is left as it is. */
  resolve(parts: EnvelopeParts): void {
    try {
      resolveReferences(parts, this.options);
    } catch (error) {
      const isRefusal = error instanceof ParseError || error instanceof LimitError;
      if (!(isRefusal && parts.body.elements().some(isFault))) throw error;
    }
  }

  protected override get root(): string {
    return 'Envelope';
  }

  protected override draft(): OutgoingSoapMessage {
    const { version } = this.dialect;
    const { requestEncoding } = this.options;
    const { plugins } = this;
    const headers = soapHttpHeaders(version, this.#action, this.contentType, requestEncoding ?? 'utf-8');
    // For the rare server that wants its action without quotes.
    if (headers.soapaction) headers.soapaction = this.headerOption('soapaction') ?? headers.soapaction;
    const xml = xmlDeclaration(requestEncoding) + writeEnvelope(this.#header, this.#body, this.dialect);
    const { operation, publicUrl: url } = this;
    const message = { operation, url, headers, xml, version, action: this.#action, attachments: this.#attachments() };
    // Not enumerable, so that a plugin which prints or clones the message does not meet them.
    return plugins.length > 0 ? Object.defineProperty(message, 'plugins', { value: plugins }) : message;
  }

  protected override pack(message: OutgoingSoapMessage): Message {
    const plain = super.pack(message);
    const { packaging } = this.#writerOptions;
    if (packaging === undefined || (packaging === 'swa' && message.attachments.length === 0)) return plain;
    // UTF-8 needs no declaration, and Spyne, for one, refuses a root part that has one.
    const envelope =
      plain.body instanceof Uint8Array ? plain.body : Buffer.from(message.xml.replace(/^<\?xml\s[^>]*>/, ''));
    return writeMultipart(plain.headers, envelope, message.attachments, packaging);
  }

  protected override unpack(response: ReceivedResponse): ReplyDocument {
    this.#received = { attachments: NONE };
    const type = parseContentType(response.headers['content-type']);
    if (!type.essence.startsWith('multipart/') || response.body.length === 0) return super.unpack(response);
    // Some servers label every reply as multipart, even a bare fault.
    if (isBareDocument(response.body, type)) return super.unpack(response);
    const { root, others } = readMultipart(response.body, type, this.options.maxParts);
    this.#received = { attachments: others };
    return { bytes: root.bytes, charset: parseContentType(root.contentType).charset ?? type.charset };
  }

  protected override incoming(message: IncomingMessage<OutgoingSoapMessage>): IncomingSoapMessage {
    // Kept as the holder of the attachments, since a plugin may replace them.
    const settings = {
      ...this.options,
      plugins: this.plugins,
      redact: this.effective.redact,
      declaresBlock: this.#hooks.declaresBlock,
    };
    const incoming = { ...message, attachments: this.#received.attachments, settings };
    this.#received = incoming;
    return incoming;
  }

  protected override parse(xml: string, exchange: Answered): Awaitable<SoapReply> {
    const isBlank = !/\S/.test(xml);
    const text = isBlank ? `<Envelope xmlns="${this.dialect.traits.envelope}"><Body/></Envelope>` : xml;
    const parts = findParts(parseXml(text, this.options));
    refuseEncrypted(parts.header, parts.body);
    this.resolve(parts);
    const scope = this.scope(parts.version, exchange);
    const reply = new SoapReply(parts, scope, this.#received.attachments);
    const checked = isBlank ? undefined : this.checkHeader(parts.header, scope);
    return andThen(checked, () => andThen(this.throwFault(parts, scope), () => reply));
  }

  #attachments(): readonly Attachment[] {
    if (this.#writerOptions.packaging === undefined) return NONE;
    return distinctAttachments([
      ...(this.#header?.attachments ?? []),
      ...this.#body.attachments,
      ...this.#extraAttachments,
    ]);
  }
}
