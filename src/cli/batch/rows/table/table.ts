import { ValidationError } from '../../../../common/errors.js';
import { suggest } from '../../../../common/near-names.js';
import type { Row, Rows } from '../row.js';
import { type Cell, isBlank, type Line, textOf } from './cell.js';
import { Column, type Destination } from './column.js';
import type { DateFormat } from './dates.js';
import { inputMaker } from './input.js';
import type { NumberFormat } from './numbers.js';
import { isDateKind, isNumberKind } from './spelling.js';
import { Survey } from './survey.js';
import { Totals } from './totals.js';

const NUMBER_OR_DATE = /^[+-]?\d[\d.,:/T-]*$/;

/** A CSV file or a sheet. */
export interface Table {
  /** Absent for a sheet. */
  readonly delimiter?: string | undefined;
  /** Reads it anew. */
  lines(): AsyncIterable<Line> | Iterable<Line>;
}

export interface TableOptions extends Destination {
  /** The number of the header's row. Default: the first that is not empty. */
  readonly headerRow?: number | undefined;
  /** The keys for columns that have other names. An empty key skips its column. */
  readonly keys: ReadonlyMap<string, string>;
  readonly numbers?: NumberFormat | undefined;
  readonly dates?: DateFormat | undefined;
}

/** The rows below the header, without the empty ones. `undefined` if there is not even a header. */
export async function tableRows(table: Table, options: TableOptions): Promise<Rows | undefined> {
  const { headerRow, numbers, dates } = options;
  const { delimiter } = table;
  const isEmpty = ({ cells }: Line): boolean => cells.every(isBlank);
  const totals = new Totals();
  let header: { number: number; names: string[]; survey: Survey } | undefined;
  for await (const line of table.lines()) {
    if (header) {
      if (isEmpty(line)) continue;
      header.survey.add(line.cells);
      totals.add(line);
    } else if (headerRow === undefined ? !isEmpty(line) : line.number === headerRow) {
      const names = line.cells.map((cell) => textOf(cell).trim());
      header = { number: line.number, names, survey: new Survey(names, delimiter) };
    }
  }
  if (!header) return undefined;

  const { number: above, names, survey } = header;
  const columns = columnsOf(names, above, survey, options);
  if (delimiter !== undefined && !options.shape) refuseIdleSpelling(columns, options);
  const makeInput = inputMaker(columns, options.xmlrpc);
  const numeric = columns.filter(({ kind }) => isNumberKind(kind));
  const hasDecimalPoints = survey.hasDecimalPoints(numeric.map(({ index }) => index));
  const inputOf = ({ number, cells, problem }: Line): unknown => {
    if (problem !== undefined) throw new ValidationError(problem);
    survey.check(cells);
    if (totals.rows.has(number)) throw new ValidationError('The row holds the totals of those above. Remove it.');
    if (columns.length > 0 && columns.every(({ index }) => cells[index] === '')) {
      throw new ValidationError('The row has values only in columns that are not sent. Remove it.');
    }
    return makeInput(cells, { numbers, dates, hasDecimalPoints });
  };
  const last = names.findLastIndex(Boolean);
  const shown = (cells: readonly Cell[]): string[] => {
    const texts = cells.map((cell) => shownText(cell, numbers));
    // Cells in no column join the last, so that the results stay under their own names.
    const rest = texts.slice(last, texts.findLastIndex(Boolean) + 1).join(delimiter ?? ' ');
    return [...Array.from({ length: last }, (_, index) => texts[index] ?? ''), rest];
  };
  return {
    count: survey.count,
    delimiter: delimiter ?? (numbers?.decimalMark === ',' ? ';' : ','),
    header: async () => shown(names),
    async *read(): AsyncGenerator<Row> {
      for await (const line of table.lines()) {
        if (line.number <= above || isEmpty(line)) continue;
        yield { number: line.number, input: () => inputOf(line), cells: () => shown(line.cells) };
      }
    },
  };
}

function shownText(cell: Cell, numbers: NumberFormat | undefined): string {
  const isNumber = typeof cell === 'object' && cell.type === 'number';
  return isNumber && numbers ? cell.text.replace('.', numbers.decimalMark) : textOf(cell);
}

/** Refuses a header that would make every row fail, or be misread. */
function columnsOf(names: readonly string[], row: number, survey: Survey, options: TableOptions): Column[] {
  const absent = [...options.keys.keys()].find((name) => !names.includes(name));
  if (absent !== undefined) {
    throw new ValidationError(`The file has no column ${JSON.stringify(absent)}. ${suggest(absent, names)}`);
  }
  if (survey.count > 0 && !survey.fitsHeader) {
    throw new ValidationError(
      `Row ${row} does not name all the columns. Name them, or if it is a title, give the header's number with --header-row.`,
    );
  }
  const keys = names.map((name) => options.keys.get(name) ?? name);
  const value = keys.findIndex((key) => NUMBER_OR_DATE.test(key));
  if (value >= 0) {
    throw new ValidationError(
      `Row ${row} has a value where the name of column ${value + 1} is due. Add a header, or give its number with --header-row.`,
    );
  }
  const columns = keys.flatMap((key, index) => (key === '' ? [] : [new Column(key, index, options)]));
  const misnamed = columns.filter(({ misnomer, index }) => misnomer && survey.filled.has(index));
  if (misnamed[0]) {
    const problems = misnamed.slice(0, 10).map(({ misnomer }) => misnomer);
    const name = names[misnamed[0].index];
    const mend = `Give a column its key with --column '${name}=Key', or skip it with --column '${name}='.`;
    const isTitle = columns.every(({ misnomer }) => misnomer);
    const title = isTitle ? ` If row ${row} is not the header, give its number with --header-row.` : '';
    throw new ValidationError(`${problems.join('\n')}\n${mend}${title}`);
  }
  return columns;
}

/** Without a WSDL every column is text until its name says otherwise, so a stated spelling could go unused. */
function refuseIdleSpelling(columns: readonly Column[], { numbers, dates }: TableOptions): void {
  const refuse = (flag: string, example: string): never => {
    throw new ValidationError(
      `No column is known to hold what ${flag} describes. Name the type of those that do, as in --column '${example}'.`,
    );
  };
  if (numbers && !columns.some(({ kind }) => isNumberKind(kind))) refuse('--number-format', 'Sum=Sum:decimal');
  if (dates && !columns.some(({ kind }) => isDateKind(kind))) refuse('--date-format', 'Due=Due:date');
}
