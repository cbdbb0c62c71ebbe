import { isDate } from 'node:util/types';
import { ValidationError } from '../../common/errors.js';

/** A value in a query or form. A `Date` is written in ISO 8601, and `null` as empty text. */
export type FieldValue = string | number | bigint | boolean | Date | null | undefined;

/** Named values. An array repeats its name, and `undefined` is left out. */
export type Fields = URLSearchParams | Readonly<Record<string, FieldValue | readonly FieldValue[]>>;

/** True for an object whose own properties are its content, which rules out an array, a `Map` and `Headers`. */
export function isFields(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !(Symbol.iterator in value);
}

/** The names and values of an object whose arrays repeat their name. */
export function entriesOf(fields: unknown, path: string): [string, unknown][] {
  if (!isFields(fields)) throw new ValidationError('must be a plain object of names and values', { path });
  return Object.entries(fields).flatMap(([name, values]) =>
    [values].flat().flatMap((value): [string, unknown][] => (value === undefined ? [] : [[name, value]])),
  );
}

export function fieldText(value: unknown, path: string): string {
  if (value === null) return '';
  if (isDate(value) && !Number.isNaN(value.getTime())) return value.toISOString();
  if (['string', 'boolean', 'bigint'].includes(typeof value) || Number.isFinite(value)) return String(value);
  throw new ValidationError('must be text, a finite number, a boolean or a valid Date', { path });
}

/** As `application/x-www-form-urlencoded`. */
export function encodeFields(fields: Fields, path: string): string {
  if (fields instanceof URLSearchParams) return fields.toString();
  const encoded = new URLSearchParams();
  for (const [name, value] of entriesOf(fields, path)) encoded.append(name, fieldText(value, `${path}.${name}`));
  return encoded.toString();
}
