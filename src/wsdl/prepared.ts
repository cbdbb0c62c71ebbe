import { ValidationError } from '../common/errors.js';
import { suggest } from '../common/near-names.js';
import type { ElementForm } from '../soap/body/xml-form.js';
import type { CallOptions, ServiceOptions } from '../soap/options.js';
import type { Codec } from './codec/codec.js';
import { OperationCodec } from './codec/operation.js';
import { chooseOverload } from './codec/overloads.js';
import type { OperationSettings } from './codec/replies.js';
import type { ClientOptions } from './options.js';
import { type Port, plainName } from './port.js';
import { readable } from './settings.js';

/** An operation that is ready to be called. */
export interface Prepared {
  readonly codec: OperationCodec;
  readonly options: CallOptions;
  /** Whether other operations have its name. */
  readonly isOverloaded: boolean;
}

/** The operations of one client, each prepared when it is first called. */
export class PreparedOperations {
  /** For each operation's usual call options, those laid over the service's. */
  readonly merged = new Map<CallOptions | undefined, CallOptions>();
  readonly #prepared = new Map<string, Prepared>();
  readonly #operationSettings: OperationSettings;

  /** `given` are the user's options, and `settings` those with what the WSDL adds. */
  constructor(
    private readonly port: Port,
    private readonly codec: Codec,
    private readonly given: ClientOptions,
    private readonly settings: ServiceOptions,
    private readonly merge: (own: CallOptions) => CallOptions,
  ) {
    this.#operationSettings = { fromText: given.fromText === true };
  }

  /** `undefined` for one that the port lacks, which a hand-written call may name. */
  find(operation: string): Prepared | undefined {
    return this.port.operations.has(operation) ? this.#prepare(operation) : undefined;
  }

  /** A hand-written body follows the schema's element form, unless the user says which form to use. */
  formFor(operation: string, own: CallOptions | undefined): ElementForm | undefined {
    if (this.merged.has(own) || !this.port.operations.has(operation)) return undefined;
    const client = this.given;
    if ((own?.qualified ?? client.qualified) !== undefined) return undefined;
    const free = this.settings.qualified ? this.settings.namespace : '';
    const wrapper = own?.wrapper ?? client.wrapper ?? operation;
    return readable(() => this.#prepare(operation))?.codec.form(wrapper, own?.namespace ?? client.namespace, free);
  }

  /** Of several operations with this name, the one that the input fits. */
  choose(operation: string, input: unknown): Prepared {
    const first = this.#prepare(operation);
    if (!first.isOverloaded) return first;
    const namesakes = [...this.port.operations.keys()].filter((name) => plainName(name) === operation);
    const overloads = namesakes.map((name) => this.#prepare(name));
    return chooseOverload(overloads, input, ({ options }) => ({ ...this.settings, ...options }));
  }

  #prepare(operation: string): Prepared {
    const known = this.#prepared.get(operation);
    if (known) return known;
    const { operations } = this.port;
    const model = operations.get(operation)?.() ?? refuseOperation(operation, this.port);
    const { use = model.encoded ? 'encoded' : 'literal' } = this.given;
    // An option that repeats the service's would make each call work out its dialect again.
    const options = { wrapper: false, ...(use === this.settings.use ? {} : { use }) } as const;
    const prepared: Prepared = {
      codec: new OperationCodec(model, this.codec, this.#operationSettings),
      options,
      isOverloaded: operations.has(`${operation}#2`),
    };
    this.merged.set(options, this.merge(options));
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
