import { defaultHydra } from '../hydra/default.js';
import type { Hydra } from '../hydra/hydra.js';
import { mergeOptions } from '../hydra/options.js';
import { type ConnectionOptions, checkEndpoint, checkMessageOptions, type MessageOptions } from './options.js';

/** What `SoapService` and `XmlRpcService` have in common. It holds no state that changes between calls. */
export abstract class Service<Options extends MessageOptions<unknown>> {
  /** The hydra that runs this service's calls. Use it for batches and statistics. */
  readonly hydra: Hydra;
  readonly #options: Options;

  constructor(options: Options & ConnectionOptions) {
    checkEndpoint(options?.endpoint);
    checkMessageOptions(options);
    this.hydra = options.hydra ?? defaultHydra();
    this.#options = { ...options, endpoint: String(options.endpoint) };
  }

  /** @internal The options of one call: its own over the service's. */
  protected callOptions(own: Partial<Options> | undefined): Options {
    if (own === undefined) return this.#options;
    checkMessageOptions(own);
    const merged = mergeOptions(this.#options, own);
    const inherited = this.#options.plugins;
    return inherited && own.plugins ? { ...merged, plugins: [...inherited, ...own.plugins] } : merged;
  }

  /** @internal Prints no field, because subclasses keep their credentials in them. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `${this.constructor.name} <${new URL(String(this.#options.endpoint)).origin}>`;
  }
}
