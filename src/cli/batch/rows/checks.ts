// Keeps a table that is not what it seems from being sent as if it were.
import { ValidationError } from '../../../common/errors.js';

type Cells = readonly string[];

const NUMBER_OR_DATE = /^[+-]?\d[\d.,:/-]*$/;

/** Refuses a title, or a first row of data, in the place of the header. `keys` is what the names have become. */
export function checkHeader(names: Cells, keys: Cells, row: number, rows: readonly { readonly cells: Cells }[]): void {
  if (rows.length > 0 && rows.every(({ cells }) => firstUnnamed(cells, names) >= 0)) {
    throw new ValidationError(
      `Row ${row} does not name all the columns. Name them, or if it is a title, give the header's number with --header-row.`,
    );
  }
  const column = keys.findIndex((key) => NUMBER_OR_DATE.test(key));
  if (column >= 0) {
    throw new ValidationError(
      `Row ${row} has a value where the name of column ${column + 1} is due. Add a header, or give its number with --header-row.`,
    );
  }
}

/** Refuses a row whose cells may be in the wrong columns, and the header again, as in files that were joined. */
export function checkCells(cells: Cells, names: Cells, delimiter: string): void {
  const width = names.findLastIndex(Boolean) + 1;
  if (cells.length < width) {
    throw new ValidationError(
      `The row has ${cells.length} cells, and the header ${width}. Add delimiters for the empty ones.`,
    );
  }
  const unnamed = firstUnnamed(cells, names);
  if (unnamed >= 0) {
    throw new ValidationError(
      `Cell ${unnamed + 1} is in no column. If a value holds ${JSON.stringify(delimiter)}, put it in double quotes.`,
    );
  }
  if (cells.every((cell, index) => cell.trim() === (names[index] ?? ''))) {
    throw new ValidationError('The row repeats the header. Remove it.');
  }
}

function firstUnnamed(cells: Cells, names: Cells): number {
  return cells.findIndex((cell, index) => cell.trim() !== '' && !names[index]);
}
