import { brief } from '../common/brief.js';
import { ServiceError } from '../common/errors.js';
import type { Item } from '../xml/path/steps.js';
import { XmlElement } from '../xml/tree/tree.js';
import { Misfit } from './misfit.js';
import type { Scope } from './scope.js';

/** Says how what a path found becomes a value. Take one from `xs`, or build one with `entity`. */
export class XmlType<Value> {
  /** Only carries the value's type. Read it with `Infer`. */
  declare readonly '~value': Value;

  /** @internal */
  readonly read: (item: Item, scope: Scope) => Value;
  /** @internal Gives the value of `xsi:nil`. Absent when nil is refused. */
  readonly readNil: (() => Value) | undefined;

  /** @internal */
  constructor(read: (item: Item, scope: Scope) => Value, readNil?: () => Value) {
    this.read = read;
    this.readNil = readNil;
  }

  /** A type that passes this one's value through `convert`. What that throws becomes a `MappingError`'s cause. */
  map<Converted>(convert: (value: Value) => Converted): XmlType<Converted> {
    const { read, readNil } = this;
    const converting = (value: Value, item?: Item): Converted => {
      try {
        return convert(value);
      } catch (cause) {
        if (cause instanceof ServiceError) throw cause;
        const text = item instanceof XmlElement ? item.content : item;
        if (typeof text === 'string') throw new Misfit('could not be converted', text, { cause });
        throw new Misfit('it could not be converted', undefined, { cause });
      }
    };
    return new XmlType((item, scope) => converting(read(item, scope), item), readNil && (() => converting(readNil())));
  }

  /** A type that reads `xsi:nil` as `null`. By default `one` and `all` refuse it. */
  nillable(): XmlType<Value | null> {
    return new XmlType<Value | null>(this.read, () => null);
  }
}

/** The value that a type gives: `type Customer = Infer<typeof customer>`. */
export type Infer<Type> = Type extends XmlType<infer Value> ? Value : never;

/** Reads an item that may be nil, which only a nillable type accepts. */
export function readItem<Value>(type: XmlType<Value>, item: Item, scope: Scope): Value {
  if (typeof item === 'string' || !item.isNil()) return type.read(item, scope);
  if (type.readNil) return type.readNil();
  throw new Misfit('it is nil (xsi:nil). Read it with optional(), or with a .nillable() type');
}

/** The item, for a type that needs an element. */
export function elementOf(item: Item): XmlElement {
  if (typeof item !== 'string') return item;
  throw new Misfit('is text, but this type reads an element', item);
}

/** The item's text. Child elements are refused, because their text run together would be a misreading. */
export function textOf(item: Item): string {
  if (typeof item === 'string') return item;
  if (typeof item.content === 'string') return item.content;
  const [child] = item.elements();
  if (!child) return item.text();
  throw new Misfit(
    `it holds elements (<${brief(child.name.localName)}>), not a value. Go one step deeper, use an entity or xs.node, ` +
      'or take all its text with the XPath function string()',
  );
}
