import { abandon } from '../common/awaitable.js';
import type { SoapHooks, StreamWatcher } from '../soap/call.js';
import type { CallOptions } from '../soap/options.js';
import type { SoapReply } from '../soap/reply.js';
import { SoapService } from '../soap/service.js';
import { DeclaredHeaders } from './codec/headers.js';
import { type ItemReader, itemsIn } from './codec/stream/items.js';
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
import type { Port } from './port.js';
import { type Prepared, PreparedOperations } from './prepared.js';
import { readable, serviceOptions, typesUsedBy } from './settings.js';
import { openDescription, type WsdlDescription } from './stored.js';

/** A `SoapService` that knows its operations. `wsdl.client()` makes one, and generated classes extend it. */
export class WsdlService<
  Operations extends { [Name in keyof Operations]: OperationTypes } = UntypedOperations,
  Faults = Record<string, unknown>,
> extends SoapService {
  readonly #operations: PreparedOperations;
  readonly #follower: PolicyFollower;
  /** By the options of the stream that each is for. */
  readonly #watchers = new WeakMap<CallOptions, StreamWatcher>();
  readonly #headers: DeclaredHeaders;

  /** Generated code calls this. `port` is the position of a port in the description. Default: the first. */
  constructor(description: WsdlDescription, options: ClientOptions = {}, port = 0) {
    const { codec, ports } = openDescription(description);
    const chosen = ports[port] as Port;
    const settings = serviceOptions(chosen, codec, options);
    super(settings);
    const styled = codec.with(options);
    styled.style.conversions.check(typesUsedBy(chosen));
    this.#operations = new PreparedOperations(chosen, styled, options, settings, (own) => super.callOptions(own));
    this.#headers = new DeclaredHeaders(
      styled.encoder,
      () => [...chosen.operations.values()].flatMap((model) => readable(model)?.input.headers ?? []),
      options.fromText === true,
    );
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
    const prepared = this.#operations.choose(operation, input);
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
    const prepared = this.#operations.choose(operation, input);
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
    const open = async (): Promise<[AsyncIterable<unknown[]>, ItemReader]> => {
      const prepared = this.#operations.choose(operation, input);
      const { codec } = prepared;
      const { path: xpath, type, watcher, reader } = codec.replies.items(path);
      const own = this.#optionsFor(prepared, options ?? {});
      this.#watchers.set(own, watcher);
      return [this.stream(codec.model.name, codec.body(input), xpath, type, own), reader];
    };
    return itemsIn(abandon(open()));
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
    const prepared = this.#operations.choose(operation, input);
    const body = prepared.codec.body(input);
    return await this.envelope(prepared.codec.model.name, body, this.#optionsFor(prepared, options));
  }

  /** Whether an error is the declared fault of this name. It tells the compiler the type of `data`. */
  isFault<Name extends keyof Faults & string>(error: unknown, name: Name): error is DeclaredFault<Faults[Name]> {
    return error instanceof DeclaredFault && error.faultName === name;
  }

  /** @internal */
  protected override callOptions(own: CallOptions | undefined): CallOptions {
    return this.#operations.merged.get(own) ?? super.callOptions(own);
  }

  /** @internal */
  protected override hooksFor(operation: string, hooks: SoapHooks, given: CallOptions | undefined): SoapHooks {
    const own = (): Prepared | undefined => this.#operations.find(operation);
    return {
      headerSets: () => this.#headers.adapt(hooks.headerSets(), () => own()?.codec.model),
      form: this.#operations.formFor(operation, given),
      watcher: given && this.#watchers.get(given),
      declaredReply: () => own()?.codec.reply,
      declaresBlock: (name) => this.#follower.declaresBlock(own()?.codec.model, name),
      toError: (fault) => hooks.toError(own()?.codec.replies.fault(fault) ?? fault),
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
}
