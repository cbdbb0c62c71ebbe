// Spellings that XML Schema does not allow, but that servers send and that can mean only one thing.
import { trimSpace } from '../../../xml/values/values.js';
import type { ValueKind } from '../../schema/builtins.js';

/** Far past any real decimal, and short of what would fill the memory with zeros. */
const MAX_EXPONENT = 1000;

/** `2.5E-7` as `0.00000025`, with every digit that it has. */
function withoutExponent(text: string): string {
  const [, sign, whole = '', fraction = '', exponent] =
    /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?e([+-]?\d+)$/i.exec(text) ?? [];
  if (sign === undefined || Math.abs(Number(exponent)) > MAX_EXPONENT) return text;
  const point = whole.length + Number(exponent);
  const digits = '0'.repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, '0');
  const [before, after] = [digits.slice(0, Math.max(0, point)), digits.slice(Math.max(0, point))];
  return sign + (before.replace(/^0+/, '') || '0') + (after && `.${after}`);
}

/** 7.0 is 7. But 7.000 may be seven thousand, and a number of many digits has been through a double. */
function integer(text: string): string {
  const plain = withoutExponent(text);
  if (!/^[+-]?\d{1,15}(?:\.0+)?$/.test(plain) || /\.000$/.test(text)) return text;
  return plain.replace(/\.0+$/, '');
}

function time(text: string): string {
  const [, minute, second = ':00', zone = ''] =
    /^(\d\d:\d\d)(:\d\d(?:[.,]\d+)?)? ?(z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$/i.exec(text) ?? [];
  if (minute === undefined) return text;
  const offset = /^[+-]/.test(zone) ? `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : '00'}` : zone && 'Z';
  return minute + second.replace(',', '.') + offset;
}

function dateTime(text: string): string {
  return text.replace(/[ Tt](\d\d:.*)$/, (_, clock: string) => `T${time(clock)}`);
}

const RESPELLERS: Readonly<Partial<Record<ValueKind, (text: string) => string>>> = {
  boolean: (text) => text.toLowerCase(),
  int: integer,
  bigint: integer,
  decimal: withoutExponent,
  double: (text) => text.replace(/^([+-]?)inf(?:inity)?$/i, '$1INF').replace(/^nan$/i, 'NaN'),
  dateTime,
  date: (text) => dateTime(text).replace(/T00:00:00(?:\.0+)?(?![\d.])/, ''),
  time,
};

/** The text as XML Schema spells it, if it is such a spelling, and else as it is. */
export function respell(kind: ValueKind, text: string): string {
  return RESPELLERS[kind]?.(trimSpace(text)) ?? text;
}
