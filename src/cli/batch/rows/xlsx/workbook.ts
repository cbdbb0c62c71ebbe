import { posix } from 'node:path';
import { getHeapStatistics } from 'node:v8';
import { unzipSync } from 'fflate';
import { asBuffer } from '../../../../common/bytes.js';
import { ValidationError } from '../../../../common/errors.js';
import { listOf, suggest } from '../../../../common/near-names.js';
import { decodeXml } from '../../../../xml/read/decode.js';
import { parseXml } from '../../../../xml/read/reader.js';
import type { XmlElement } from '../../../../xml/tree/tree.js';

/** The heap that reading takes for each byte of a workbook's XML, with room to spare. */
const HEAP_PER_BYTE = 8;
/** read-excel-file copies all its rows for each piece that it parses, and runs out of stack at about twice as many. */
const MAX_ROWS = 120_000;

/** One sheet of a workbook, as it is stored. */
export interface StoredSheet {
  /** Its place among the sheets, from 1. */
  readonly position: number;
  readonly xml: Buffer;
  /** The format code of each cell style, where it is not a built-in one. */
  readonly formats: readonly (string | undefined)[];
  /** How the workbook says that its days count from 1904, if it does. */
  readonly date1904: string | undefined;
}

/** The sheet of that name, or else the only visible one that holds anything. */
export function findSheet(bytes: Buffer, path: string, name: string | undefined): StoredSheet {
  const parts = unpack(bytes, path);
  const root = (part: string): XmlElement | undefined => parts[part] && parseXml(decodeXml(parts[part])).elements()[0];
  const workbook = root('xl/workbook.xml');
  if (!workbook) throw new ValidationError(`${path} is no .xlsx workbook. Save it as one, or as CSV (UTF-8).`);
  const relations = children(root('xl/_rels/workbook.xml.rels'), 'Relationship');
  const partOf = (relation: XmlElement | undefined): string =>
    posix.resolve('/xl', relation?.attribute('Target') ?? '').slice(1);

  const sheets = children(workbook, 'sheets', 'sheet').map((sheet, index) => {
    const id = sheet.attributes.find((attribute) => attribute.name.localName === 'id')?.value;
    const xml = asBuffer(parts[partOf(relations.find((one) => one.attribute('Id') === id))] ?? new Uint8Array());
    const isVisible = (sheet.attribute('state') ?? 'visible') === 'visible';
    return { name: sheet.attribute('name') ?? '', position: index + 1, xml, isVisible };
  });
  const names = (some: typeof sheets): string[] => some.map((sheet) => sheet.name);
  const filled = sheets.filter(({ isVisible, xml }) => isVisible && VALUE_ENDS.some((end) => xml.includes(end)));
  if (name === undefined && filled.length > 1) {
    throw new ValidationError(`${path} has several sheets. Choose one with --sheet: ${listOf(names(filled))}.`);
  }
  const sheet = name === undefined ? filled[0] : sheets.find((one) => one.name === name);
  if (!sheet) {
    throw new ValidationError(
      name === undefined
        ? `${path} has no rows to call with.`
        : `${path} has no sheet ${JSON.stringify(name)}. ${suggest(name, names(sheets))}`,
    );
  }
  if (countRows(sheet.xml) > MAX_ROWS) throw tooLarge(path, `has more than ${MAX_ROWS} rows`);

  const styles = root(partOf(relations.find((one) => one.attribute('Type')?.endsWith('/styles'))));
  const codes = new Map(
    children(styles, 'numFmts', 'numFmt').map((one) => [one.attribute('numFmtId'), one.attribute('formatCode')]),
  );
  const formats = children(styles, 'cellXfs', 'xf').map((style) => codes.get(style.attribute('numFmtId')));
  return { ...sheet, formats, date1904: children(workbook, 'workbookPr')[0]?.attribute('date1904') };
}

const VALUE_ENDS = ['</v>', ':v>', '</is>', ':is>'];

function unpack(bytes: Buffer, path: string): Partial<Record<string, Uint8Array>> {
  let room = getHeapStatistics().heap_size_limit / HEAP_PER_BYTE;
  return unzipSync(bytes, {
    filter({ name, originalSize }) {
      if (!/\.(?:xml|rels)$/.test(name)) return false;
      room -= originalSize;
      if (room >= 0) return true;
      throw tooLarge(path, 'is too large to hold in memory');
    },
  });
}

function countRows(xml: Buffer): number {
  let count = 0;
  for (let at = xml.indexOf('row '); at >= 0; at = xml.indexOf('row ', at + 1)) {
    if (/[<:]/.test(xml.toString('latin1', at - 1, at))) count += 1;
  }
  return count;
}

function tooLarge(path: string, how: string): ValidationError {
  return new ValidationError(`${path} ${how}. Save it as CSV, which is read row by row.`);
}

function children(parent: XmlElement | undefined, ...path: string[]): XmlElement[] {
  return path.reduce(
    (found, name) => found.flatMap((one) => one.elements().filter((child) => child.name.localName === name)),
    parent ? [parent] : [],
  );
}
