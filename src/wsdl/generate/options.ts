import type { PortChoice } from '../select.js';

/** TypeScript; JavaScript as an ES module or as CommonJS; or the declarations that go beside either. */
export type GenerateFormat = 'typescript' | 'module' | 'commonjs' | 'declarations';

/** The options of `wsdl.generate()`. Without a `port`, each port type gets a class, made for its first port. */
export interface GenerateOptions extends PortChoice {
  /** The operations to keep, with only the types that they need. Default: all. */
  readonly operations?: readonly string[] | undefined;
  /** The name of the class, when there is one. Default: the service's name and `Client`. */
  readonly className?: string | undefined;
  /** What to write. Default: `'typescript'`. */
  readonly format?: GenerateFormat | undefined;
  /** @internal Told of each operation that is left out. */
  readonly onBroken?: ((note: string) => void) | undefined;
}
