import { ValidationError } from '../common/errors.js';
import { ChildFinder } from '../xml/path/children.js';
import { compilePath, type Path } from '../xml/path/path.js';
import type { FlatTree } from '../xml/tree/flat.js';
import { type Fill, readShared } from './cycles.js';
import { within } from './misfit.js';
import { type ReadPath, readAll, readOne, readOptional } from './read.js';
import type { Scope } from './scope.js';
import { elementOf, XmlType } from './type.js';

/** One field of an entity. Make it with `one`, `optional` or `all`. */
export class Field<Value> {
  /** Only carries the value's type. */
  declare readonly '~field': Value;

  /** @internal */
  readonly path: Path;
  /** @internal */
  private readonly readPath: ReadPath<unknown, unknown>;
  /** @internal */
  private type: TypeOrLazy<unknown>;

  /** @internal */
  constructor(source: string, type: TypeOrLazy<unknown>, read: ReadPath<unknown, unknown>) {
    this.path = compilePath(source);
    this.type = typeof type === 'function' ? type : checkType(type, source);
    this.readPath = read;
  }

  /** @internal */
  read(tree: FlatTree, element: number, scope: Scope, onlyMatch: number | undefined): unknown {
    if (typeof this.type === 'function') this.type = checkType(this.type(), this.path.source);
    return this.readPath(tree, element, this.path, this.type, scope, onlyMatch);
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
  const finder = new ChildFinder(readers.map(({ path }) => path.childStep));
  // Copies of one blank object share a layout, and have `__proto__` as an own field if it is among the keys.
  const blank: Record<string, unknown> = Object.fromEntries(keys.map((key) => [key, undefined]));
  const fill: Fill = (values, tree, element, scope) => {
    const children = finder.find(tree, element, scope);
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
    const isShared = tree.origin(element) !== 0 && tree.links?.isTangled;
    return (isShared ? readShared(fill, values, tree, element, scope) : fill(values, tree, element, scope)) as never;
  });
  return create ? type.map(create) : type;
}

export function checkType<Value>(type: XmlType<Value>, path: string): XmlType<Value> {
  if (type instanceof XmlType) return type;
  throw new ValidationError('A type is needed here, such as xs.string or an entity.', { path });
}
