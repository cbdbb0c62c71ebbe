import { type Awaitable, abandon } from '../common/awaitable.js';
import type { Hydra } from '../hydra/hydra.js';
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
import { snapshot } from './snapshot.js';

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
    await call.inTime(call.prepare(), 'soapHeaders');
    return (await call.inTime(call.compose(), 'A plugin')).xml;
  }

  /**
   * Calls an operation, and yields each match of `path` while the reply is still arriving. Memory stays constant: the
   * size limits apply to each record, and the timeout to silence from the server.
   */
  stream<Value>(
    operation: string,
    body: XmlInput,
    path: string,
    type: XmlType<Value>,
    options?: CallOptions,
  ): AsyncGenerator<Value, void, undefined> {
    // Made now, because a generator would read the arguments only when it is first asked. It fails then, though.
    const call = abandon(new Promise<SoapCall>((resolve) => resolve(this.#createCall(operation, body, options))));
    return records(this.hydra, call, path, type);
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
  protected hooksFor(_operation: string, hooks: SoapHooks, _own?: CallOptions): SoapHooks {
    return hooks;
  }

  #createCall(operation: string, body: XmlInput, own: CallOptions | undefined): SoapCall {
    const options = this.callOptions(own);
    // Plain JavaScript may make the method a field that holds the blocks.
    const method = typeof this.soapHeaders === 'function' ? () => this.soapHeaders(operation) : this.soapHeaders;
    const sources = [method, this.#headerOption, own?.soapHeaders].map((source) => snapshot(source));
    const hooks = this.hooksFor(
      operation,
      {
        // One source may throw while another's promise is pending.
        headerSets: () => sources.map((source) => abandon(typeof source === 'function' ? source(operation) : source)),
        toError: (fault) => this.toError(fault),
      },
      own,
    );
    const adapted = hooks.adapt?.(options) ?? options;
    return new SoapCall(this.hydra, operation, body, adapted, this.#dialect.with(options, own), hooks);
  }
}

async function* records<Value>(
  hydra: Hydra,
  call: Promise<SoapCall>,
  path: string,
  type: XmlType<Value>,
): AsyncGenerator<Value, void, undefined> {
  const { streamBatches } = await import('./stream.js');
  for await (const batch of streamBatches(hydra, await call, path, type)) for (const record of batch) yield record;
}
