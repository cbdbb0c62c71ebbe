// What a client takes beyond the plain types of a schema. Those stay plain, so that a program can also read them.
import type { XmlNode } from '../mapping/node.js';
import type { XmlInput, XmlScalar, XmlValue } from '../soap/body/value.js';

/** The keys that any object of an input may have beside those of its schema. */
interface InputExtras {
  /** Elements that the schema lacks: nodes, XML text, or values by name. */
  readonly $unknown?: XmlInput | XmlNode;
  /** Attributes that the schema lacks, by `name` or `{namespace}name`. */
  readonly $attributes?: Readonly<Record<string, string>> | undefined;
  /** The keys in the order of their elements, where it is not the usual one. */
  readonly $order?: readonly string[] | undefined;
  /** The `xsi:type` to send. */
  readonly $type?: string | undefined;
  /** Sends the object without checking which of its elements are there. */
  readonly $unchecked?: boolean | undefined;
  /** Sends a list's items in place of its wrapper. */
  readonly $bare?: boolean | undefined;
  /** The name by which a `$ref` refers to this object. */
  readonly $id?: string | undefined;
}

type Leaf = XmlScalar | XmlValue | ReadonlyMap<unknown, unknown> | null | undefined | ((...given: never[]) => unknown);

/** An input of a generated type, with an `xml` helper allowed in any place, and keys such as `$unknown` in any object. */
export type Input<Value> = unknown extends Value ? Value : XmlHelper | Structure<Value>;

type Structure<Value> = Value extends Leaf
  ? Value
  : Value extends readonly (infer Item)[]
    ? readonly Input<Item>[]
    : InputObject<Value & InputExtras>;

// The compiler finds one of thousands of derived types by its `$type` only if no member of the union is an intersection,
// lacks that key, or has another key of a single value, as `XmlValue` has. Otherwise it tries each, and gives up.
type InputObject<Value> = { [Key in keyof Value]: Key extends `$${string}` ? Value[Key] : Input<Value[Key]> };
type XmlHelper = { readonly '~xml': boolean; readonly $type?: undefined };

/**
 * What an overridden `soapHeaders` may give, where `Blocks` are those that the WSDL declares. Others may stand beside
 * them. Any string will do for an enumeration, since the compiler widens what a method returns, and any value may be
 * `undefined`, as those of `process.env` are. Both are checked when the call is made.
 */
export type HeadersInput<Blocks> = LooseBlocks<Blocks> | undefined | Promise<LooseBlocks<Blocks> | undefined>;

// Without `then`, a promise of the wrong blocks would pass for an object that has none.
type LooseBlocks<Blocks> = object & { readonly then?: never } & {
  readonly [Name in NamesIn<Blocks>]?: Loose<BlockIn<Blocks, Name>>;
};

type NamesIn<Blocks> = Blocks extends unknown ? keyof Blocks : never;
type BlockIn<Blocks, Name> = Blocks extends unknown ? Blocks[Name & keyof Blocks] : never;

type Loose<Value> = unknown extends Value ? unknown : XmlValue | undefined | LooseStructure<Value>;

type LooseStructure<Value> = Value extends string
  ? string
  : Value extends Leaf
    ? Value
    : Value extends readonly (infer Item)[]
      ? readonly Loose<Item>[]
      : { [Key in keyof Value]: Loose<Value[Key]> } & InputExtras;
