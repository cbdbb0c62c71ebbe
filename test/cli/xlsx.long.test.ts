import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { readSheet } from 'read-excel-file/node';
import { expect, test } from 'vitest';
import { ROOT } from '../wsdl/support.js';
import { bank, cli, lines, serveEcho } from './support.js';

const WRITTEN = join(ROOT, 'fixtures/cli/payments.xlsx');
const MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';
const RELATIONS = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
const failing = (text: string) => expect.stringContaining(text);

const text = (value: string) => `t="inlineStr"><is><t>${value}</t></is>`;
const number = (value: string | number, style = 0) => `s="${style}"><v>${value}</v>`;
const date = (value: number) => number(value, 1);
const row = (index: number, cells: string[], attributes = '') =>
  `<row r="${index}" ${attributes}>${cells.map((cell, at) => cell && `<c r="${'ABCD'[at]}${index}" ${cell}</c>`).join('')}</row>`;
const sheet = (header: string[], rows: string[][]) =>
  `<sheetData>${[header.map(text), ...rows].map((cells, index) => row(index + 1, cells)).join('')}</sheetData>`;

function workbook(sheets: Record<string, string>, properties = '') {
  const names = Object.keys(sheets);
  const relation = (id, type, target) => `<Relationship Id="${id}" Type="${RELATIONS}/${type}" Target="${target}"/>`;
  const parts = {
    'xl/workbook.xml': `<workbook ${MAIN} xmlns:r="${RELATIONS}"><workbookPr ${properties}/><sheets>${names.map((name, index) => `<sheet name="${name}" sheetId="${index + 1}" r:id="r${index}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${names.map((_, index) => relation(`r${index}`, 'worksheet', `worksheets/s${index}.xml`)).join('')}${relation('s', 'styles', 'styles.xml')}</Relationships>`,
    'xl/styles.xml': `<styleSheet ${MAIN}><numFmts><numFmt numFmtId="164" formatCode="00000"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="164"/></cellXfs></styleSheet>`,
    ...Object.fromEntries(
      names.map((name, index) => [`xl/worksheets/s${index}.xml`, `<worksheet ${MAIN}>${sheets[name]}</worksheet>`]),
    ),
  };
  return Buffer.from(zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, Buffer.from(xml)]))));
}

const rehearse = async (bytes: Uint8Array, ...flags: string[]) =>
  (await bank(bytes, { name: 'rows.xlsx' })).rehearse(...flags);
const column = (name: string, cells: string[], properties = '') =>
  rehearse(
    workbook(
      {
        Rows: sheet(
          [name],
          cells.map((cell) => [cell]),
        ),
      },
      properties,
    ),
  );

test('a workbook that XlsxWriter wrote gives each cell as its own type, whatever its format shows', async () => {
  expect(await rehearse(readFileSync(WRITTEN))).toEqual([
    'Id=007 Name=Zoë &amp; Søn Count=1000 Sum=1234.5 Paid=true Due=2031-04-05 At=2031-04-05T06:07:08 Time=18:30:00',
    'Id=00042 Name=Ann Count=3 Sum=1.005 Paid=false Due=2031-12-25 At=2031-12-25T00:00:00',
  ]);
});

test('XML-RPC gets those types too', async () => {
  const { stdout } = await cli(['batch', (await serveEcho()).url, 'pay', WRITTEN, '--xmlrpc', '-c', '1']);
  expect(lines(stdout)[0].value).toEqual([
    '007',
    'Zoë & Søn',
    1000,
    1234.5,
    true,
    '2031-04-05T00:00:00.000Z',
    '2031-04-05T06:07:08.000Z',
    '18:30:00',
  ]);
});

test('numbers are what was typed, without the noise of a double', async () => {
  const stored = [
    '1.1000000000000001',
    '0.30000000000000004',
    '1.2E-7',
    '88259496234518.56',
    '123456789012345',
    '0.33333333333333331',
  ];
  const sent = ['1.1', '0.3', '0.00000012', '88259496234518.56', '123456789012345', '0.3333333333333333'];
  expect(
    await column(
      'Sum',
      stored.map((value) => number(value)),
    ),
  ).toEqual(sent.map((value) => `Sum=${value}`));
});

test('a number past 15 digits fails, unless it is text', async () => {
  const cells = [number('4.11111111111111E+15'), number('9007199254740993'), text('9007199254740993')];
  for (const name of ['Serial', 'Id']) {
    expect(await column(name, cells)).toEqual([failing('15 digits'), failing('15 digits'), `${name}=9007199254740993`]);
  }
});

test('dates follow the calendar of the workbook, and a value of the wrong type fails', async () => {
  expect(await column('Due', [date(47943), date(47943.5), number(47943), date(12), text('05/04/2031')])).toEqual([
    'Due=2031-04-05',
    failing('time of day'),
    failing('holds a number'),
    failing('March 1900'),
    failing('--date-format'),
  ]);
  for (const spelling of ['1', 'true']) {
    expect(await column('Due', [date(46481)], `date1904="${spelling}"`)).toEqual(['Due=2031-04-05']);
    expect(await column('Time', [date(0.75)], `date1904="${spelling}"`)).toEqual(['Time=18:00:00']);
  }
  expect(await column('Sum', [date(47943), text('1.000')])).toEqual([failing('Op.Sum'), failing('--number-format')]);
});

test('a cell without a value of its own is not taken for an empty one', async () => {
  const cells = [
    't="e"><f>1/0</f><v>#DIV/0!</v>',
    '><f>A1</f>',
    '><f>A1</f><v></v>',
    't="str"><f>""</f><v></v>',
    '><f>1+1</f><v>2</v>',
    '',
  ];
  const rows = sheet(
    ['Id', 'Sum'],
    cells.map((cell) => [text('x'), cell]),
  );
  const bytes = workbook({ Rows: `${rows}<mergeCells><mergeCell ref="B6:B7"/></mergeCells>` });
  expect(await rehearse(bytes)).toEqual([
    failing('shows an error'),
    failing('no result'),
    failing('no result'),
    'Id=x',
    'Id=x Sum=2',
    failing('merged'),
  ]);
  // When the package tells of these itself, oversights.ts can go.
  expect((await readSheet(bytes)).slice(1, 4).map(([, sum]) => sum)).toEqual([null, null, null]);
  expect(await column('Sum', [number(1), 't="e"><v>#N/A</v>'])).toEqual(['Sum=1', failing('shows an error')]);
});

test('a hidden row is not sent, and rows keep their numbers', async () => {
  const rows = [row(2, [text('Id')]), row(3, [text('a')], 'hidden="1"'), row(7, [text('b')])];
  const { run } = await bank(workbook({ Rows: `<sheetData>${rows.join('')}</sheetData>` }));
  expect(lines((await run('-c', '1')).stdout)).toMatchObject([
    { row: 3, error: { message: failing('hidden') } },
    { row: 7, ok: true },
  ]);
});

test('the sheet is not guessed', async () => {
  const [march, april] = ['3', '4'].map((id) => sheet(['Id'], [[text(id)]]));
  const both = workbook({ March: march, April: april });
  expect(await rehearse(both)).toContain('--sheet: March, April');
  expect(await rehearse(both, '--sheet', 'April')).toEqual(['Id=4']);
  expect(await rehearse(both, '--sheet', 'Apirl')).toContain('Did you mean "April"');
  expect(await rehearse(workbook({ Empty: '<sheetData/>', April: april }))).toEqual(['Id=4']);
  expect(await rehearse(both.subarray(0, -30))).toContain('cannot be read as a workbook');
});

test('a sheet that is too long for the package is refused before it tries', async () => {
  const rows = `${row(1, [text('Id')])}${'<row r="2"/>'.repeat(120_000)}`;
  expect(await rehearse(workbook({ Rows: `<sheetData>${rows}</sheetData>` }))).toContain('Save it as CSV');
});
