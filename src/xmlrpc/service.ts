import { ValidationError } from '../common/errors.js';
import { optionNames } from '../service/options.js';
import { Service } from '../service/service.js';
import { type ToError, XmlRpcCall } from './call.js';
import type { XmlRpcFault } from './fault.js';
import { helpText, methodNames, signatures } from './introspection.js';
import { Multicall, type MulticallEntry, type MulticallOutcomes } from './multicall.js';
import type { XmlRpcCallOptions, XmlRpcOptions, XmlRpcServiceOptions } from './options.js';
import { checkSchema } from './schema.js';
import { writeCall } from './write/document.js';

const OPTION_NAMES = optionNames('apacheExtensions', 'bareMulticall', 'schema');

/** An XML-RPC service. Use it directly, or extend it once for a vendor and again for each entity. */
export class XmlRpcService extends Service<XmlRpcOptions> {
  readonly #toError: ToError = (fault) => this.toError(fault);

  constructor(options: XmlRpcServiceOptions) {
    super(options, OPTION_NAMES);
  }

  /**
   * Calls a method. The result is `unknown`, or the output of the `schema` option. Rejects with an `XmlRpcFault`, or
   * what `toError` makes of it, or another `ServiceError`.
   */
  async call<Value = unknown>(
    method: string,
    params: readonly unknown[] = [],
    options?: XmlRpcCallOptions<Value>,
  ): Promise<NoInfer<Value>> {
    return (await this.hydra.send(this.#createCall(method, params, options))) as Value;
  }

  /** The XML that `call` would send, with the plugins' changes. Nothing is sent. */
  async envelope(method: string, params: readonly unknown[] = [], options?: XmlRpcOptions): Promise<string> {
    const call = this.#createCall(method, params, options);
    return (await call.inTime(call.compose(), 'A plugin')).xml;
  }

  /** Makes several calls in one request. A call's fault is its outcome; only a failure of the whole request rejects. */
  async multicall<const Calls extends readonly MulticallEntry[]>(
    calls: Calls,
    options?: XmlRpcOptions,
  ): Promise<MulticallOutcomes<Calls>> {
    const call = new Multicall(this.hydra, calls, this.callOptions(options), this.#toError);
    return (calls.length === 0 ? [] : await this.hydra.send(call)) as MulticallOutcomes<Calls>;
  }

  /** The names of the server's methods, from `system.listMethods`. */
  listMethods(options?: XmlRpcOptions): Promise<string[]> {
    return this.call('system.listMethods', [], { idempotent: true, ...options, schema: methodNames });
  }

  /** A method's description, from `system.methodHelp`. `''` if it has none. */
  methodHelp(method: string, options?: XmlRpcOptions): Promise<string> {
    return this.call('system.methodHelp', [method], { idempotent: true, ...options, schema: helpText });
  }

  /**
   * A method's signatures, from `system.methodSignature`: each is the result's type, then the parameters'. `undefined`
   * if the server does not know them.
   */
  methodSignature(method: string, options?: XmlRpcOptions): Promise<string[][] | undefined> {
    return this.call('system.methodSignature', [method], { idempotent: true, ...options, schema: signatures });
  }

  /** Override it to turn faults into your own errors. Default: the fault itself. */
  protected toError(fault: XmlRpcFault): Error {
    return fault;
  }

  #createCall(method: string, params: readonly unknown[], own: XmlRpcCallOptions | undefined): XmlRpcCall {
    if (own && '~standard' in Object(own))
      throw new ValidationError('Pass a validator as { schema }.', { path: 'options' });
    checkSchema(own?.schema, 'schema');
    const options = this.callOptions(own);
    return new XmlRpcCall(this.hydra, method, writeCall(method, params, options), options, this.#toError);
  }
}
