import { abandon } from '../common/awaitable.js';
import { ValidationError } from '../common/errors.js';
import { suggest } from '../common/near-names.js';
import type { ElementForm } from '../soap/body/xml-form.js';
import type { SoapHooks } from '../soap/call.js';
import type { CallOptions, ServiceOptions } from '../soap/options.js';
import type { SoapReply } from '../soap/reply.js';
import { SoapService } from '../soap/service.js';
import type { Codec } from './codec/codec.js';
import { DeclaredHeaders } from './codec/headers.js';
import { onlyItems } from './codec/items.js';
import { OperationCodec } from './codec/operation.js';
import { chooseOverload } from './codec/overloads.js';
import type { OperationSettings } from './codec/replies.js';
import { DeclaredFault } from './fault.js';
import type {
  ClientOptions,
  InputArguments,
  Invocation,
  InvokeArguments,
  ItemAt,
  OperationTypes,
  UntypedOperations,
} from './options.js';
import { PolicyFollower } from './policy/follower.js';
import { type Port, plainName } from './port.js';
import { readable, serviceOptions, typesUsedBy } from './settings.js';
import { openDescription, type WsdlDescription } from './stored.js';

/** An operation that is ready to be called. */
interface Prepared {
  readonly codec: OperationCodec;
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
  readonly #operationSettings: OperationSettings;
  readonly #follower: PolicyFollower;
  readonly #prepared = new Map<string, Prepared>();
  /** For each operation's usual call options, those laid over the service's. */
  readonly #merged = new Map<CallOptions | undefined, CallOptions>();
  readonly #headers: DeclaredHeaders;

  /** Generated code calls this. `port` is the position of a port in the description. Default: the first. */
  constructor(description: WsdlDescription, options: ClientOptions = {}, port = 0) {
    const { codec, ports } = openDescription(description);
    const chosen = ports[port] as Port;
    const settings = serviceOptions(chosen, codec, options);
    super(settings);
    this.#codec = codec.with(options);
    this.#codec.style.conversions.check(typesUsedBy(chosen));
    this.#operationSettings = { fromText: options.fromText === true };
    this.#headers = new DeclaredHeaders(
      this.#codec.encoder,
      () => [...chosen.operations.values()].flatMap((model) => readable(model)?.input.headers ?? []),
      this.#operationSettings.fromText,
    );
    this.#port = chosen;
    this.#given = options;
    this.#settings = settings;
    this.#follower = new PolicyFollower(chosen, this.hydra, options.endpoint);
  }

  /** Calls an operation. The input is checked and written by the schema, and the reply is decoded by it. */
  invoke<Name extends keyof Operations & string>(
    operation: Name,
    ...[input, options]: InputArguments<Operations[Name]>
  ): Promise<Operations[Name]['output']>;
  /** Calls an operation. The input is checked and written by the schema, and the reply is decoded by it. */
  invoke<Name extends keyof Operations & string>(
    operation: Name,
    ...[input, options]: InvokeArguments<Operations[Name]>
  ): Promise<Operations[Name]['output']>;
  async invoke(operation: string, input?: unknown, options?: CallOptions): Promise<unknown> {
    const prepared = this.#choose(operation, input);
    return prepared.codec.replies.output(await this.#send(prepared, input, options));
  }

  /** As `invoke`, and also gives the reply's header blocks and the reply itself. */
  invokeWithReply<Name extends keyof Operations & string>(
    operation: Name,
    ...[input, options]: InputArguments<Operations[Name]>
  ): Promise<Invocation<Operations[Name]>>;
  /** As `invoke`, and also gives the reply's header blocks and the reply itself. */
  invokeWithReply<Name extends keyof Operations & string>(
    operation: Name,
    ...[input, options]: InvokeArguments<Operations[Name]>
  ): Promise<Invocation<Operations[Name]>>;
  async invokeWithReply(operation: string, input?: unknown, options?: CallOptions): Promise<unknown> {
    const prepared = this.#choose(operation, input);
    const reply = await this.#send(prepared, input, options);
    return {
      output: prepared.codec.replies.output(reply),
      headers: prepared.codec.replies.headers(reply),
      reply,
    };
  }

  /**
   * Calls an operation, and yields the items of one repeated element, decoded by the schema, while the reply is still
   * arriving. `path` is the keys that lead to it in the output, as in `'ListResult/Order'`.
   */
  invokeStream<Name extends keyof Operations & string, Path extends string>(
    operation: Name,
    input: InputArguments<Operations[Name]>[0],
    path: Path,
    options?: InputArguments<Operations[Name]>[1],
  ): AsyncGenerator<ItemAt<Operations[Name]['output'], Path>, void, undefined> {
    // The input is read at once, as by `invoke`, and a mistake in it comes out of the loop.
    const open = async (): Promise<AsyncIterable<unknown>> => {
      const prepared = this.#choose(operation, input);
      const { codec } = prepared;
      return this.stream(
        codec.model.name,
        codec.body(input),
        ...codec.replies.items(path),
        this.#optionsFor(prepared, options),
      );
    };
    return onlyItems(abandon(open()));
  }

  /** The XML that `invoke` would send. Nothing is sent. */
  envelopeFor<Name extends keyof Operations & string>(
    operation: Name,
    ...[input, options]: InputArguments<Operations[Name]>
  ): Promise<string>;
  /** The XML that `invoke` would send. Nothing is sent. */
  envelopeFor<Name extends keyof Operations & string>(
    operation: Name,
    ...[input, options]: InvokeArguments<Operations[Name]>
  ): Promise<string>;
  async envelopeFor(operation: string, input?: unknown, options?: CallOptions): Promise<unknown> {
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
  protected override hooksFor(operation: string, hooks: SoapHooks, given: CallOptions | undefined): SoapHooks {
    const own = (): Prepared | undefined =>
      this.#port.operations.has(operation) ? this.#prepare(operation) : undefined;
    return {
      headerSets: () => this.#headers.adapt(hooks.headerSets(), () => own()?.codec.model),
      form: this.#formFor(operation, given),
      declaredReply: () => own()?.codec.reply,
      toError: (fault) => hooks.toError(own()?.codec.replies.fault(fault) ?? fault),
      adapt: (options) => this.#follower.adapt(operation, own()?.codec.model, options),
      review: (message, options) => this.#follower.review(own()?.codec.model, message, options),
    };
  }

  /** A hand-written body follows the schema's element form, unless the user says which form to use. */
  #formFor(operation: string, own: CallOptions | undefined): ElementForm | undefined {
    if (this.#merged.has(own) || !this.#port.operations.has(operation)) return undefined;
    const client = this.#given;
    if ((own?.qualified ?? client.qualified) !== undefined) return undefined;
    const free = this.#settings.qualified ? this.#settings.namespace : '';
    const wrapper = own?.wrapper ?? client.wrapper ?? operation;
    return readable(() => this.#prepare(operation))?.codec.form(wrapper, own?.namespace ?? client.namespace, free);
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
    const overloads = namesakes.map((name) => this.#prepare(name));
    return chooseOverload(overloads, input, ({ options }) => ({ ...this.#settings, ...options }));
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
      codec: new OperationCodec(model, this.#codec, this.#operationSettings),
      options,
      isOverloaded: operations.has(`${operation}#2`),
    };
    this.#merged.set(options, super.callOptions(options));
    this.#prepared.set(operation, prepared);
    return prepared;
  }
}

function refuseOperation(operation: string, { operations, elsewhere }: Port): never {
  const other = elsewhere?.(operation);
  const hint = other
    ? `It belongs to the port ${other}; choose that with the port option.`
    : suggest(String(operation), [...operations.keys()]);
  throw new ValidationError(`This port has no operation ${JSON.stringify(operation)}. ${hint}`);
}
