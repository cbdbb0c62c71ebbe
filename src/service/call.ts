import { type Awaitable, andThen, inTurn, isThenable } from '../common/awaitable.js';
import { type Exchange, ParseError, type ReceivedResponse, type SentRequest, withExchange } from '../common/errors.js';
import type { KnownSecrets } from '../common/secrets-known.js';
import { noteSentDocument } from '../common/secrets-sent.js';
import type { Hydra } from '../hydra/hydra.js';
import type { Message } from '../hydra/messages/message.js';
import type { HydraResponse } from '../hydra/messages/response.js';
import type { RequestOptions } from '../hydra/options/options.js';
import type { Job } from '../hydra/scheduling/job.js';
import { decodeXml } from '../xml/read/decode.js';
import { trimNoise } from '../xml/read/noise.js';
import { encodeXml, isUtf8 } from '../xml/write/encode.js';
import { redactXml, secretsInXml } from '../xml/write/redact.js';
import { parseContentType } from './content-type.js';
import { explainParseError, httpError, isSuccess, type Stranger } from './diagnose.js';
import { Imprint, identityOf, runEgress } from './identity.js';
import { logMessage } from './message-log.js';
import { type MessageOptions, withNamedCharset } from './options.js';
import type { IncomingMessage, OutgoingMessage, Plugin } from './plugin.js';
import { withinTimeout } from './wait.js';

/** A request and the response that it got. */
export type Answered = Exchange & { readonly response: ReceivedResponse };

/** The bytes of a reply's document, and the charset that their Content-Type names. */
export interface ReplyDocument {
  readonly bytes: Uint8Array;
  readonly charset: string | undefined;
}

const outgoingByRequest = new WeakMap<SentRequest, OutgoingMessage>();

/**
 * One call's way, for either protocol: document → plugins → bytes, and bytes → text → plugins → result. All that
 * belongs to the call is here, so calls share nothing.
 */
export abstract class ServiceCall<Result, Outgoing extends OutgoingMessage, Incoming extends IncomingMessage<Outgoing>>
  implements Job<Result>
{
  readonly method = 'POST';
  readonly url: string;
  readonly options: MessageOptions<Plugin<Outgoing, Incoming>>;
  /** The options with the hydra's beneath them. */
  readonly effective: RequestOptions;
  /** The Content-Type that the user chose, by its option or among the headers. */
  protected readonly contentType: string | undefined;
  /** The message of the latest attempt. Unset while this call has sent none. */
  outgoing: Outgoing | undefined;
  /** A copy, since the caller may reuse its list. */
  protected readonly plugins: readonly Plugin<Outgoing, Incoming>[];
  /** Whether the reply may be shared, and a plugin has an `identity`. The latest attempt then leaves an imprint. */
  #mixesIdentities = false;
  #imprint: Imprint | undefined;

  constructor(
    hydra: Hydra,
    readonly operation: string,
    options: MessageOptions<Plugin<Outgoing, Incoming>>,
  ) {
    this.url = String(options.endpoint);
    this.effective = hydra.resolve(options);
    this.contentType = options.contentType ?? this.headerOption('content-type');
    this.options = withNamedCharset(options, this.contentType);
    this.plugins = options.plugins ? [...options.plugins] : [];
  }

  /** The local name of a reply's root element. */
  protected abstract get root(): string;

  /** A new message, as it is before the plugins. */
  protected abstract draft(): Outgoing;

  /** What `ingress` is given. */
  protected abstract incoming(message: IncomingMessage<Outgoing>): Incoming;

  /**
   * Reads a reply of any status, which may be blank. Throws its fault, already mapped by `toError`, or a `ParseError`
   * if it is not the protocol's document.
   */
  protected abstract parse(xml: string, exchange: Answered): Awaitable<Result>;

  identity(): Awaitable<string | undefined> {
    this.#mixesIdentities = this.plugins.some((plugin) => plugin.egress && plugin.identity !== undefined);
    return this.#probe(undefined);
  }

  /**
   * What a plugin with an `identity` adds must not count, so with one the others are asked again. Their answer stands
   * for the request only if they add to it what they added to the request.
   */
  sentIdentity(): Awaitable<string | undefined> {
    const sent = this.#imprint;
    if (sent === undefined) return this.#identify(this.outgoing as Outgoing);
    const probed = new Imprint();
    return andThen(this.#probe(probed), (identity) => (probed.equals(sent) ? identity : undefined));
  }

  message(): Awaitable<Message> {
    return andThen(this.compose(), (message) => {
      this.outgoing = message;
      logMessage(this, message, message.xml);
      return this.pack(message);
    });
  }

  /** A new message, as it is after the plugins. */
  compose(): Awaitable<Outgoing> {
    const message = this.draft();
    if (this.plugins.length === 0) return message;
    this.#imprint = this.#mixesIdentities ? new Imprint() : undefined;
    return andThen(
      inTurn(this.#senders(), (plugin) => runEgress(plugin, message, this.#imprint)),
      () => message,
    );
  }

  read(response: HydraResponse, request: SentRequest): Awaitable<Result> {
    if (this.plugins.length > 0) this.#shareOutgoing(request);
    const exchange = { request, response };
    const xml = this.#decode(exchange);
    logMessage(this, response, xml, request);
    if (!this.plugins.some((plugin) => plugin.ingress)) return this.#interpret(xml, exchange);
    return this.#ingress(xml, exchange).then((changed) => this.#interpret(changed, exchange));
  }

  /** Lets errors and logs hide the credentials of the message, wherever the response repeats them. */
  sending(request: SentRequest): void {
    const { redact } = this.effective;
    const xml = this.outgoing?.plainXml ?? this.outgoing?.xml;
    // Bound, since a closure would keep the whole call alive for as long as its reply.
    if (xml !== undefined) noteSentDocument(request, this.secretsIn.bind(undefined, xml, redact), redact);
  }

  /** Waits for a user's callback where the hydra does not, for as long as `timeout` and `signal` allow. */
  inTime<Value>(work: Awaitable<Value>, callback: string): Awaitable<Value> {
    return isThenable(work) ? withinTimeout(work, callback, this.effective) : work;
  }

  /** The error that a caller gets for a failure to read a reply. */
  explain(error: unknown, text: string, exchange: Answered): unknown {
    if (!(error instanceof ParseError) || error.request) return withExchange(error, exchange);
    const reply = this.#stranger(text, exchange);
    return isSuccess(exchange.response.status) ? explainParseError(error, reply) : httpError(reply, error);
  }

  /** The bytes to send. */
  protected pack({ headers, xml }: Outgoing): Message {
    const encoding = this.options.requestEncoding;
    return { headers, body: encoding === undefined || isUtf8(encoding) ? xml : encodeXml(xml, encoding) };
  }

  /** Finds the document in a response. */
  protected unpack({ body, headers }: ReceivedResponse): ReplyDocument {
    return { bytes: body, charset: parseContentType(headers['content-type']).charset };
  }

  /** A message's text as a log may show it. */
  redact(xml: string, sent?: KnownSecrets): string {
    return redactXml(xml, this.effective.redact, sent);
  }

  /** Finds the credentials in a request's text. */
  protected get secretsIn(): typeof secretsInXml {
    return secretsInXml;
  }

  /** The endpoint as a message may show it to the server. */
  protected get publicUrl(): string {
    return this.url.replace(/^(https?:\/\/)[^/?#]*@/i, '$1');
  }

  /** The value that the user gave a header in the `headers` option, which beats the protocol's own. */
  protected headerOption(lowerCaseName: string): string | undefined {
    const { headers } = this.effective;
    const value = headers && Object.entries(headers).find(([name]) => name.toLowerCase() === lowerCaseName)?.[1];
    return typeof value === 'string' ? value : undefined;
  }

  /** Memoized calls share one request, and each one's plugins must judge the reply against the message that was sent. */
  #shareOutgoing(request: SentRequest): void {
    if (this.outgoing) outgoingByRequest.set(request, this.outgoing);
    else this.outgoing = outgoingByRequest.get(request) as Outgoing | undefined;
  }

  /** The identity of a copy of the message, which only the plugins without an `identity` see. */
  #probe(imprint: Imprint | undefined): Awaitable<string> {
    const message = this.draft();
    const undeclared = this.#senders().filter((plugin) => plugin.identity === undefined);
    return andThen(
      inTurn(undeclared, (plugin) => runEgress(plugin, message, imprint)),
      () => this.#identify(message, imprint),
    );
  }

  #identify({ xml, headers }: Outgoing, imprint?: Imprint): string {
    const identities = this.#senders().flatMap((plugin) => (plugin.egress ? [identityOf(plugin)] : []));
    for (const identity of identities) imprint?.declare(identity);
    return JSON.stringify([xml, headers, identities]);
  }

  #senders(): readonly Plugin<Outgoing, Incoming>[] {
    return this.plugins.toSorted((a, b) => Number(a.outermost ?? false) - Number(b.outermost ?? false));
  }

  #decode(exchange: Answered): string {
    try {
      const { bytes, charset } = this.unpack(exchange.response);
      const text = decodeXml(bytes, { charset, override: this.options.replyEncoding });
      return this.options.lenient ? trimNoise(text, this.root) : text;
    } catch (error) {
      const start = Buffer.from(exchange.response.body.subarray(0, 4000)).toString('latin1');
      throw this.explain(error, start.replace(/[^\s -~]/g, '?'), exchange);
    }
  }

  async #ingress(xml: string, exchange: Answered & { readonly response: HydraResponse }): Promise<string> {
    const message = this.incoming({
      operation: this.operation,
      outgoing: this.outgoing,
      response: exchange.response,
      xml,
    });
    const receivers = this.plugins.toSorted((a, b) => Number(b.outermost ?? false) - Number(a.outermost ?? false));
    try {
      for (const plugin of receivers) await plugin.ingress?.(message);
    } catch (error) {
      throw this.explain(error, xml, exchange);
    }
    return message.xml;
  }

  #interpret(xml: string, exchange: Answered): Awaitable<Result> {
    const refuse = (error: unknown): never => {
      throw this.explain(error, xml, exchange);
    };
    let parsed: Awaitable<Result>;
    try {
      parsed = this.parse(xml, exchange);
    } catch (error) {
      return refuse(error);
    }
    return andThen(isThenable(parsed) ? parsed.then(undefined, refuse) : parsed, (result) => {
      if (isSuccess(exchange.response.status)) return result;
      throw httpError(this.#stranger(xml, exchange));
    });
  }

  #stranger(text: string, exchange: Answered): Stranger {
    return { text, exchange, root: this.root, redact: this.effective.redact, lenient: this.options.lenient };
  }
}
