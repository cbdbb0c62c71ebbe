// XPath's string functions. Those of the `xpath` package count UTF-16 units where the standard counts characters,
// and misspell negative numbers that JavaScript writes with an exponent.
import { trimSpace, writeDecimal } from '../values/values.js';

export interface Argument {
  text(): string;
  number(): number;
}

type StringFunction = [least: number, most: number, run: (texts: string[], given: Argument[]) => unknown];

const FUNCTIONS: ReadonlyMap<string, StringFunction> = new Map(
  Object.entries<StringFunction>({
    string: [1, 1, ([text]) => text],
    concat: [2, Number.POSITIVE_INFINITY, (texts) => texts.join('')],
    'starts-with': [2, 2, ([text = '', part = '']) => text.startsWith(part)],
    contains: [2, 2, ([text = '', part = '']) => text.includes(part)],
    'substring-before': [2, 2, ([text = '', part = '']) => text.slice(0, Math.max(text.indexOf(part), 0))],
    'substring-after': [
      2,
      2,
      ([text = '', part = '']) => (text.includes(part) ? text.slice(text.indexOf(part) + part.length) : ''),
    ],
    substring: [2, 3, ([text = ''], [, start, length]) => substring(text, start?.number() ?? 1, length?.number())],
    'string-length': [1, 1, ([text = '']) => lengthOf(text)],
    'normalize-space': [1, 1, ([text = '']) => trimSpace(text).replace(/[ \t\r\n]+/g, ' ')],
    translate: [3, 3, ([text = '', from = '', to = '']) => translate(text, [...from], [...to])],
  }),
);

export function isStringFunction(name: string): boolean {
  return FUNCTIONS.has(name);
}

export function callStringFunction(name: string, given: Argument[]): unknown {
  const [least, most, run] = FUNCTIONS.get(name) as StringFunction;
  if (given.length < least || given.length > most) throw new Error(`${name}() has the wrong number of arguments`);
  return run(
    given.map((argument) => argument.text()),
    given,
  );
}

export function numberText(value: number): string {
  return Number.isFinite(value) ? writeDecimal(value) : String(value);
}

/** Where the text is after so many more characters. */
function offsetAfter(text: string, from: number, characters: number): number {
  let at = from;
  for (let left = characters; left > 0 && at < text.length; left -= 1) at += widthAt(text, at);
  return at;
}

function lengthOf(text: string): number {
  let length = 0;
  for (let at = 0; at < text.length; at += widthAt(text, at)) length += 1;
  return length;
}

function widthAt(text: string, at: number): number {
  return (text.codePointAt(at) as number) > 0xffff ? 2 : 1;
}

function substring(text: string, start: number, length: number | undefined): string {
  const first = Math.max(Math.round(start), 1);
  const end = length === undefined ? Number.POSITIVE_INFINITY : Math.round(start) + Math.round(length);
  const from = offsetAfter(text, 0, first - 1);
  return text.slice(from, offsetAfter(text, from, end - first));
}

function translate(text: string, from: readonly string[], to: readonly string[]): string {
  return Array.from(text, (char) => (from.includes(char) ? (to[from.indexOf(char)] ?? '') : char)).join('');
}
