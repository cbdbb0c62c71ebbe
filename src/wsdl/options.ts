import type { CallOptions, ServiceOptions } from '../soap/options.js';
import type { SoapReply } from '../soap/reply.js';
import type { Input } from './input-types.js';

/** The options of a WSDL client: those of any service, with what the WSDL says as the defaults. */
export interface ClientOptions extends Omit<ServiceOptions, 'endpoint' | 'namespace'> {
  /** The URL that calls are posted to. Default: the port's address. */
  readonly endpoint?: string | URL | undefined;
  /** The namespace of `tns:` in paths, and of hand-written calls. Default: that of the first operation. */
  readonly namespace?: string | undefined;
  /** Reads an empty element as `null` where the schema has a number, a date or the like. Default: false, an error. */
  readonly emptyAsNull?: boolean | undefined;
  /** Gives outputs as plain JSON data that loses nothing, and takes such data as input. Default: false. */
  readonly exact?: boolean | undefined;
  /** Your own conversions, by type (`decimal`, `Money`) or by field (`Order/Due`, `Order/@id`). Default: none. */
  readonly convert?: Readonly<Record<string, Conversion>> | undefined;
  /** Reads an `apachesoap:Map` as a `Map`, unless `exact` is set. Default: false, a list of keys and values. */
  readonly maps?: boolean | undefined;
  /** @internal Accepts any simple value as its text, and gives `hexBinary` as its text. */
  readonly fromText?: boolean | undefined;
}

/** How the values of a type or field become your own, and back. Neither direction is given `null`. */
export interface Conversion<Value = unknown> {
  /** Is given a simple value's text as it came, or the object of a complex one. Default: the usual output. */
  read?(given: unknown): Value;
  /** Gives text, which is sent unchecked, or any usual input. Default: the value is a usual input. */
  write?(value: Value): unknown;
}

/** The types of one operation. */
export interface OperationTypes {
  /** What `invoke` takes. */
  readonly input: unknown;
  /** What `invoke` gives. */
  readonly output: unknown;
  /** The header blocks of the request, by name. */
  readonly inputHeaders?: unknown;
  /** The header blocks of the reply, by name. */
  readonly outputHeaders?: unknown;
}

/** Operations by name, of which the compiler knows nothing. */
export type UntypedOperations = Record<string, OperationTypes>;

/** The options of one call. `soapHeaders` has the types of the blocks that the operation declares. */
export type InvokeOptions<Headers = unknown> = CallOptions &
  (unknown extends Headers
    ? unknown
    : { readonly soapHeaders?: (Headers & Readonly<Record<string, unknown>>) | SoapHeadersFunction | undefined });

type SoapHeadersFunction = Extract<CallOptions['soapHeaders'], (operation: string) => unknown>;

/** The input, which may be left out when nothing in it is required, and the options. */
export type InvokeArguments<Types extends OperationTypes> =
  Record<never, never> extends Types['input']
    ? [input?: Types['input'], options?: InvokeOptions<Types['inputHeaders']>]
    : [input: Types['input'], options?: InvokeOptions<Types['inputHeaders']>];

/** As `InvokeArguments`, with all that an `Input` allows. */
export type InputArguments<Types extends OperationTypes> = InvokeArguments<{
  input: Input<Types['input']>;
  output: Types['output'];
  inputHeaders: Input<Types['inputHeaders']>;
}>;

/** All that an operation answered. */
export interface Invocation<Types extends OperationTypes = OperationTypes> {
  /** What `invoke` gives. */
  readonly output: Types['output'];
  /** The declared header blocks that the reply has, decoded, by name. */
  readonly headers: unknown extends Types['outputHeaders']
    ? Record<string, unknown>
    : NonNullable<Types['outputHeaders']>;
  /** The reply itself, for paths, attachments, the HTTP response and whatever the schema does not mention. */
  readonly reply: SoapReply;
}

/** The type of the items at a path such as `'ListResult/Order'` in an output. */
export type ItemAt<Output, Path extends string> = unknown extends Output
  ? unknown
  : Output extends readonly (infer Item)[]
    ? ItemAt<Item, Path>
    : Path extends `${infer Key extends keyof Output & string}/${infer Rest}`
      ? ItemAt<Output[Key], Rest>
      : Path extends keyof Output
        ? Extract<Output[Path], readonly unknown[]>[number]
        : never;
