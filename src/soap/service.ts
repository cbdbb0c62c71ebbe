import type { Awaitable } from '../common/awaitable.js';
import type { XmlType } from '../mapping/type.js';
import { Service } from '../service/service.js';
import type { XmlInput } from './body/value.js';
import { SoapCall, type SoapHooks } from './call.js';
import { Dialect } from './dialect.js';
import type { SoapFault } from './fault.js';
import {
  type CallOptions,
  type HeaderBlocks,
  type ServiceOptions,
  SOAP_OPTION_NAMES,
  type SoapOptions,
} from './options.js';
import type { SoapReply } from './reply.js';

/** A SOAP service. Use it directly, or extend it once for a vendor and again for each entity. */
export class SoapService extends Service<CallOptions> {
  readonly #dialect: Dialect;
  readonly #headerOption: SoapOptions['soapHeaders'];

  constructor(options: ServiceOptions) {
    super(options, SOAP_OPTION_NAMES);
    this.#dialect = new Dialect(options);
    this.#headerOption = options.soapHeaders;
  }

  /** Calls an operation. Rejects with a `SoapFault`, or what `toError` makes of it, or another `ServiceError`. */
  async call(operation: string, body?: XmlInput, options?: CallOptions): Promise<SoapReply> {
    return await this.hydra.send(this.#createCall(operation, body, options));
  }

  /** The XML that `call` would send, with header blocks and the plugins' changes. Nothing is sent. */
  async envelope(operation: string, body?: XmlInput, options?: CallOptions): Promise<string> {
    const call = this.#createCall(operation, body, options);
    await call.prepare();
    return (await call.compose()).xml;
  }

  /**
   * Calls an operation, and yields each match of `path` while the reply is still arriving. Memory stays constant: the
   * size limits apply to each record, and the timeout to silence from the server.
   */
  async *stream<Value>(
    operation: string,
    body: XmlInput,
    path: string,
    type: XmlType<Value>,
    options?: CallOptions,
  ): AsyncGenerator<Value, void, undefined> {
    const call = this.#createCall(operation, body, options);
    const { streamBatches } = await import('./stream.js');
    for await (const batch of streamBatches(this.hydra, call, path, type)) for (const record of batch) yield record;
  }

  /** Override it to send header blocks with every call. It runs for each attempt, and may be async. Default: none. */
  protected soapHeaders(_operation: string): Awaitable<HeaderBlocks> {
    return undefined;
  }

  /** Override it to turn faults into your own errors. Default: the fault itself. */
  protected toError(fault: SoapFault): Error {
    return fault;
  }

  /** @internal Lets a WSDL client put its schema between a call and this service's hooks. */
  protected hooksFor(_operation: string, hooks: SoapHooks): SoapHooks {
    return hooks;
  }

  #createCall(operation: string, body: XmlInput, own: CallOptions | undefined): SoapCall {
    const options = this.callOptions(own);
    const blocksOf = (option: SoapOptions['soapHeaders']): unknown =>
      typeof option === 'function' ? option(operation) : option;
    const hooks = this.hooksFor(operation, {
      headerSets: () => [this.soapHeaders(operation), blocksOf(this.#headerOption), blocksOf(own?.soapHeaders)],
      toError: (fault) => this.toError(fault),
    });
    return new SoapCall(this.hydra, operation, body, options, this.#dialect.with(options, own), hooks);
  }
}
