import { ValidationError } from '../common/errors.js';
import { itemAt } from '../xml/path/steps.js';
import { elementAt } from '../xml/tree/tree.js';
import { readDate, readDateTime, readTime } from '../xml/values/dates.js';
import { checkTimeZone, type TimeZone } from '../xml/values/time-zone.js';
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
} from '../xml/values/values.js';
import { attachedBytes } from './binary.js';
import { Misfit } from './misfit.js';
import { XmlNode } from './node.js';
import { elementOf, textIn, XmlType } from './type.js';

/** The type of `xs.dateTime`. */
export interface DateTimeType extends XmlType<Date> {
  /** Reads a time that names no zone as being in this one, whatever the service's `timeZone`. */
  in(zone: TimeZone): XmlType<Date>;
}

/** The types of simple values. Each accepts every spelling that XML Schema allows, and nothing else. */
export interface SimpleTypes {
  /** The text exactly as it stands, with its spaces. */
  readonly string: XmlType<string>;
  /** An integer that a number holds exactly. */
  readonly int: XmlType<number>;
  /** An integer of any size. */
  readonly bigint: XmlType<bigint>;
  /** A double or float, with `INF`, `-INF` and `NaN`. */
  readonly double: XmlType<number>;
  /** A decimal, as a string with its digits as written. */
  readonly decimal: XmlType<string>;
  /** `true`, `false`, `1` or `0`. */
  readonly boolean: XmlType<boolean>;
  /** An instant, to the millisecond. One without a zone is in the service's `timeZone`, by default UTC. */
  readonly dateTime: DateTimeType;
  /** A calendar day as written, such as `2031-04-05`. It is no instant, so it is no Date. */
  readonly date: XmlType<string>;
  /** A time of day as written, such as `06:07:08`. */
  readonly time: XmlType<string>;
  /** A duration as written, such as `P1DT2H`. */
  readonly duration: XmlType<string>;
  /** Bytes in base64, or in the attachment that the element points at. */
  readonly base64: XmlType<Uint8Array>;
  /** Bytes in hexadecimal. */
  readonly hex: XmlType<Uint8Array>;
  /** The element itself, to read further. */
  readonly node: XmlType<XmlNode>;
  /** One of the given strings. */
  enum<const Values extends readonly string[]>(...values: Values): XmlType<Values[number]>;
}

function simple<Value>(parse: (text: string) => Value | undefined, expected: string): XmlType<Value> {
  return new XmlType((tree, item) => {
    const text = textIn(tree, item);
    const value = parse(text);
    if (value === undefined) throw new Misfit(`is not ${expected}`, text);
    return value;
  });
}

function dateTime(zone?: TimeZone): XmlType<Date> {
  if (zone !== undefined) checkTimeZone(zone);
  return new XmlType((tree, item, scope) => {
    const text = textIn(tree, item);
    const value = readDateTime(text, zone ?? scope.timeZone);
    if (value instanceof Date) return value;
    throw new Misfit(value?.problem ?? 'is not a dateTime such as 2031-04-05T06:07:08Z', text);
  });
}

const inlineBase64 = simple(readBase64, 'base64');

/** The types of simple values. */
export const xs: SimpleTypes = {
  string: new XmlType(textIn),
  int: simple(readInt, 'an integer that a number can hold (xs.bigint reads any integer, xs.decimal fractions)'),
  bigint: simple(readBigInt, 'an integer'),
  double: simple(readDouble, 'a double such as 1.5, 2E3 or INF'),
  decimal: simple(readDecimal, 'a decimal such as 12.50'),
  boolean: simple(readBoolean, 'a boolean (true, false, 1 or 0)'),
  dateTime: Object.assign(dateTime(), { in: dateTime }),
  date: simple(readDate, 'a date such as 2031-04-05'),
  time: simple(readTime, 'a time such as 06:07:08'),
  duration: simple(readDuration, 'a duration such as P1DT2H'),
  base64: new XmlType(
    (tree, item, scope) => attachedBytes(itemAt(tree, item), scope) ?? inlineBase64.readIn(tree, item, scope),
  ),
  hex: simple(readHex, 'hexadecimal bytes'),
  node: new XmlType((tree, item, scope) => new XmlNode(elementAt(tree, elementOf(item)), scope)),
  enum(...values) {
    if (values.length === 0 || values.some((value) => typeof value !== 'string')) {
      throw new ValidationError("Expected strings, as in xs.enum('a', 'b') or xs.enum(...list).", { path: 'xs.enum' });
    }
    const known = new Set(values);
    return simple((text) => [text, trimSpace(text)].find((value) => known.has(value)), `one of ${values.join(', ')}`);
  },
};
