import { ValidationError } from '../common/errors.js';
import { compilePath, type Path } from '../xml/path/path.js';
import { matchesElementName, type Step } from '../xml/path/steps.js';
import type { FlatTree } from '../xml/tree/flat.js';
import { readShared } from './cycles.js';
import { within } from './misfit.js';
import { type ReadPath, readAll, readOne, readOptional } from './read.js';
import type { Scope } from './scope.js';
import { elementOf, XmlType } from './type.js';

const SEVERAL = 0;

/** One field of an entity. Make it with `one`, `optional` or `all`. */
export class Field<Value> {
  /** Only carries the value's type. */
  declare readonly '~field': Value;

  /** @internal */
  readonly path: Path;
  readonly #read: ReadPath<unknown, unknown>;
  #type: TypeOrLazy<unknown>;

  /** @internal */
  constructor(source: string, type: TypeOrLazy<unknown>, read: ReadPath<unknown, unknown>) {
    this.path = compilePath(source);
    this.#type = typeof type === 'function' ? type : checkType(type, source);
    this.#read = read;
  }

  /** @internal */
  read(tree: FlatTree, element: number, scope: Scope, onlyMatch: number | undefined): unknown {
    if (typeof this.#type === 'function') this.#type = checkType(this.#type(), this.path.source);
    return this.#read(tree, element, this.path, this.#type, scope, onlyMatch);
  }
}

/** The object that an entity's fields give. */
export type FieldValues<Fields> = {
  -readonly [Key in keyof Fields]: Fields[Key] extends Field<infer Value> ? Value : never;
};

/** A type, or for an entity that contains itself, a function that gives the type once it exists. */
export type TypeOrLazy<Value> = XmlType<Value> | (() => XmlType<Value>);

/** A field that must match exactly once. */
export function one<Value>(path: string, type: TypeOrLazy<Value>): Field<Value> {
  return new Field(path, type, readOne);
}

/** A field that may be missing (`undefined`) or nil (`null`). */
export function optional<Value>(path: string, type: TypeOrLazy<Value>): Field<Value | null | undefined> {
  return new Field(path, type, readOptional);
}

/** A field with every match, in document order. */
export function all<Value>(path: string, type: TypeOrLazy<Value>): Field<Value[]> {
  return new Field(path, type, readAll);
}

/** A type that reads an element's fields into a plain object. Their paths start at that element. */
export function entity<Fields extends Record<string, Field<unknown>>>(fields: Fields): XmlType<FieldValues<Fields>>;
/** A type that reads an element's fields and gives them to `create`, which makes your own object. */
export function entity<Fields extends Record<string, Field<unknown>>, Created>(
  fields: Fields,
  create: (fields: FieldValues<Fields>) => Created,
): XmlType<Created>;
export function entity(fields: Record<string, Field<unknown>>, create?: (fields: never) => unknown): XmlType<unknown> {
  const keys = Object.keys(fields);
  const readers = Object.values(fields);
  const stranger = keys.find((key) => !(fields[key] instanceof Field));
  if (stranger !== undefined) {
    throw new ValidationError("An entity's field must be made with one(), optional() or all().", { path: stranger });
  }
  const findChildren = childFinder(readers);
  // Copies of one blank object share a layout, and have `__proto__` as an own field if it is among the keys.
  const blank: Record<string, unknown> = Object.fromEntries(keys.map((key) => [key, undefined]));
  const fill = (values: Record<string, unknown>, tree: FlatTree, element: number, scope: Scope): object => {
    const children = findChildren(tree, element, scope);
    let index = 0;
    try {
      for (; index < readers.length; index += 1) {
        values[keys[index] as string] = (readers[index] as Field<unknown>).read(tree, element, scope, children[index]);
      }
    } catch (error) {
      throw within(error, keys[index] as string);
    }
    return values;
  };
  const type = new XmlType((tree, item, scope) => {
    const element = elementOf(item);
    const values = { ...blank };
    if (tree.links === undefined) return fill(values, tree, element, scope) as never;
    return readShared(tree, element, blank, values, () => fill(values, tree, element, scope)) as never;
  });
  return create ? type.map(create) : type;
}

export function checkType<Value>(type: XmlType<Value>, path: string): XmlType<Value> {
  if (type instanceof XmlType) return type;
  throw new ValidationError('A type is needed here, such as xs.string or an entity.', { path });
}

/**
 * Most fields are just a child's name. One pass over the children serves them all: for each such field it gives the
 * child of that name, or SEVERAL.
 */
function childFinder(fields: readonly Field<unknown>[]): (tree: FlatTree, element: number, scope: Scope) => number[] {
  const byName = new Map<string, { step: Step; index: number }[]>();
  fields.forEach(({ path: { childStep: step } }, index) => {
    if (step) byName.set(step.localName, [...(byName.get(step.localName) ?? []), { step, index }]);
  });
  return (tree, element, scope) => {
    const found: number[] = new Array(fields.length);
    if (byName.size === 0) return found;
    for (let child = tree.firstChild(element); child !== 0; child = tree.nextSibling(child)) {
      const name = tree.name(child);
      const wanted = byName.get(name.localName);
      if (wanted === undefined) continue;
      for (const { step, index } of wanted) {
        if (matchesElementName(step, name, scope)) found[index] = found[index] === undefined ? child : SEVERAL;
      }
    }
    return found;
  };
}
