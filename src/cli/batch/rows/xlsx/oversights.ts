// What read-excel-file passes over in silence. It reads an error, a formula that was never calculated and the rest of
// a merged cell as empty, so that the row would go without that value. It shows hidden rows, drops the zeros of a
// format such as 00000, and misses the 1904 calendar as LibreOffice announces it.
import packages from '../../../../common/packages.cjs';
import { createDecoder } from '../../../../xml/read/decode.js';
import { localNameOf } from '../../../../xml/values/names.js';
import type { TypedCell } from '../table/cell.js';
import type { StoredSheet } from './workbook.js';

const PIECE_BYTES = 64 * 1024;
const MAX_MERGED_CELLS = 1_000_000;
const FROM_1900_TO_1904 = 1462 * 86_400_000;

/** A cell that cannot be sent, or the number of digits that it is shown with. */
type Note = TypedCell | number;

export class Oversights {
  /** By the row's number, and then the column's index. */
  readonly notes = new Map<number, Map<number, Note>>();
  readonly hiddenRows = new Set<number>();
  /** The milliseconds by which dates are read too early. */
  readonly dateShift: number;
  #mergedCells = 0;

  constructor({ xml, formats, date1904 }: StoredSheet) {
    this.dateShift = date1904 === 'true' ? FROM_1900_TO_1904 : 0;
    const parser = new (packages.saxes().SaxesParser)();
    let cell: Record<string, string | undefined> = {};
    let [inside, value, isFormula] = ['', undefined as string | undefined, false];
    parser.on('opentag', ({ name, attributes }) => {
      inside = localNameOf(name);
      if (inside === 'c') [cell, value, isFormula] = [attributes, undefined, false];
      else if (inside === 'v' || inside === 'is') value = '';
      else if (inside === 'f') isFormula = true;
      else if (inside === 'mergeCell') this.#merge(attributes.ref ?? '');
      else if (inside === 'row' && /^(?:1|true)$/.test(attributes.hidden ?? '')) {
        this.hiddenRows.add(Number(attributes.r));
      }
    });
    parser.on('text', (text) => {
      if (inside === 'v' || inside === 't') value += text;
    });
    parser.on('closetag', ({ name }) => {
      inside = '';
      if (localNameOf(name) !== 'c') return;
      const note = noteOn(cell.t, value, isFormula, formats[Number(cell.s)]);
      if (note !== undefined) this.#note(...placeOf(cell.r ?? ''), note);
    });
    const decode = createDecoder(xml);
    for (let at = 0; at < xml.length; at += PIECE_BYTES) parser.write(decode(xml.subarray(at, at + PIECE_BYTES)));
    parser.write(decode()).close();
  }

  /** A cell that spans rows seems to belong to each of them, and has a value only in the first. */
  #merge(range: string): void {
    const [from = '', to = from] = range.split(':');
    const [[top, column], [bottom]] = [placeOf(from), placeOf(to)];
    const note = problem('(merged)', 'The cell is merged with the one above. Unmerge them, and fill each in.');
    for (let row = top + 1; row <= bottom; row += 1) {
      if (++this.#mergedCells > MAX_MERGED_CELLS) throw new RangeError('It has too many merged cells.');
      this.#note(row, column, note);
    }
  }

  #note(row: number, column: number, note: Note): void {
    this.notes.set(row, (this.notes.get(row) ?? new Map()).set(column, note));
  }
}

function noteOn(
  type: string | undefined,
  value: string | undefined,
  isFormula: boolean,
  format = '',
): Note | undefined {
  if (type === 'e') return problem(value || '#ERROR', 'The cell shows an error. Mend its formula.');
  if (isFormula && (type === 'str' ? value === undefined : !value)) {
    return problem('(formula)', 'The formula has no result yet. Open the file in a spreadsheet, and save it.');
  }
  return /^00+$/.test(format) ? format.length : undefined;
}

function problem(text: string, reason: string): TypedCell {
  return { type: 'problem', text, problem: reason };
}

/** The row's number and the column's index of a name such as `AB12`. */
function placeOf(name: string): [row: number, column: number] {
  const [, letters = '', row] = /^([A-Z]{1,3})(\d+)$/.exec(name) ?? [];
  return [Number(row), [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1];
}
