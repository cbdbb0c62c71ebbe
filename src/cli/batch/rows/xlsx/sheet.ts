import { buffer } from 'node:stream/consumers';
import { readSheet } from 'read-excel-file/node';
import { ValidationError } from '../../../../common/errors.js';
import { messageOf } from '../../../../common/logging.js';
import { writeDecimal } from '../../../../xml/values/values.js';
import type { InputFile } from '../input-file.js';
import type { Cell, Line, TypedCell } from '../table/cell.js';
import type { Table } from '../table/table.js';
import { Oversights } from './oversights.js';
import { findSheet } from './workbook.js';

const DAY = 86_400_000;
/** The day 0 of each calendar. A time of day is a date on it. */
const EPOCHS = [Date.UTC(1899, 11, 30), Date.UTC(1904, 0, 1)];
/** Excel counts a 29 February 1900, so programs disagree on the days before it. */
const FIRST_SURE_DAY = Date.UTC(1900, 2, 1);
const HIDDEN = 'The row is hidden, or filtered out. Show it to send it, or else delete it.';

/** A sheet of an .xlsx workbook, with each cell of its own type. */
export async function sheetTable(file: InputFile, name: string | undefined): Promise<Table> {
  const bytes = await buffer(file.bytes());
  try {
    const sheet = findSheet(bytes, file.path, name);
    const oversights = new Oversights(sheet);
    const epoch = EPOCHS[Number(/^(?:1|true)$/.test(sheet.date1904 ?? ''))] as number;
    const rows: readonly (readonly unknown[])[] = await readSheet(bytes, sheet.position, { trim: false });
    return { lines: () => linesOf(rows, oversights, epoch) };
  } catch (cause) {
    if (cause instanceof ValidationError) throw cause;
    const advice = 'Open it in a spreadsheet and save it again, as .xlsx or as CSV.';
    throw new ValidationError(`${file.path} cannot be read as a workbook (${messageOf(cause)}). ${advice}`, { cause });
  }
}

function* linesOf(rows: readonly (readonly unknown[])[], oversights: Oversights, epoch: number): Generator<Line> {
  let [height, width] = [rows.length, rows[0]?.length ?? 0];
  for (const [number, notes] of oversights.notes) {
    for (const [index, note] of notes) {
      if (typeof note !== 'number') [height, width] = [Math.max(height, number), Math.max(width, index + 1)];
    }
  }
  for (let number = 1; number <= height; number += 1) {
    const notes = oversights.notes.get(number);
    const cells = Array.from({ length: width }, (_, index): Cell => {
      const [value, note] = [rows[number - 1]?.[index], notes?.get(index)];
      if (typeof note === 'object') return note;
      if (value === null || value === undefined) return '';
      if (typeof value === 'string') return value;
      if (typeof value === 'number') return numberCell(value, note);
      if (typeof value === 'boolean') return { type: 'boolean', text: String(value) };
      return dateCell(Number(value) + oversights.dateShift, epoch);
    });
    yield { number, cells, problem: oversights.hiddenRows.has(number) ? HIDDEN : undefined };
  }
}

/**
 * A cell holds a double, and its shortest spelling is what was typed. A sum such as 0.1 + 0.2 is off in the 17th digit,
 * which a spreadsheet never shows; that is dropped where it leaves a clearly shorter number.
 */
function numberCell(value: number, digits = 0): TypedCell {
  const shown = Number(value.toPrecision(15));
  const isNoise = Math.abs(value) < 1e12 && shown === Number(value.toPrecision(14));
  const text = writeDecimal(isNoise ? shown : value);
  return { type: 'number', text: /^\d+$/.test(text) ? text.padStart(digits, '0') : text };
}

function dateCell(read: number, epoch: number): TypedCell {
  // A fraction of a day seldom comes out at the very second.
  const second = Math.round(read / 1000) * 1000;
  const time = Math.abs(read - second) <= 1 ? second : read;
  const isClock = time >= epoch && time < epoch + DAY;
  if (!isClock && !(time >= FIRST_SURE_DAY && time < Date.UTC(10_000, 0, 1))) {
    const problem = 'The cell is formatted as a date or time, and holds none between March 1900 and the year 9999.';
    return { type: 'problem', text: '####', problem };
  }
  const text = new Date(time).toISOString().replace(/(?:\.000)?Z$/, '');
  if (isClock) return { type: 'time', text: text.slice(11) };
  return time % DAY === 0 ? { type: 'date', text: text.slice(0, 10) } : { type: 'dateTime', text };
}
