import { ValidationError } from '../common/errors.js';
import { warnOnce } from '../common/logging.js';
import { refuseSlips } from '../common/option-names.js';
import { defaultHydra } from '../hydra/default.js';
import type { Hydra } from '../hydra/hydra.js';
import { mergeOptions } from '../hydra/options/merge.js';
import { type ConnectionOptions, checkEndpoint, checkMessageOptions, type MessageOptions } from './options.js';

/** What `SoapService` and `XmlRpcService` have in common. It holds no state that changes between calls. */
export abstract class Service<Options extends MessageOptions<unknown>> {
  /** The hydra that runs this service's calls. Use it for batches and statistics. */
  readonly hydra: Hydra;
  readonly #options: Options;
  readonly #optionNames: ReadonlySet<string>;

  /** @internal */
  constructor(options: Options & ConnectionOptions, optionNames: ReadonlySet<string>) {
    refuseSlips(options, optionNames);
    checkEndpoint(options?.endpoint);
    checkMessageOptions(options);
    this.hydra = options.hydra ?? defaultHydra();
    if (typeof this.hydra.send !== 'function') throw new ValidationError('Expected a new Hydra().', { path: 'hydra' });
    this.#optionNames = optionNames;
    this.#options = { ...options, endpoint: String(options.endpoint) };
    this.#warnOfStrayCredentials(this.#options);
  }

  /** @internal The options of one call: its own over the service's. */
  protected callOptions(own: Partial<Options> | undefined): Options {
    if (own === undefined) return this.#options;
    refuseSlips(own, this.#optionNames);
    if (((own as Partial<ConnectionOptions>).hydra ?? this.hydra) !== this.hydra) {
      throw new ValidationError('It can be set only on the service.', { path: 'hydra' });
    }
    checkMessageOptions(own);
    const merged = mergeOptions(this.#options, own);
    this.#warnOfStrayCredentials(merged);
    return own.plugins ? { ...merged, plugins: [...(this.#options.plugins ?? []), ...own.plugins] } : merged;
  }

  /** Other clients take credentials by these names. It is no error, since a subclass may pass its own options on. */
  #warnOfStrayCredentials(options: Options & { username?: unknown; password?: unknown }): void {
    if (options.auth || (options.username === undefined && options.password === undefined)) return;
    const message =
      "The options username and password are ignored. For HTTP authentication pass auth: { type: 'basic', username, password }; for WS-Security, the plugin usernameToken().";
    warnOnce(this, 'credentials', this.hydra.resolve(options).logger, message);
  }

  /** @internal Prints no field, because subclasses keep their credentials in them. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `${this.constructor.name} <${new URL(String(this.#options.endpoint)).origin}>`;
  }
}
