// From what a cell holds to the text that XML Schema has for it. Where that would take a guess, the row fails.
import type { ValueKind } from '../../../../wsdl/schema/builtins.js';
import type { Cell, TypedCell } from './cell.js';
import { type DateFormat, readClock } from './dates.js';
import { hasMarks, mayBeGrouped, type NumberFormat } from './numbers.js';

/** What is known of the way in which a file spells its values. */
export interface Spelling {
  readonly numbers?: NumberFormat | undefined;
  readonly dates?: DateFormat | undefined;
  /** Whether the file shows that the point in `1.250` is a decimal one. */
  readonly hasDecimalPoints: boolean;
}

type Refuse = (problem: string) => never;

export const isNumberKind = (kind?: ValueKind): boolean => /^(?:int|bigint|decimal|double)$/.test(kind ?? '');
export const isDateKind = (kind?: ValueKind): boolean => /^(?:date|dateTime|time)$/.test(kind ?? '');

/** Text that is no value of its kind at all is given back as it is, for the schema to refuse. */
export function respell(cell: Cell, kind: ValueKind | undefined, spelling: Spelling, refuse: Refuse): string {
  if (typeof cell !== 'string') return typedText(cell, kind, refuse);
  if (kind === 'decimal' && /\d[eE][+-]?\d+\s*$/.test(cell)) {
    refuse('With an exponent, a spreadsheet may have left digits out. Format the column to show them all.');
  }
  if (isNumberKind(kind)) return numberText(cell, kind === 'int' || kind === 'bigint', spelling, refuse);
  if (kind === 'time') return readClock(cell) ?? cell;
  if (isDateKind(kind)) return dateText(cell, kind, spelling.dates, refuse);
  return cell;
}

function typedText({ type, text, problem }: TypedCell, kind: ValueKind | undefined, refuse: Refuse): string {
  if (problem !== undefined) refuse(problem);
  if (type === 'number' && kind !== 'double' && /^-?\d{16}/.test(text)) {
    refuse('A spreadsheet keeps only 15 digits of a number. Format the cell as text, and enter it again.');
  }
  if (type === 'number' && isDateKind(kind)) refuse('The cell holds a number. Format it as a date or time.');
  return type === 'date' || type === 'dateTime' ? fitDate(text, kind, refuse) : text;
}

function numberText(text: string, isWhole: boolean, { numbers, hasDecimalPoints }: Spelling, refuse: Refuse): string {
  const read = numbers?.read(text);
  if (read !== undefined) return isWhole ? read.replace(/^([+-]?\d{1,15})\.0+$/, '$1') : read;
  if (!hasMarks(text)) return text;
  if (numbers) refuse(`The number is not spelled like ${numbers.example}, as --number-format says.`);
  if (mayBeGrouped(text) && (isWhole || !hasDecimalPoints)) {
    refuse(`The point may stand between thousands, or before decimals. ${STATE_NUMBERS}`);
  }
  return /[\s,'’]|\..*\./.test(text.trim()) ? refuse(`The number is not spelled like 1234.5. ${STATE_NUMBERS}`) : text;
}

const STATE_NUMBERS = 'Say how the file spells numbers: --number-format 1.234,56 or --number-format 1,234.56.';

function dateText(text: string, kind: ValueKind | undefined, dates: DateFormat | undefined, refuse: Refuse): string {
  const read = dates?.read(text);
  if (read !== undefined) return fitDate(read, kind, refuse);
  const [, day, clock] = /^\s*(-?\d{4,}-\d\d-\d\d)(?:[T ](.+))?/.exec(text) ?? [];
  const time = clock && readClock(clock);
  if (day === text.trim() && kind === 'dateTime' && !dates) {
    refuse('The cell has no time of day. To send midnight, add --date-format YYYY-MM-DD.');
  }
  if (day === text.trim()) return fitDate(day, kind, refuse);
  if (day !== undefined) return time ? fitDate(`${day}T${time}`, kind, refuse) : text;
  if (!/\d/.test(text)) return text;
  return refuse(
    dates
      ? `The date is not spelled like ${dates.example}, as --date-format says.`
      : 'The date is not spelled like 2031-04-05. Say how the file spells dates, as in --date-format DD/MM/YYYY.',
  );
}

/** To a spreadsheet, a day and its midnight are the same. */
function fitDate(text: string, kind: ValueKind | undefined, refuse: Refuse): string {
  if (kind === 'dateTime') return text.includes('T') ? text : `${text}T00:00:00`;
  if (kind !== 'date') return text;
  const day = text.replace(/T00:00:00(?:\.0+)?$/, '');
  return day.includes('T') ? refuse('The cell has a time of day, where a date alone is due.') : day;
}
