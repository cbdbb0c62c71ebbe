import { ValidationError } from '../common/errors.js';
import { compilePath, type Path } from '../xml/path/path.js';
import type { XmlElement } from '../xml/tree/tree.js';
import { within } from './misfit.js';
import { readAll, readOne, readOptional } from './read.js';
import type { Scope } from './scope.js';
import { elementOf, XmlType } from './type.js';

/** One field of an entity. Make it with `one`, `optional` or `all`. */
export class Field<Value> {
  /** Only carries the value's type. */
  declare readonly '~field': Value;

  /** @internal */
  readonly read: (element: XmlElement, scope: Scope) => Value;

  /** @internal */
  constructor(read: (element: XmlElement, scope: Scope) => Value) {
    this.read = read;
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
  return field(path, type, readOne);
}

/** A field that may be missing (`undefined`) or nil (`null`). */
export function optional<Value>(path: string, type: TypeOrLazy<Value>): Field<Value | null | undefined> {
  return field(path, type, readOptional);
}

/** A field with every match, in document order. */
export function all<Value>(path: string, type: TypeOrLazy<Value>): Field<Value[]> {
  return field(path, type, readAll);
}

/** A type that reads an element's fields into a plain object. Their paths start at that element. */
export function entity<Fields extends Record<string, Field<unknown>>>(fields: Fields): XmlType<FieldValues<Fields>>;
/** A type that reads an element's fields and gives them to `create`, which makes your own object. */
export function entity<Fields extends Record<string, Field<unknown>>, Created>(
  fields: Fields,
  create: (fields: FieldValues<Fields>) => Created,
): XmlType<Created>;
export function entity(fields: Record<string, Field<unknown>>, create?: (fields: never) => unknown): XmlType<unknown> {
  const readers = Object.entries(fields).map(([key, field]) => {
    if (field instanceof Field) return { key, read: field.read };
    throw new ValidationError("An entity's field must be made with one(), optional() or all().", { path: key });
  });
  // Copies of one blank object share a layout, and have `__proto__` as an own field if it is among the keys.
  const blank: Record<string, unknown> = Object.fromEntries(readers.map(({ key }) => [key, undefined]));
  const type = new XmlType((item, scope) => {
    const element = elementOf(item);
    const values = { ...blank };
    for (const { key, read } of readers) {
      try {
        values[key] = read(element, scope);
      } catch (error) {
        throw within(error, key);
      }
    }
    return values as never;
  });
  return create ? type.map(create) : type;
}

export function checkType<Value>(type: XmlType<Value>, path: string): XmlType<Value> {
  if (type instanceof XmlType) return type;
  throw new ValidationError('A type is needed here, such as xs.string or an entity.', { path });
}

function field<Value, Result>(
  source: string,
  given: TypeOrLazy<Value>,
  read: (element: XmlElement, path: Path, type: XmlType<Value>, scope: Scope) => Result,
): Field<Result> {
  const path = compilePath(source);
  const resolve = (): XmlType<Value> => checkType(typeof given === 'function' ? given() : given, source);
  let type = typeof given === 'function' ? undefined : resolve();
  return new Field((element, scope) => {
    type ??= resolve();
    return read(element, path, type, scope);
  });
}
