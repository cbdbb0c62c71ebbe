import { CsvError, parse } from 'csv-parse/sync';
import { ValidationError } from '../../../common/errors.js';
import { suggest } from '../../../common/near-names.js';
import { checkCells, checkHeader } from './checks.js';
import { inputMaker } from './columns.js';
import type { Row } from './row.js';

const DELIMITERS = [',', ';', '\t', '|'];

export interface CsvOptions {
  /** Default: what a `sep=` line says, or else the one that the header uses. */
  readonly delimiter?: string | undefined;
  /** The number of the header's row. Default: the first that is not empty. */
  readonly headerRow?: number | undefined;
  /** The keys for columns that have other names. An empty key skips its column. Default: none. */
  readonly columns?: ReadonlyMap<string, string> | undefined;
  /** Columns are XML-RPC parameters, in their order. */
  readonly positional: boolean;
}

/** The rows below the header, without the empty ones, numbered as a spreadsheet shows them. */
export function csvRows(whole: string, options: CsvOptions): Row[] {
  const [hint = '', hinted] = /^"?sep=(.)"?[,;\t]*(?:\r\n|[\r\n])/i.exec(whole) ?? [];
  const text = whole.slice(hint.length).replace(/\cZ$/, '');
  const delimiter =
    options.delimiter?.replace(/^(?:\\t|tab)$/, '\t') ?? hinted ?? detectDelimiter(headerLine(text, options.headerRow));
  const records = parseRecords(text, delimiter, isPadded(headerLine(text, options.headerRow), delimiter));
  const isEmpty = (cells: readonly string[]): boolean => cells.every((cell) => cell.trim() === '');
  const headerIndex =
    options.headerRow === undefined ? records.findIndex((cells) => !isEmpty(cells)) : options.headerRow - 1;
  const header = records[headerIndex];
  if (!header) return [];
  const names = header.map((name) => name.trim());
  const rows = records
    .map((cells, index) => ({ cells, number: index + 1 }))
    .slice(headerIndex + 1)
    .filter(({ cells }) => !isEmpty(cells));
  const keys = keysOf(names, options.columns);
  checkHeader(names, keys, headerIndex + 1, rows);
  const makeInput = inputMaker(keys, options.positional);
  return rows.map(({ cells, number }) => ({
    number,
    input() {
      checkCells(cells, names, delimiter);
      return makeInput(cells);
    },
  }));
}

function keysOf(names: readonly string[], columns: CsvOptions['columns']): string[] {
  const absent = [...(columns?.keys() ?? [])].find((name) => !names.includes(name));
  if (absent === undefined) return names.map((name) => columns?.get(name) ?? name);
  throw new ValidationError(`The file has no column ${JSON.stringify(absent)}. ${suggest(absent, names)}`);
}

function parseRecords(text: string, delimiter: string, ltrim: boolean): string[][] {
  try {
    return parse(text, { delimiter, ltrim, record_delimiter: ['\r\n', '\n', '\r'], relax_column_count: true });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    // The parser's own message quotes the cell.
    const problem = error.code === 'CSV_QUOTE_NOT_CLOSED' ? 'a quote is never closed' : 'a quote is out of place';
    throw new ValidationError(
      `The CSV cannot be read at row ${Number(error.records) + 1}: ${problem}. A cell with a quote in it goes in quotes, with the inner one doubled.`,
    );
  }
}

/** The header's line, with what is quoted masked. */
function headerLine(text: string, headerRow = 1): string {
  const lines = text
    .slice(0, 65_536)
    .replace(/"[^"]*"/g, 'x')
    .split(/\r\n|[\r\n]/);
  return lines.slice(headerRow - 1).find((line) => /[^\s,;|]/.test(line)) ?? '';
}

/** Whether a space follows each delimiter, as when a person types the file. It is then no part of the cells. */
function isPadded(header: string, delimiter: string): boolean {
  const later = header.split(delimiter).slice(1);
  return delimiter.trim() !== '' && later.length > 0 && later.every((name) => name.startsWith(' '));
}

/** No key holds a delimiter, so the header shows which one is in use. With one column there is none to see. */
function detectDelimiter(header: string): string {
  const counts = DELIMITERS.map((delimiter) => header.split(delimiter).length);
  return DELIMITERS[counts.indexOf(Math.max(...counts))] as string;
}
