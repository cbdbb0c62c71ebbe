import { isDate, isUint8Array } from 'node:util/types';
import { ServiceError } from '../../common/errors.js';
import { parseXml } from '../../xml/read/reader.js';
import { writeDateTime } from '../../xml/values/dates.js';
import type { TimeZone } from '../../xml/values/time-zone.js';
import { readDecimal, writeBytes, writeDecimal } from '../../xml/values/values.js';
import { Markup, type OutChild, OutElement } from '../../xml/write/element.js';
import { illegalCharacterIn } from '../../xml/write/escape.js';
import { serialize } from '../../xml/write/serialize.js';
import { readIso8601, writeIso8601 } from '../dates.js';
import type { RpcHelpers } from '../wrappers.js';

/** What writing a value needs from the message that it is in. */
export interface ScalarContext {
  readonly timeZone: TimeZone | undefined;
  fail(problem: string): never;
}

type Spell = (value: unknown, context: ScalarContext) => string | Markup;
/** Gives the content of a `<value>`. */
type Write = (value: unknown, context: ScalarContext) => OutChild;

export function checkedText(value: unknown, context: ScalarContext): string {
  const problem = typeof value === 'string' ? illegalCharacterIn(value) : 'Expected a string.';
  return problem === undefined ? (value as string) : context.fail(problem);
}

function integer(bits?: number): Spell {
  return (value, context) => {
    if (typeof value !== 'bigint' && !Number.isSafeInteger(value)) {
      context.fail('Expected a bigint, or a whole number that is exact. For a double, use rpc.double().');
    }
    const whole = BigInt(value as number | bigint);
    if (bits === undefined || BigInt.asIntN(bits, whole) === whole) return String(whole);
    return context.fail(`The integer does not fit in ${bits} bits. Use a wider type, or send it as a string.`);
  };
}

const double: Spell = (value, context) => {
  if (typeof value !== 'number') return context.fail('Expected a number.');
  if (!Number.isFinite(value)) context.fail(`XML-RPC has no ${value}. Send null or a string in its place.`);
  const text = Object.is(value, -0) ? '-0' : writeDecimal(value);
  return text.includes('.') ? text : `${text}.0`;
};

const float: Spell = (value, context) => {
  const text = double(value, context);
  return Number.isFinite(Math.fround(value as number)) ? text : context.fail('It is too large for a float.');
};

const bytes: Spell = (value, context) => {
  if (typeof value === 'string') return Buffer.from(value).toString('base64');
  return isUint8Array(value) ? writeBytes(value, 'base64') : context.fail('Expected a Uint8Array.');
};

function validDate(value: unknown, context: ScalarContext): Date {
  if (!isDate(value)) return context.fail('Expected a Date.');
  return Number.isNaN(value.getTime()) ? context.fail('The Date is invalid. Check what it was made from.') : value;
}

const dateTime: Spell = (value, context) => {
  if (typeof value !== 'string') {
    const text = writeIso8601(validDate(value, context), context.timeZone);
    return text ?? context.fail('XML-RPC has only the years 0 to 9999.');
  }
  const isReadable = readIso8601(value, undefined) !== undefined;
  return isReadable ? value : context.fail("Expected an ISO 8601 date and time, such as '20310405T06:07:08'.");
};

const decimal: Spell = (value, context) =>
  readDecimal(checkedText(value, context)) ?? context.fail("Expected a decimal as text, such as '12.50'.");

const dom: Spell = (value, context) => {
  const text = checkedText(value, context);
  try {
    return new Markup(
      parseXml(text)
        .elements()
        .map((element) => serialize(element))
        .join(''),
    );
  } catch (error) {
    if (error instanceof ServiceError) context.fail(error.message);
    throw error;
  }
};

function element(name: string, spell: Spell): Write {
  return (value, context) => new OutElement(name, [spell(value, context)]);
}

/** How each type is checked and written. */
export const SCALARS: Readonly<Record<keyof RpcHelpers, Write>> = {
  int: element('int', integer(32)),
  i4: element('i4', integer(32)),
  i8: element('i8', integer(64)),
  double: element('double', double),
  untyped: checkedText,
  base64: element('base64', bytes),
  dateTime: element('dateTime.iso8601', dateTime),
  exNil: () => new OutElement('ex:nil'),
  exI1: element('ex:i1', integer(8)),
  exI2: element('ex:i2', integer(16)),
  exI8: element('ex:i8', integer(64)),
  exFloat: element('ex:float', float),
  exBigInteger: element('ex:biginteger', integer()),
  exBigDecimal: element('ex:bigdecimal', decimal),
  exDateTime: element('ex:dateTime', (value, context) => writeDateTime(validDate(value, context))),
  exSerializable: element('ex:serializable', bytes),
  exDom: element('ex:dom', dom),
};
