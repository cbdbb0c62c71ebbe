import { ValidationError } from '../../../common/errors.js';
import { isRecord } from '../../../wsdl/codec/write/output.js';
import { exactNumber } from '../../client/input.js';
import type { Shape } from '../../client/shape.js';
import type { BatchFlags } from '../flags.js';
import type { InputFormat } from '../formats.js';
import type { InputFile } from './input-file.js';
import { jsonLinesRows } from './jsonl.js';
import type { Row, Rows } from './row.js';
import { tableRows } from './table/table.js';

/** Reads a file through, and refuses it if it is broken. */
export async function openRows(
  file: InputFile,
  format: InputFormat,
  operation: { readonly name: string; readonly shape: Shape | undefined },
  flags: BatchFlags,
): Promise<Rows> {
  const { numberFormat: numbers, dateFormat: dates, headerRow } = flags;
  if (flags.sheet !== undefined && format !== 'xlsx') throw new ValidationError('--sheet is for an .xlsx workbook.');
  let rows: Rows | undefined;
  if (format === 'jsonl') {
    if (numbers || dates) throw new ValidationError('--number-format and --date-format are not for JSON Lines.');
    rows = await jsonLinesRows(() => file.text(flags.encoding), exactNumber(flags));
  } else {
    const table =
      format === 'csv'
        ? (await import('./csv.js')).csvTable(file, flags)
        : await (await import('./xlsx/sheet.js')).sheetTable(file, flags.sheet);
    rows = await tableRows(table, {
      operation: operation.name,
      shape: operation.shape,
      xmlrpc: flags.xmlrpc === true,
      prefixes: flags.prefix?.map(([prefix]) => prefix) ?? [],
      keys: new Map(flags.column),
      headerRow,
      numbers,
      dates,
    });
  }
  if (rows?.count) return rows;
  throw new ValidationError(`${file.path} has no rows to call with. A table needs a header and a row below it.`);
}

/** Gives a row's whole input: its own, over what `--common` holds. */
export function withCommon(common: unknown, xmlrpc: boolean): (row: Row) => unknown {
  if (common === undefined) return (row) => row.input();
  if (xmlrpc) return (row) => [common, row.input()].flat();
  if (!isRecord(common)) throw new ValidationError('--common must be a JSON object.');
  return (row) => overlay(common, row.input());
}

function overlay(base: unknown, own: unknown): unknown {
  if (!isRecord(base) || !isRecord(own)) return own;
  const merged = new Map(Object.entries(base));
  for (const [key, value] of Object.entries(own)) merged.set(key, overlay(merged.get(key), value));
  return Object.fromEntries(merged);
}
