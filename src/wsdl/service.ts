import { isThenable } from '../common/awaitable.js';
import { ValidationError } from '../common/errors.js';
import { suggest } from '../common/near-names.js';
import type { SoapHooks } from '../soap/call.js';
import type { CallOptions, ServiceOptions } from '../soap/options.js';
import type { SoapReply } from '../soap/reply.js';
import { SoapService } from '../soap/service.js';
import type { Codec } from './codec/codec.js';
import { headerAppenders, withDeclaredHeaders } from './codec/headers.js';
import { OperationCodec } from './codec/operation.js';
import type { Fill } from './codec/output.js';
import { DeclaredFault } from './fault.js';
import type { ClientOptions, Invocation, InvokeArguments, OperationTypes, UntypedOperations } from './options.js';
import { PolicyFollower } from './policy/follower.js';
import { type Port, plainName } from './port.js';
import { readable, serviceOptions } from './settings.js';
import { openDescription, type WsdlDescription } from './stored.js';

/** An operation that is ready to be called. */
interface Prepared {
  readonly codec: OperationCodec;
  readonly headers: ReadonlyMap<string, Fill>;
  readonly options: CallOptions;
  /** Whether other operations have its name. */
  readonly isOverloaded: boolean;
}

/** A `SoapService` that knows its operations. `wsdl.client()` makes one, and generated classes extend it. */
export class WsdlService<
  Operations extends { [Name in keyof Operations]: OperationTypes } = UntypedOperations,
  Faults = Record<string, unknown>,
> extends SoapService {
  readonly #codec: Codec;
  readonly #port: Port;
  readonly #given: ClientOptions;
  readonly #settings: ServiceOptions;
  readonly #follower: PolicyFollower;
  readonly #prepared = new Map<string, Prepared>();
  /** For each operation's usual call options, those laid over the service's. */
  readonly #merged = new Map<CallOptions | undefined, CallOptions>();
  #allHeaders: ReadonlyMap<string, Fill> | undefined;

  /** Generated code calls this. `port` is the position of a port in the description. Default: the first. */
  constructor(description: WsdlDescription, options: ClientOptions = {}, port = 0) {
    const { codec, ports } = openDescription(description);
    const chosen = ports[port] as Port;
    const settings = serviceOptions(chosen, codec, options);
    super(settings);
    this.#codec = codec;
    this.#port = chosen;
    this.#given = options;
    this.#settings = settings;
    this.#follower = new PolicyFollower(chosen, this.hydra, options.endpoint);
  }

  /** Calls an operation. The input is checked and written by the schema, and the reply is decoded by it. */
  async invoke<Name extends keyof Operations & string>(
    operation: Name,
    ...[input, options]: InvokeArguments<Operations[Name]>
  ): Promise<Operations[Name]['output']> {
    const prepared = this.#choose(operation, input);
    return prepared.codec.output(await this.#send(prepared, input, options));
  }

  /** As `invoke`, and also gives the reply's header blocks and the reply itself. */
  async invokeWithReply<Name extends keyof Operations & string>(
    operation: Name,
    ...[input, options]: InvokeArguments<Operations[Name]>
  ): Promise<Invocation<Operations[Name]>> {
    const prepared = this.#choose(operation, input);
    const reply = await this.#send(prepared, input, options);
    return { output: prepared.codec.output(reply), headers: prepared.codec.headers(reply) as never, reply };
  }

  /** The XML that `invoke` would send. Nothing is sent. */
  async envelopeFor<Name extends keyof Operations & string>(
    operation: Name,
    ...[input, options]: InvokeArguments<Operations[Name]>
  ): Promise<string> {
    const prepared = this.#choose(operation, input);
    const body = prepared.codec.body(input);
    return await this.envelope(prepared.codec.model.name, body, this.#optionsFor(prepared, options));
  }

  /** Whether an error is the declared fault of this name. It tells the compiler the type of `data`. */
  isFault<Name extends keyof Faults & string>(error: unknown, name: Name): error is DeclaredFault<Faults[Name]> {
    return error instanceof DeclaredFault && error.faultName === name;
  }

  /** @internal */
  protected override callOptions(own: CallOptions | undefined): CallOptions {
    return this.#merged.get(own) ?? super.callOptions(own);
  }

  /** @internal */
  protected override hooksFor(operation: string, hooks: SoapHooks): SoapHooks {
    const own = (): Prepared | undefined =>
      this.#port.operations.has(operation) ? this.#prepare(operation) : undefined;
    const find = (name: string): Fill | undefined => own()?.headers.get(name) ?? this.#anyHeader(name);
    return {
      headerSets: () => {
        const sets = hooks.headerSets();
        const adapt = (ready: readonly unknown[]) => withDeclaredHeaders(ready, find, this.#given.fromText === true);
        if (!sets.some(isThenable)) return sets.some(Boolean) ? adapt(sets) : sets;
        const adapted = Promise.all(sets).then(adapt);
        return [undefined, ...sets].map(async (_, index) => (await adapted)[index]);
      },
      toError: (fault) => hooks.toError(own()?.codec.fault(fault) ?? fault),
      adapt: (options) => this.#follower.adapt(operation, own()?.codec.model, options),
      review: (message, options) => this.#follower.review(own()?.codec.model, message, options),
    };
  }

  #send(prepared: Prepared, input: unknown, options: CallOptions | undefined): Promise<SoapReply> {
    const body = prepared.codec.body(input);
    return this.call(prepared.codec.model.name, body, this.#optionsFor(prepared, options));
  }

  #optionsFor({ options }: Prepared, own: CallOptions | undefined): CallOptions {
    return own === undefined ? options : { ...own, wrapper: false, use: own.use ?? options.use };
  }

  #choose(operation: string, input: unknown): Prepared {
    const first = this.#prepare(operation);
    if (!first.isOverloaded) return first;
    const namesakes = [...this.#port.operations.keys()].filter((name) => plainName(name) === operation);
    return namesakes
      .map((name) => this.#prepare(name))
      .reduce((best, other) => (other.codec.fit(input) > best.codec.fit(input) ? other : best));
  }

  #prepare(operation: string): Prepared {
    const known = this.#prepared.get(operation);
    if (known) return known;
    const { operations } = this.#port;
    const model = operations.get(operation)?.() ?? refuseOperation(operation, this.#port);
    const { use = model.encoded ? 'encoded' : 'literal' } = this.#given;
    // An option that repeats the service's would make each call work out its dialect again.
    const options = { wrapper: false, ...(use === this.#settings.use ? {} : { use }) } as const;
    const prepared: Prepared = {
      codec: new OperationCodec(model, this.#codec, this.#given),
      headers: headerAppenders(model.input.headers ?? [], this.#codec.encoder),
      options,
      isOverloaded: operations.has(`${operation}#2`),
    };
    this.#merged.set(options, super.callOptions(options));
    this.#prepared.set(operation, prepared);
    return prepared;
  }

  /** A service's headers go with every call, so a block that only other operations declare keeps its schema too. */
  #anyHeader(name: string): Fill | undefined {
    this.#allHeaders ??= headerAppenders(
      [...this.#port.operations.values()].flatMap((model) => readable(model)?.input.headers ?? []),
      this.#codec.encoder,
    );
    const fill = this.#allHeaders.get(name);
    // Undeclared blocks are allowed, but one that differs only in case would make a call without its credentials.
    const meant = fill
      ? undefined
      : [...this.#allHeaders.keys()].find((other) => other.toLowerCase() === name.toLowerCase());
    if (meant) throw new ValidationError(`Unknown header block. Did you mean "${meant}"?`, { path: `Header.${name}` });
    return fill;
  }
}

function refuseOperation(operation: string, { operations, elsewhere }: Port): never {
  const other = elsewhere?.(operation);
  const hint = other
    ? `It belongs to the port ${other}; choose that with the port option.`
    : suggest(String(operation), [...operations.keys()]);
  throw new ValidationError(`This port has no operation ${JSON.stringify(operation)}. ${hint}`);
}
