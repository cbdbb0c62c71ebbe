import { pipeline } from 'node:stream';
import { CsvError, parse } from 'csv-parse';
import { ValidationError } from '../../../common/errors.js';
import type { InputFile } from './input-file.js';
import type { Line } from './table/cell.js';
import type { Table } from './table/table.js';

const DELIMITERS = [',', ';', '\t', '|'];

export interface CsvOptions {
  readonly encoding?: string | undefined;
  /** Default: what a `sep=` line says, or else the one that the header uses. */
  readonly delimiter?: string | undefined;
  readonly headerRow?: number | undefined;
}

export function csvTable(file: InputFile, options: CsvOptions): Table {
  if (options.delimiter === '') throw new ValidationError('--delimiter cannot be empty.');
  const opening = file.opening(options.encoding);
  const [hint = '', hinted] = /^"?sep=(.)"?[,;\t]*(?:\r\n|[\r\n])/i.exec(opening) ?? [];
  const header = headerLine(opening.slice(hint.length), options.headerRow);
  const delimiter = options.delimiter?.replace(/^(?:\\t|tab)$/, '\t') ?? hinted ?? detectDelimiter(header);
  const ltrim = isPadded(header, delimiter);
  return { delimiter, lines: () => linesOf(trimmed(file.text(options.encoding), hint.length), delimiter, ltrim) };
}

async function* linesOf(text: AsyncIterable<string>, delimiter: string, ltrim: boolean): AsyncGenerator<Line> {
  const parser = parse({ delimiter, ltrim, record_delimiter: ['\r\n', '\n', '\r'], relax_column_count: true });
  let number = 0;
  try {
    // A failure of either side reaches the loop.
    for await (const cells of pipeline(text, parser, () => {})) yield { number: ++number, cells };
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    // The parser's own message quotes the cell.
    const problem = error.code === 'CSV_QUOTE_NOT_CLOSED' ? 'a quote is never closed' : 'a quote is out of place';
    throw new ValidationError(
      `The CSV cannot be read at row ${Number(error.records) + 1}: ${problem}. A cell with a quote in it goes in quotes, with the inner one doubled.`,
    );
  }
}

/** The text without its first characters, and without the end mark of DOS. */
async function* trimmed(text: AsyncIterable<string>, skipped: number): AsyncGenerator<string> {
  let held: string | undefined;
  for await (const piece of text) {
    if (piece === '') continue;
    if (held) yield held;
    held = held === undefined ? piece.slice(skipped) : piece;
  }
  if (held) yield held.replace(/\cZ$/, '');
}

/** The header's line, with what is quoted masked. */
function headerLine(text: string, headerRow = 1): string {
  const lines = text.replace(/"[^"]*"/g, 'x').split(/\r\n|[\r\n]/);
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
