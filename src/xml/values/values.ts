import { asBuffer } from '../../common/bytes.js';

// The spellings of XML Schema's simple values. Each reader gives `undefined` for text that is not one of them.

const INTEGER = /^[+-]?\d+$/;
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)$/;
const DOUBLE = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const DURATION = /^-?P(?=.)(?:\d+Y)?(?:\d+M)?(?:\d+D)?(?:T(?=.)(?:\d+H)?(?:\d+M)?(?:(?:\d+(?:\.\d*)?|\.\d+)S)?)?$/;
const NOT_BASE64 = /[^A-Za-z0-9+/= \t\r\n]/;
const PADDING = /^=[ \t\r\n]*(?:=[ \t\r\n]*)?$/;
const SPACE = /[ \t\r\n]/;
const NOT_HEX = /[^0-9A-Fa-f]/;
const SPECIAL_DOUBLES: ReadonlyMap<string, number> = new Map([
  ['INF', Number.POSITIVE_INFINITY],
  ['+INF', Number.POSITIVE_INFINITY],
  ['-INF', Number.NEGATIVE_INFINITY],
  ['NaN', Number.NaN],
]);

const isSpace = (code: number): boolean => code === 32 || code === 10 || code === 9 || code === 13;

/** Trims XML's four space characters. `String.trim` would also take a no-break space, which is data. */
export function trimSpace(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && isSpace(text.charCodeAt(start))) start += 1;
  while (end > start && isSpace(text.charCodeAt(end - 1))) end -= 1;
  return end - start === text.length ? text : text.slice(start, end);
}

function matching(pattern: RegExp, text: string): string | undefined {
  const trimmed = trimSpace(text);
  return pattern.test(trimmed) ? trimmed : undefined;
}

/** An integer that a number holds exactly. */
export function readInt(text: string): number | undefined {
  const value = Number(matching(INTEGER, text));
  // Adding zero turns -0 into 0.
  return Number.isSafeInteger(value) ? value + 0 : undefined;
}

export function readBigInt(text: string): bigint | undefined {
  const digits = matching(INTEGER, text);
  return digits === undefined ? undefined : BigInt(digits);
}

/** The decimal as it was written, without the space around it. */
export function readDecimal(text: string): string | undefined {
  return matching(DECIMAL, text);
}

export function readDouble(text: string): number | undefined {
  const digits = matching(DOUBLE, text);
  return digits === undefined ? SPECIAL_DOUBLES.get(trimSpace(text)) : Number(digits);
}

export function readBoolean(text: string): boolean | undefined {
  const word = trimSpace(text);
  if (word === 'true' || word === '1') return true;
  return word === 'false' || word === '0' ? false : undefined;
}

export function readDuration(text: string): string | undefined {
  return matching(DURATION, text);
}

/** Checked first, because Node's decoder skips what it does not understand. */
export function readBase64(text: string): Uint8Array | undefined {
  const paddingAt = text.indexOf('=');
  if (NOT_BASE64.test(text) || (paddingAt >= 0 && !PADDING.test(text.slice(paddingAt)))) return undefined;
  return lengthWithoutSpace(text) % 4 === 0 ? new Uint8Array(Buffer.from(text, 'base64')) : undefined;
}

/** Counted, because removing millions of spaces takes many times the text's memory. */
function lengthWithoutSpace(text: string): number {
  let { length } = text;
  if (SPACE.test(text)) for (let at = 0; at < text.length; at += 1) if (isSpace(text.charCodeAt(at))) length -= 1;
  return length;
}

export function readHex(text: string): Uint8Array | undefined {
  const digits = trimSpace(text);
  return digits.length % 2 !== 0 || NOT_HEX.test(digits) ? undefined : new Uint8Array(Buffer.from(digits, 'hex'));
}

/** A finite number without an exponent, which `xsd:decimal` and XML-RPC do not allow. */
export function writeDecimal(value: number): string {
  const text = String(value);
  if (!text.includes('e')) return text;
  const [mantissa = '', exponent] = Math.abs(value).toExponential().split('e');
  const digits = mantissa.replace('.', '');
  const point = Number(exponent) + 1;
  return (value < 0 ? '-' : '') + (point > 0 ? digits.padEnd(point, '0') : `0.${'0'.repeat(-point)}${digits}`);
}

export function writeDouble(value: number): string {
  if (Number.isNaN(value)) return 'NaN';
  if (!Number.isFinite(value)) return value > 0 ? 'INF' : '-INF';
  return Object.is(value, -0) ? '-0' : String(value);
}

export function writeBytes(bytes: Uint8Array, encoding: 'base64' | 'hex'): string {
  const text = asBuffer(bytes).toString(encoding);
  return encoding === 'hex' ? text.toUpperCase() : text;
}
