import { Misfit } from '../../mapping/misfit.js';
import { NO_SCOPE } from '../codec/read/reading.js';
import { textReader } from '../codec/read/text.js';
import { INTEGER_RANGES, kindOf, type ValueKind } from '../schema/builtins.js';
import { type Facets, isTextType, type Name, type SimpleType, type TextType } from '../schema/model.js';
import type { Schema } from '../schema/schema.js';
import { Pattern } from './pattern.js';

const MAX_LENGTH = 5000;
const MAX_BRANCHES = 4;
const TEXTS: Readonly<Record<ValueKind, string>> = {
  string: 'text',
  token: 'text',
  anySimple: 'text',
  QName: 'name',
  boolean: 'true',
  int: '1',
  bigint: '1',
  double: '1.5',
  decimal: '1.50',
  dateTime: '2031-04-05T06:07:08Z',
  date: '2031-04-05',
  time: '06:07:08',
  duration: 'P1D',
  base64: 'Ynl0ZXM=',
  hex: '0A0B',
};
const SPECIAL_TEXTS: Readonly<Record<string, string>> = {
  anyURI: 'urn:example',
  language: 'en',
  gYear: '2031',
  gYearMonth: '2031-04',
  gMonth: '--04',
  gMonthDay: '--04-05',
  gDay: '---05',
  yearMonthDuration: 'P1M',
};
const NUMBER_KINDS = /^(?:int|bigint|double|decimal)$/;

const made = new WeakMap<TextType, string>();

/** The text of a value of a simple type: the first of some likely ones that honours its facets. */
export function sampleText(name: Name, schema: Schema): string {
  const type = schema.type(name);
  if (!isTextType(type)) return TEXTS.string;
  const text = made.get(type) ?? choose(type, schema);
  made.set(type, text);
  return text;
}

function choose(type: TextType, schema: Schema): string {
  const facets = type.facets ?? {};
  const patterns = (facets.patterns ?? []).map((source) => new Pattern(source));
  const likely = likelyTexts(type, facets, schema);
  const isWithinLimits = (text: string): boolean =>
    (type.kind !== 'simple' || honours(text, type, facets)) && isReadable(text, type, schema);
  const fits = (text: string): boolean => isWithinLimits(text) && patterns.every((pattern) => pattern.matches(text));
  const fitting = likely.find(fits);
  if (fitting !== undefined) return fitting;
  if (type.kind !== 'simple' || !type.values)
    for (const text of examplesOf(patterns, facets)) if (fits(text)) return text;
  return likely.find(isWithinLimits) ?? likely[0] ?? '';
}

function likelyTexts(type: TextType, facets: Facets, schema: Schema): readonly string[] {
  if (type.kind === 'union') return type.members.map((member) => sampleText(member, schema));
  if (type.kind === 'list') {
    const item = schema.type(type.item).kind === 'list' ? TEXTS.token : sampleText(type.item, schema);
    return [new Array(lengthNear(1, facets)).fill(item).join(' ')];
  }
  if (type.values) return type.values;
  const kind = kindOf(type.builtin);
  const usual = SPECIAL_TEXTS[type.builtin] ?? TEXTS[kind];
  if (kind === 'base64' || kind === 'hex') {
    const bytes = Buffer.from(usual, kind);
    const text = Buffer.alloc(lengthNear(bytes.length, facets), bytes).toString(kind);
    return [kind === 'hex' ? text.toUpperCase() : text];
  }
  const { minInclusive, maxInclusive, minExclusive, maxExclusive } = facets;
  const atBounds = [minInclusive, maxInclusive, stepped(minExclusive, 1n), stepped(maxExclusive, -1n)].flatMap(
    (text) => text ?? [],
  );
  if (NUMBER_KINDS.test(kind)) {
    const middle = (Number(minInclusive ?? minExclusive ?? 0) + Number(maxInclusive ?? maxExclusive ?? 0)) / 2;
    return [usual, '1', '-1', ...atBounds, '0', ...[1, 2, 4, 8].map((digits) => middle.toFixed(digits))];
  }
  if (kind === 'dateTime')
    return [usual, usual.slice(0, -1), usual.replace('Z', '.000Z'), usual.replace('Z', '+01:00'), ...atBounds];
  const length = lengthNear(usual.length, facets);
  // Durations have no order that text shows.
  const sized = usual.padEnd(length, 'x').slice(0, length);
  return kind === 'duration' ? [...atBounds, usual] : [sized, ...atBounds];
}

function* examplesOf(patterns: readonly Pattern[], facets: Facets): Generator<string> {
  for (const pattern of patterns.toReversed()) {
    for (let branch = 0; branch < MAX_BRANCHES; branch += 1) {
      const missing = Math.max(0, lengthNear(1, facets) - pattern.example(0, branch).length);
      for (const more of [0, 1, 2, 4]) yield pattern.example(missing + more, branch);
    }
  }
}

function lengthNear(wanted: number, { length, minLength = length, maxLength = length }: Facets): number {
  return Math.min(
    Math.max(wanted, Number(minLength) || 0),
    maxLength === undefined ? wanted + MAX_LENGTH : Number(maxLength) || 0,
    MAX_LENGTH,
  );
}

/** The bound with its first number changed: the whole part, the year or the hour. */
function stepped(bound: string | undefined, step: bigint): string | undefined {
  return bound?.replace(/^-\d+|\d+/, (digits) =>
    String(BigInt(digits) + step).padStart(digits.startsWith('0') || bound.includes(':') ? digits.length : 0, '0'),
  );
}

function honours(text: string, { builtin }: SimpleType, facets: Facets): boolean {
  const kind = kindOf(builtin);
  const isNumber = NUMBER_KINDS.test(kind);
  const { length } = kind === 'base64' || kind === 'hex' ? Buffer.from(text, kind) : [...text];
  if (length !== lengthNear(length, facets)) return false;
  if (kind === 'duration') return true;
  const order = (bound: string | bigint | undefined): number =>
    bound === undefined ? Number.NaN : compare(text, String(bound), isNumber);
  const [lowest, highest] = INTEGER_RANGES.get(builtin) ?? [];
  if (order(facets.minInclusive) < 0 || order(facets.minExclusive) <= 0 || order(lowest) < 0) return false;
  if (order(facets.maxInclusive) > 0 || order(facets.maxExclusive) >= 0 || order(highest) > 0) return false;
  // Some validators count the zeros at the end of a fraction.
  const [, whole = '', fraction = ''] = /^[+-]?0*(\d*)\.?(\d*)/.exec(text) ?? [];
  return !(
    fraction.length > Number(facets.fractionDigits) || whole.length + fraction.length > Number(facets.totalDigits)
  );
}

function compare(text: string, bound: string, isNumber: boolean): number {
  const read = !isNumber ? String : [text, bound].every((one) => /^[+-]?\d+$/.test(one)) ? BigInt : Number;
  return (
    Number(read(text) > read(bound)) - Number(read(text) < read(bound)) || (read(text) === read(bound) ? 0 : Number.NaN)
  );
}

function isReadable(text: string, type: TextType, schema: Schema): boolean {
  if (type.kind === 'simple' && type.builtin === 'QName') return true;
  try {
    textReader(type.name, schema)(text, NO_SCOPE);
    return true;
  } catch (error) {
    if (error instanceof Misfit) return false;
    throw error;
  }
}
