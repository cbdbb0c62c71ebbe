// Reads the text of simple values.
import { ServiceError } from '../../../common/errors.js';
import { attachedBytes } from '../../../mapping/binary.js';
import { Misfit } from '../../../mapping/misfit.js';
import { type Bindings, lookUp } from '../../../xml/tree/tree.js';
import { readDate, readDateTime, readTime } from '../../../xml/values/dates.js';
import { expandedName, localNameOf, prefixOf } from '../../../xml/values/names.js';
import {
  readBase64,
  readBigInt,
  readBoolean,
  readDecimal,
  readDouble,
  readDuration,
  readHex,
  readInt,
  trimSpace,
} from '../../../xml/values/values.js';
import type { Conversion } from '../../options.js';
import { isNativeInExact, kindOf, type ValueKind } from '../../schema/builtins.js';
import { isTextType, type Name, type SchemaType, type SimpleType } from '../../schema/model.js';
import type { Schema } from '../../schema/schema.js';
import { respell } from '../values/respell.js';
import { type Style, styleOf } from '../values/style.js';
import type { DecodingScope } from './reading.js';

/** Reads the text of an element or attribute. `bindings` are those in force there. */
export type ReadText = (text: string, scope: DecodingScope, bindings?: Bindings) => unknown;

/** Gives `undefined` for text that is not of the type. */
type Parse = ReadText;

const asItCame: ReadText = (text) => text;
const token: ReadText = (text) => trimSpace(text).replace(/[ \t\r\n]+/g, ' ');

const PARSERS: Readonly<Record<Exclude<ValueKind, 'string' | 'anySimple' | 'token'>, [Parse, expected: string]>> = {
  int: [readInt, 'an integer that a number can hold'],
  bigint: [readBigInt, 'an integer'],
  boolean: [readBoolean, 'a boolean (true, false, 1 or 0)'],
  double: [readDouble, 'a double such as 1.5, 2E3 or INF'],
  decimal: [readDecimal, 'a decimal such as 12.50'],
  dateTime: [parseDateTime, 'a dateTime such as 2031-04-05T06:07:08Z'],
  date: [readDate, 'a date such as 2031-04-05'],
  time: [readTime, 'a time such as 06:07:08'],
  duration: [readDuration, 'a duration such as P1DT2H'],
  base64: [(text, scope) => attachedBytes(text, scope) ?? readBase64(text), 'base64'],
  hex: [(text, scope) => (scope.hexAsText ? readHex(text) && trimSpace(text) : readHex(text)), 'hexadecimal bytes'],
  QName: [parseQName, 'a name whose prefix is declared'],
};

/** `own` is the conversion of the field, which counts for more than that of its type. */
export function textReader(name: Name, schema: Schema, style: Style = styleOf(schema), own?: Conversion): ReadText {
  const type = schema.type(name);
  const conversion = own ?? style.conversions.ofType(type);
  return conversion?.read ? (text) => converted(conversion, text, text) : typeReader(type, schema, style);
}

/** What the user's `read` makes of a value. */
export function converted(conversion: Conversion, given: unknown, text?: string): unknown {
  try {
    return conversion.read?.(given);
  } catch (cause) {
    if (cause instanceof ServiceError) throw cause;
    throw new Misfit(`${text === undefined ? 'it ' : ''}could not be converted`, text, { cause });
  }
}

function typeReader(type: SchemaType, schema: Schema, style: Style): ReadText {
  if (!isTextType(type)) return asItCame;
  if (type.kind === 'union') return style.exact ? asItCame : trimSpace;
  if (type.kind === 'list') {
    if (style.exact && type.patterned) return token;
    const readItem = schema.type(type.item).kind === 'list' ? token : textReader(type.item, schema, style);
    return (text, scope, bindings) => (text.match(/[^ \t\r\n]+/g) ?? []).map((word) => readItem(word, scope, bindings));
  }
  const kind = kindOf(type.builtin);
  if (kind === 'token') return style.exact && !type.values ? asItCame : token;
  if (kind === 'string' || kind === 'anySimple')
    return type.values && !style.exact ? enumerated(type.values) : asItCame;
  const [parse, expected] = PARSERS[kind];
  const problem = `is not ${expected}; the option convert: { ${type.builtin}: { read } } can read it`;
  const read: ReadText = (text, scope, bindings) => {
    const value = parse(text, scope, bindings) ?? parse(respell(kind, text), scope, bindings);
    if (value === undefined) throw new Misfit(problem, text);
    return value;
  };
  return style.exact ? exactReader(type, read) : read;
}

/** A value that an enumeration does not list is passed on, because vendors add values without warning. */
function enumerated(values: readonly string[]): ReadText {
  const listed = new Set(values);
  return (text) => (listed.has(text) || !listed.has(trimSpace(text)) ? text : trimSpace(text));
}

function exactReader(type: SimpleType, read: ReadText): ReadText {
  const kind = kindOf(type.builtin);
  if (isNativeInExact(type) || kind === 'QName') {
    return (text, scope, bindings) => (trimSpace(text) === '' ? '' : read(text, scope, bindings));
  }
  if (kind !== 'double' || type.patterned) return trimSpace;
  return (text) => {
    const value = readDouble(text) ?? Number.NaN;
    const survives = Number.isFinite(value) && !Object.is(value, -0) && digitsOf(String(value)) === digitsOf(text);
    return survives ? value : trimSpace(text);
  };
}

function digitsOf(number: string): string {
  const digits = number.replace(/e.*|\D/gis, '');
  return /[1-9](?:\d*[1-9])?/.exec(digits)?.[0] ?? '';
}

function parseDateTime(text: string, scope: DecodingScope): Date | undefined {
  const value = readDateTime(text, scope.timeZone);
  if (value !== undefined && 'problem' in value) throw new Misfit(`${value.problem}; exact: true keeps its text`, text);
  return value;
}

function parseQName(text: string, _: DecodingScope, bindings?: Bindings): string | undefined {
  // A default has been expanded already.
  if (text.startsWith('{')) return text;
  const namespace = lookUp(bindings, prefixOf(text.trim()));
  return namespace === undefined ? undefined : expandedName({ namespace, localName: localNameOf(text.trim()) });
}
