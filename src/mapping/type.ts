import { brief } from '../common/brief.js';
import { ServiceError } from '../common/errors.js';
import type { FlatItem, FlatTree } from '../xml/tree/flat.js';
import { isUnfinished, Loop } from './cycles.js';
import { Misfit } from './misfit.js';
import type { Scope } from './scope.js';

/** Reads an element of the tree, or a text that a path found in it. */
export type ReadIn<Value> = (tree: FlatTree, item: FlatItem, scope: Scope) => Value;

/** Says how what a path found becomes a value. Take one from `xs`, or build one with `entity`. */
export class XmlType<Value> {
  /** Only carries the value's type. Read it with `Infer`. */
  declare readonly '~value': Value;

  /** @internal */
  readonly readIn: ReadIn<Value>;
  /** @internal Gives the value of `xsi:nil`. Absent when nil is refused. */
  readonly readNil: ReadIn<Value> | undefined;

  /** @internal */
  constructor(readIn: ReadIn<Value>, readNil?: ReadIn<Value>) {
    this.readIn = readIn;
    this.readNil = readNil;
  }

  /** A type that passes this one's value through `convert`. What that throws becomes a `MappingError`'s cause. */
  map<Converted>(convert: (value: Value) => Converted): XmlType<Converted> {
    const { readIn, readNil } = this;
    const converting = (value: Value, tree?: FlatTree, item?: FlatItem): Converted => {
      if (tree?.links && isUnfinished(value)) throw new Loop();
      try {
        return convert(value);
      } catch (cause) {
        if (cause instanceof ServiceError) throw cause;
        const text = typeof item === 'number' ? tree?.leafText(item) : item;
        if (text !== undefined) throw new Misfit('could not be converted', text, { cause });
        throw new Misfit('it could not be converted', undefined, { cause });
      }
    };
    return new XmlType(
      (tree, item, scope) => converting(readIn(tree, item, scope), tree, item),
      readNil && ((tree, item, scope) => converting(readNil(tree, item, scope))),
    );
  }

  /** A type that reads `xsi:nil` as `null`. By default `one` and `all` refuse it. */
  nillable(): XmlType<Value | null> {
    return new XmlType<Value | null>(this.readIn, () => null);
  }
}

/** The value that a type gives: `type Customer = Infer<typeof customer>`. */
export type Infer<Type> = Type extends XmlType<infer Value> ? Value : never;

/** Reads an item that may be nil, which only a nillable type accepts. */
export function readItem<Value>(type: XmlType<Value>, tree: FlatTree, item: FlatItem, scope: Scope): Value {
  if (typeof item === 'string' || !tree.isNil(item)) return type.readIn(tree, item, scope);
  if (type.readNil) return type.readNil(tree, item, scope);
  throw new Misfit('it is nil (xsi:nil). Read it with optional(), or with a .nillable() type');
}

/** The item, for a type that needs an element. */
export function elementOf(item: FlatItem): number {
  if (typeof item !== 'string') return item;
  throw new Misfit('is text, but this type reads an element', item);
}

/** The item's text. Child elements are refused, because their text run together would be a misreading. */
export function textIn(tree: FlatTree, item: FlatItem): string {
  if (typeof item === 'string') return item;
  const text = tree.leafText(item);
  if (text !== undefined) return text;
  const { localName } = tree.name(tree.firstChild(item));
  throw new Misfit(
    `it holds elements (<${brief(localName)}>), not a value. Go one step deeper, use an entity or xs.node, ` +
      'or take all its text with the XPath function string()',
  );
}
