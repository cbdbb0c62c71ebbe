import type { NoInstant } from '../../xml/values/dates.js';
import type { TimeZone } from '../../xml/values/time-zone.js';
import { readBase64, readBigInt, readBoolean, readDouble, readInt, trimSpace } from '../../xml/values/values.js';
import { readIso8601 } from '../dates.js';

/** Turning digits into a bigint takes more than linear time. */
const MAX_DIGITS = 10_000;

/** Why text that has its type's form still has no value, as the end of a sentence about it. */
export class Unreadable {
  constructor(readonly problem: string) {}
}

/** Gives `undefined` for text that is not of the type. */
export type ReadScalar = (text: string, zone: TimeZone | undefined) => unknown;

const integer: ReadScalar = (text) =>
  readInt(text) ?? (text.length > MAX_DIGITS ? new Unreadable(`has over ${MAX_DIGITS} digits`) : readBigInt(text));

/** The protocol has no infinity, so each language writes its own. */
const double: ReadScalar = (text) => {
  const value = readDouble(text);
  if (value !== undefined) return value;
  const word = trimSpace(text);
  if (/^[+-]?nan$/i.test(word)) return Number.NaN;
  if (!/^[+-]?inf(?:inity)?$/i.test(word)) return undefined;
  return word.startsWith('-') ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY;
};

const dateTime: ReadScalar = (text, zone) => {
  const date = readIso8601(text, zone);
  return !date || date instanceof Date ? date : new Unreadable((date satisfies NoInstant).problem);
};

/** By the element's local name: Apache's types come under any prefix, and often an undeclared one. */
export const SCALARS: ReadonlyMap<string, ReadScalar> = new Map(
  Object.entries<ReadScalar>({
    string: (text) => text,
    int: integer,
    i1: integer,
    i2: integer,
    i4: integer,
    i8: integer,
    biginteger: integer,
    double,
    float: double,
    bigdecimal: (text) => (/\d/.test(text) && readDouble(text) !== undefined ? trimSpace(text) : undefined),
    boolean: (text) => readBoolean(text) ?? readBoolean(text.toLowerCase()),
    'dateTime.iso8601': dateTime,
    dateTime,
    base64: readBase64,
    Base64: readBase64,
    serializable: readBase64,
    dom: trimSpace,
    nil: (text) => (trimSpace(text) === '' ? null : undefined),
  }),
);
