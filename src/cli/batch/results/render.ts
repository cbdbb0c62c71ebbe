// The two forms of the results, each written from the journal.
import type { Shape } from '../../client/shape.js';
import { Fields, type Spell } from '../fields.js';
import type { Rows } from '../rows/row.js';
import { isNumberKind } from '../rows/table/spelling.js';
import type { Journal } from './journal.js';
import { outcomeOf, type Result } from './result.js';

const MAX_ERROR_LENGTH = 30_000;
/** What any spreadsheet may take for the start of a formula, also in the wide forms of East Asian keyboards. */
const FORMULA_START = /^[\s\p{C}]*[=+\-@＝＋－＠]|^[\t\r\n]/u;
const NUMBER = /^[+-]?\d+(?:[.,]\d+)?(?:e[+-]?\d+)?$/i;
/** A formula that can call something. A phone number or `@id` in the user's own columns stays as it was. */
const CALLS = /^[\s\p{C}]*[=＝]|[\p{L}\d_][(（]|\p{L}\s+[(（]|[|!]/u;

/** A line for each row that has a result, but for those that `skips` names. */
export function* jsonLines(journal: Journal, skips = (_row: number) => false): Generator<string> {
  for (const row of journal.ledger.rows()) if (!skips(row)) yield `${journal.lineOf(row)}\n`;
}

export interface TableStyle {
  /** What the WSDL says of a result, which tells its decimals from its text. */
  readonly shape: Shape | undefined;
  readonly decimalMark: string | undefined;
  /** Without a byte order mark, Excel reads UTF-8 in a code page. */
  readonly withMark: boolean;
}

/** Each row of the input, in its order, with its outcome and its result's fields. */
export async function* csvLines(journal: Journal, rows: Rows, style: TableStyle): AsyncGenerator<string> {
  const resultOf = (row: number): Result | undefined => JSON.parse(journal.lineOf(row) ?? 'null') ?? undefined;
  const fields = new Fields('result', true, spellIn(style));
  for (const row of journal.ledger.rows()) {
    if (journal.outcomeOf(row) === 'ok') fields.add(contentOf(resultOf(row)));
  }
  const lineOf = (own: readonly string[], added: readonly string[]): string => {
    const cells = [...own.map((text) => (CALLS.test(text) ? defused(text) : text)), ...added.map(defused)];
    return `${cells.map((text) => quoted(text, rows.delimiter)).join(rows.delimiter)}\r\n`;
  };
  const header = await rows.header();
  const added = ['outcome', 'error', ...fields.names()].map((name) => freeName(name, header));
  yield (style.withMark ? '\uFEFF' : '') + lineOf(header, added);
  for await (const row of rows.read()) {
    const result = resultOf(row.number);
    const error = result?.error?.message.slice(0, MAX_ERROR_LENGTH) ?? '';
    yield lineOf(row.cells(), [result ? outcomeOf(result) : 'not sent', error, ...fields.cells(contentOf(result))]);
  }
}

function contentOf(result: Result | undefined): unknown {
  return result?.request === undefined ? result?.value : { request: result.request };
}

/** Where a comma is the decimal mark, a spreadsheet reads `1.250` as more than a thousand and `12.10` as a date. */
function spellIn({ shape, decimalMark = '.' }: TableStyle): Spell {
  return (value, path) => {
    const text = String(value);
    const isDecimal = decimalMark !== '.' && text.includes('.') && NUMBER.test(text);
    const isNumber = isDecimal && (typeof value === 'number' || isNumberKind(shape?.(path).kind));
    return isNumber ? text.replace('.', decimalMark) : text;
  };
}

/** The input may be the results of another run. */
function freeName(name: string, taken: readonly string[]): string {
  return taken.includes(name) ? freeName(`${name}_`, taken) : name;
}

function defused(text: string): string {
  return FORMULA_START.test(text) && !NUMBER.test(text) ? `'${text}` : text;
}

/** Every usual delimiter is quoted, since a spreadsheet may split at its own country's, and so start a formula. */
function quoted(text: string, delimiter: string): string {
  const isBare = !/["\r\n,;\t|]|^\s|\s$/.test(text) || NUMBER.test(text);
  return isBare && !text.includes(delimiter) ? text : `"${text.replaceAll('"', '""')}"`;
}
