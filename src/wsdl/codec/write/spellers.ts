import { isDate, isUint8Array } from 'node:util/types';
import { isScalar, scalarText } from '../../../soap/body/scalar.js';
import { readDate, readDateTime, readTime } from '../../../xml/values/dates.js';
import { isPrefix, localNameOf, prefixOf } from '../../../xml/values/names.js';
import {
  readBase64,
  readBigInt,
  readBoolean,
  readDecimal,
  readDouble,
  readDuration,
  readHex,
  trimSpace,
  writeDecimal,
  writeDouble,
} from '../../../xml/values/values.js';
import { INTEGER_RANGES, kindOf, type ValueKind } from '../../schema/builtins.js';
import type { Schema } from '../../schema/schema.js';
import { splitExpanded } from '../values/forms.js';
import { respell } from '../values/respell.js';
import { kindOfValue, type Output } from './output.js';

/** Spells the values of one simple type. */
export interface Speller {
  /** The text, or `undefined` if the value is not of the type. `lexical` accepts the text of any value. */
  spell(value: unknown, out: Output, lexical: boolean): string | undefined;
  /** Says what is wrong with a value that `spell` refused. */
  complain(value: unknown, out: Output): string;
}

export function expecting(expected: string, spell: Speller['spell']): Speller {
  const complain = (value: unknown, out: Output): string =>
    out.fromText && typeof value === 'string'
      ? `Expected ${expected}.`
      : `Expected ${expected}, but got ${kindOfValue(value)}.`;
  return { spell, complain };
}

const string = (): Speller =>
  expecting('a string', (value, out) => (typeof value === 'string' ? scalarText(value, out.writer) : undefined));

function integer(builtin: string): Speller {
  const [min, max] = INTEGER_RANGES.get(builtin) ?? [];
  const takesText = kindOf(builtin) === 'bigint';
  const [low, high] = [Number(min ?? Number.NEGATIVE_INFINITY), Number(max ?? Number.POSITIVE_INFINITY)];
  const range = `${min === undefined ? '' : ` from ${min}`}${max === undefined ? '' : ` up to ${max}`}`;
  const forms = takesText ? ' (past 2^53, as a bigint or a string of digits)' : '';
  return expecting(`an integer${range}${forms}`, (value, _, lexical) => {
    if (typeof value === 'number') {
      return Number.isSafeInteger(value) && value >= low && value <= high ? String(value) : undefined;
    }
    const given = lexical && typeof value === 'string' ? respell('int', value) : value;
    const exact = typeof given === 'string' && (takesText || lexical) ? readBigInt(given) : given;
    if (typeof exact !== 'bigint' || exact < (min ?? exact) || exact > (max ?? exact)) return undefined;
    // Digits stay as they are given, since a pattern may ask for their leading zeros.
    return typeof given === 'string' ? trimSpace(given) : String(exact);
  });
}

function temporal(
  kind: string,
  example: string,
  check: (text: string, lexical: boolean) => string | undefined,
): Speller {
  return expecting(`a Date, or a ${kind} such as "${example}"`, (value, out, lexical) => {
    if (isDate(value)) return Number.isNaN(value.getTime()) ? undefined : scalarText(value, out.writer, kind);
    return typeof value === 'string' ? check(value, lexical) : undefined;
  });
}

function bytes(builtin: string, encoding: string, read: (text: string) => Uint8Array | undefined): Speller {
  return expecting(`bytes (a Uint8Array; on the command line, ${encoding})`, (value, out, lexical) => {
    const given = lexical && typeof value === 'string' ? read(value) : value;
    return isUint8Array(given) ? scalarText(given, out.writer, builtin) : undefined;
  });
}

/** Makes the speller of a built-in type. */
export const SPELLERS: Readonly<Record<ValueKind, (builtin: string, schema: Schema) => Speller>> = {
  string,
  token: string,
  int: integer,
  bigint: integer,
  boolean: () =>
    expecting('true or false', (value, _, lexical) => {
      const given = lexical && typeof value === 'string' ? readBoolean(respell('boolean', value)) : value;
      return typeof given === 'boolean' ? String(given) : undefined;
    }),
  double: () =>
    expecting('a number such as 1234.5', (value, _, lexical) => {
      const given =
        lexical && (typeof value === 'string' || typeof value === 'bigint') ? readDouble(String(value)) : value;
      return typeof given === 'number' ? writeDouble(given) : undefined;
    }),
  decimal: () =>
    expecting('a decimal such as "1234.50"', (value) => {
      if (typeof value === 'number') return Number.isFinite(value) ? writeDecimal(value) : undefined;
      return typeof value === 'string' || typeof value === 'bigint' ? readDecimal(String(value)) : undefined;
    }),
  dateTime: () =>
    temporal('dateTime', '2031-04-05T06:07:08Z', (written, lexical) => {
      const text = lexical ? respell('dateTime', written) : trimSpace(written);
      return readDateTime(text) && text;
    }),
  date: () => temporal('date', '2031-04-05', readDate),
  time: () => temporal('time', '06:07:08', readTime),
  duration: () =>
    expecting('a duration such as "P1DT2H"', (value) => (typeof value === 'string' ? readDuration(value) : undefined)),
  base64: (builtin) => bytes(builtin, 'base64', readBase64),
  hex: (builtin) => bytes(builtin, 'hexadecimal', readHex),
  QName: (_, { prefixes }) =>
    expecting('a name such as "{urn:example}Name"', (value, out) => {
      if (typeof value !== 'string') return undefined;
      const { namespace: braced, localName: name } = splitExpanded(value);
      const prefix = prefixOf(name);
      const namespace = braced ?? (prefix && (out.writer.namespaceOf(prefix) ?? prefixes.namespaceOf(prefix)));
      const localName = localNameOf(name);
      return namespace !== undefined && isPrefix(localName) ? out.qualify({ namespace, localName }) : undefined;
    }),
  anySimple: () =>
    expecting('a string, number, boolean, Date or bytes', (value, out) =>
      isScalar(value) ? scalarText(value, out.writer) : undefined,
    ),
};
