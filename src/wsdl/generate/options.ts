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
  /** Writes a client that has `exact: true`, with the types of its outputs. Default: false. */
  readonly exact?: boolean | undefined;
  /** Writes a client that has `maps: true`, with the types of its outputs. Default: false. */
  readonly maps?: boolean | undefined;
  /**
   * The type that each of the client's conversions gives, by its key: a global such as `number`, or an export such as
   * `./money.js#Money`, or several with `|`. The client then requires those conversions. Default: none.
   */
  readonly convert?: Readonly<Record<string, string>> | undefined;
  /** @internal Told of each operation that is left out. */
  readonly onBroken?: ((note: string) => void) | undefined;
}
