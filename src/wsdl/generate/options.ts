import type { PortChoice } from '../select.js';

/** The options of `wsdl.generate()`. Without a `port`, each port type gets a class, made for its first port. */
export interface GenerateOptions extends PortChoice {
  /** The operations to keep, with only the types that they need. Default: all. */
  readonly operations?: readonly string[] | undefined;
  /** The name of the class, when there is one. Default: the service's name and `Client`. */
  readonly className?: string | undefined;
}
