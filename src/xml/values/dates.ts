import { instantOf, offsetAt, type TimeZone, zoneName } from './time-zone.js';
import { trimSpace } from './values.js';

const DATE = '-?(?:[1-9]\\d{4,8}|\\d{4})-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\\d|3[01])';
const TIME = '(?:(?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d(?:\\.\\d+)?|24:00:00(?:\\.0+)?)';
const ZONE = '(?:Z|[+-](?:(?:0\\d|1[0-3]):[0-5]\\d|14:00))?';
const DATE_PATTERN = new RegExp(`^${DATE}${ZONE}$`);
const TIME_PATTERN = new RegExp(`^${TIME}${ZONE}$`);
const DATE_TIME_PATTERN = new RegExp(`^${DATE}T${TIME}${ZONE}$`);

const DAY = 86_400_000;
/** The days of a common year that come before each month, and before the next year. */
const DAYS_BEFORE = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
const LEAP_DAYS_BEFORE_1970 = 477;
/** The range of a Date, less room for any zone's offset. */
const MAX_TIME = 8.64e15 - 2 * DAY;
/** In minutes. */
const MAX_OFFSET = 14 * 60;

/** Why a legal dateTime cannot become a Date, as the end of a sentence about the text. */
export interface NoInstant {
  readonly problem: string;
}

/**
 * Reads an `xsd:dateTime`. Without a zone of its own it is in `zone`, or else UTC. Digits past the millisecond are
 * dropped. `undefined` for text that is no dateTime.
 */
export function readDateTime(written: string, zone?: TimeZone): Date | NoInstant | undefined {
  const text = trimSpace(written);
  if (!DATE_TIME_PATTERN.test(text)) return undefined;
  const at = text.indexOf('T') + 1;
  const midnight = midnightOf(text);
  if (midnight === undefined) return undefined;
  const seconds = twoDigits(text, at) * 3600 + twoDigits(text, at + 3) * 60 + twoDigits(text, at + 6);
  const clockTime = midnight + seconds * 1000 + (text[at + 8] === '.' ? milliseconds(text, at + 9) : 0);
  if (Math.abs(clockTime) > MAX_TIME) return { problem: 'is outside the years that a Date can hold' };
  if (text.endsWith('Z')) return new Date(clockTime);
  const sign = text[text.length - 6];
  if (sign === '+' || sign === '-') {
    const offset = (twoDigits(text, text.length - 5) * 60 + twoDigits(text, text.length - 2)) * 60_000;
    return new Date(sign === '+' ? clockTime - offset : clockTime + offset);
  }
  return zone === undefined ? new Date(clockTime) : inZone(clockTime, zone);
}

/** An `xsd:date` as it was written, without the space around it. */
export function readDate(written: string): string | undefined {
  const text = trimSpace(written);
  return DATE_PATTERN.test(text) && midnightOf(text) !== undefined ? text : undefined;
}

/** An `xsd:time` as it was written, without the space around it. */
export function readTime(written: string): string | undefined {
  const text = trimSpace(written);
  return TIME_PATTERN.test(text) ? text : undefined;
}

/** A valid Date as an `xsd:dateTime`, on the clock of `zone` and with its offset, or else in UTC. */
export function writeDateTime(date: Date, zone?: TimeZone): string {
  const { clock, offset } = onClock(date, zone);
  return clock + offset;
}

/** The calendar day on which a valid Date falls in `zone`, with its offset, or else in UTC, as an `xsd:date`. */
export function writeDate(date: Date, zone?: TimeZone): string {
  const { clock, offset } = onClock(date, zone);
  const day = clock.slice(0, clock.indexOf('T'));
  return zone === undefined ? day : day + offset;
}

/** What the clocks of `zone`, or else of UTC, show at a valid Date, as an `xsd:time`. */
export function writeTime(date: Date, zone?: TimeZone): string {
  const { clock, offset } = onClock(date, zone);
  return clock.slice(clock.indexOf('T') + 1) + offset;
}

function onClock(date: Date, zone: TimeZone | undefined): { clock: string; offset: string } {
  const ahead = zone === undefined || Math.abs(date.getTime()) > MAX_TIME ? 0 : offsetAt(date.getTime(), zone);
  // The local mean times of the 1800s have offsets that XML Schema cannot spell. The nearest names the same instant.
  const minutes = Math.max(-MAX_OFFSET, Math.min(MAX_OFFSET, Math.ceil(ahead / 60_000)));
  if (minutes === 0) return { clock: clockText(date), offset: 'Z' };
  const apart = clockText(new Date(Math.abs(minutes) * 60_000)).slice(11, 16);
  return { clock: clockText(new Date(date.getTime() + minutes * 60_000)), offset: (minutes < 0 ? '-' : '+') + apart };
}

/** By hand: `toISOString` takes longer than all else in writing a record, and spells years past 9999 otherwise. */
function clockText(date: Date): string {
  const [year, month, day] = [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate()];
  const time = (((date.getTime() % DAY) + DAY) % DAY) | 0;
  const digit = (number: number, unit: number, base = 10): number => 48 + (Math.floor(number / unit) % base);
  // biome-ignore format: one line for each part.
  const rest = String.fromCharCode(
    45, digit(month, 10), digit(month, 1), 45, digit(day, 10), digit(day, 1), // -MM-DD
    84, digit(time, 36_000_000), digit(time, 3_600_000), // Thh
    58, digit(time, 600_000, 6), digit(time, 60_000), // :mm
    58, digit(time, 10_000, 6), digit(time, 1000), // :ss
    46, digit(time, 100), digit(time, 10), digit(time, 1), // .fff
  );
  return (year >= 1000 ? year : (year < 0 ? '-' : '') + String(Math.abs(year)).padStart(4, '0')) + rest;
}

function inZone(clockTime: number, zone: TimeZone): Date | NoInstant {
  const instant = instantOf(clockTime, zone);
  const name = zoneName(zone);
  if (instant === 'skipped') return { problem: `never occurred in ${name}, where the clocks went forward` };
  if (instant !== 'ambiguous') return new Date(instant);
  return { problem: `occurred twice in ${name}; say which with the zone { name: '${name}', ambiguous: 'earlier' }` };
}

/** The start of the day that the checked text begins with, or `undefined` if its month has no such day. */
function midnightOf(text: string): number | undefined {
  const yearEnd = text.indexOf('-', 1);
  const year = yearEnd === 4 ? twoDigits(text, 0) * 100 + twoDigits(text, 2) : Number(text.slice(0, yearEnd));
  const month = twoDigits(text, yearEnd + 1) - 1;
  const day = twoDigits(text, yearEnd + 4);
  const first = firstDayOf(year, month);
  return day > 28 && first + day > firstDayOf(year, month + 1) ? undefined : (first + day - 1) * DAY;
}

/** In days since 1970. By hand, since `Date.UTC` is slow, and reads the years 0 to 99 as 1900 to 1999. */
function firstDayOf(year: number, month: number): number {
  const lastFebruary = month < 2 ? year - 1 : year;
  const leapDays = Math.floor(lastFebruary / 4) - Math.floor(lastFebruary / 100) + Math.floor(lastFebruary / 400);
  return (year - 1970) * 365 + (DAYS_BEFORE[month] as number) + leapDays - LEAP_DAYS_BEFORE_1970;
}

function twoDigits(text: string, index: number): number {
  return (text.charCodeAt(index) - 48) * 10 + text.charCodeAt(index + 1) - 48;
}

function milliseconds(text: string, index: number): number {
  const [digits = ''] = /^\d+/.exec(text.slice(index, index + 3)) ?? [];
  return Number(digits.padEnd(3, '0'));
}
