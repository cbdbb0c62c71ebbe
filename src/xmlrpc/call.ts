import type { Awaitable } from '../common/awaitable.js';
import { andThen, raise } from '../common/awaitable.js';
import type { SentRequest } from '../common/errors.js';
import type { KnownSecrets } from '../common/secrets-known.js';
import type { Hydra } from '../hydra/hydra.js';
import type { HydraResponse } from '../hydra/messages/response.js';
import { type Answered, ServiceCall } from '../service/call.js';
import type { IncomingMessage, OutgoingMessage } from '../service/plugin.js';
import { xmlDeclaration } from '../xml/write/writer.js';
import { readFault, type XmlRpcFault } from './fault.js';
import type { XmlRpcCallOptions } from './options.js';
import { readResponse } from './read/document.js';
import { redactReply, redactValues, secretsInCall } from './redact.js';
import { applySchema } from './schema.js';

/** The service's `toError`. */
export type ToError = (fault: XmlRpcFault) => unknown;

/** One XML-RPC call, whose document has been written and checked. */
export class XmlRpcCall extends ServiceCall<unknown, OutgoingMessage, IncomingMessage> {
  declare readonly options: XmlRpcCallOptions;
  readonly #document: string;
  readonly #toError: ToError;

  constructor(hydra: Hydra, method: string, document: string, options: XmlRpcCallOptions, toError: ToError) {
    super(hydra, method, options);
    this.#document = document;
    this.#toError = toError;
  }

  override read(response: HydraResponse, request: SentRequest): Awaitable<unknown> {
    return andThen(super.read(response, request), (value) => this.finish(value, { request, response }));
  }

  /** Turns the value of a good reply into the call's result. */
  protected finish(value: unknown, exchange: Answered): Awaitable<unknown> {
    return applySchema(this.options.schema, value, { method: this.operation, exchange, redact: this.effective.redact });
  }

  /** Throws the error that the service makes of a fault's value. */
  protected throwFault(value: unknown, exchange: Answered): Awaitable<never> {
    const fault = readFault(value, exchange, this.effective.redact);
    return raise(this.#toError(fault), fault);
  }

  protected override get root(): string {
    return 'methodResponse';
  }

  protected override draft(): OutgoingMessage {
    const { requestEncoding } = this.options;
    return {
      operation: this.operation,
      url: this.publicUrl,
      headers: { 'content-type': this.contentType ?? `text/xml; charset=${requestEncoding ?? 'utf-8'}` },
      xml: xmlDeclaration(requestEncoding) + this.#document,
    };
  }

  protected override incoming(message: IncomingMessage): IncomingMessage {
    return message;
  }

  protected override parse(xml: string, exchange: Answered): unknown {
    const { maxDepth, maxNodes, lenient, timeZone } = this.options;
    const { redact } = this.effective;
    const { isFault, value } = readResponse(xml, { maxDepth, maxNodes, lenient, timeZone, redact });
    return isFault ? this.throwFault(value, exchange) : value;
  }

  /** Parameters have no names by which to know a password, so a request shows none. */
  override redact(xml: string, sent?: KnownSecrets): string {
    return xml === this.outgoing?.xml ? redactValues(xml) : this.redactReply(xml, sent);
  }

  protected redactReply(xml: string, sent?: KnownSecrets): string {
    return redactReply(xml, this.operation, this.effective.redact, sent);
  }

  protected override get secretsIn(): typeof secretsInCall {
    return secretsInCall;
  }
}
