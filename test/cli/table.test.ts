import { describe, expect, test } from 'vitest';
import { bank, cli, lines, serveEcho } from './support.js';

const rehearse = async (content: string, ...flags: string[]) => (await bank(content)).rehearse(...flags);
const failing = (text: string) => expect.stringContaining(text);
/** What one column's cells become, in a file with semicolons. */
const column = (name: string, cells: string[], ...flags: string[]) =>
  rehearse(`${name};Id\n${cells.map((cell) => `${cell};\n`).join('')}`, ...flags);

describe('numbers', () => {
  const GROUPED = ['1.000', '-1.250', '12.500', '1,000', '1.234,50', '1 000', "1'000", '1.000.000'];

  test.each(['Count', 'Serial', 'Sum', 'Rate', 'Via.Fee'])('grouped thousands fail in %s', async (name) => {
    expect(await column(name, GROUPED)).toEqual(GROUPED.map(() => failing('--number-format')));
  });

  test('what has one meaning is sent, and text stays text', async () => {
    expect(await column('Sum', ['750', '12.50', '0.125', '1234.567'])).toEqual([
      'Sum=750',
      'Sum=12.50',
      'Sum=0.125',
      'Sum=1234.567',
    ]);
    expect(await column('Name', ['1.000', '05/04/2031'], '--number-format', '1.234,5')).toEqual([
      'Name=1.000',
      'Name=05/04/2031',
    ]);
  });

  test('between commas, 1.250 is a decimal unless another number says otherwise', async () => {
    expect(await rehearse('Sum,Count\n1.250,7.0\n1,1.000\n')).toEqual([
      'Count=7 Sum=1.250',
      failing('--number-format'),
    ]);
    expect((await rehearse('Sum,Rate\n1.250,\n,"2,5"\n'))[0]).toContain('--number-format');
    expect(await rehearse('Id,Sum\nA,750\nB,1.000\n')).toEqual(['Id=A Sum=750', failing('--number-format')]);
    expect((await rehearse('Count,Sum\n1,1.250\n2,2.000\n'))[0]).toBe('Count=1 Sum=1.250');
    expect((await rehearse('Id,Sum\nA,1.125\nB,2\nC,0.5\n'))[0]).toBe('Id=A Sum=1.125');
    expect(await rehearse('Sum\n1.250\n')).toEqual([failing('--number-format')]);
  });

  test.each([
    [
      '1.234,56',
      ['1.234,50', '1.000', '-0,5', '1234,5'],
      ['1234.50', '1000', '-0.5', '1234.5'],
      ['12.50', '1.23,4', '1,234.5', '0.125'],
    ],
    ['1,234.56', ['1,234.50', '1.000', '12,345,678'], ['1234.50', '1.000', '12345678'], ['1,5', '12,34.5']],
    ['1 234,56', ['1\u202f234,5', '−1\u00a0000'], ['1234.5', '-1000'], ['1.000', '12 34']],
    ["1'234.56", ['1’234.5'], ['1234.5'], ['1,234']],
    ['1,23,456.78', ['12,34,567.5'], ['1234567.5'], ['1,234,567']],
    ['1234,56', ['1,250'], ['1.250'], ['1.250']],
  ])('--number-format %s', async (format, good, sent, bad) => {
    expect(await column('Sum', [...good, ...bad], '--number-format', format)).toEqual([
      ...sent.map((text) => `Sum=${text}`),
      ...bad.map(() => failing(`not spelled like ${format}`)),
    ]);
  });

  test('a whole number may have zeros after a stated mark', async () => {
    expect(await column('Count', ['1.000', '7,000', '7,5'], '--number-format', '1.234,56')).toEqual([
      'Count=1000',
      'Count=7',
      failing('integer'),
    ]);
  });

  test('a long number that a spreadsheet has cut short is not sent as text', async () => {
    expect(await column('Name', ['1.23457E+15', '4,5E+11', '1E+3'])).toEqual([
      failing('cut'),
      failing('cut'),
      'Name=1E+3',
    ]);
    expect(await column('Name:string', ['1.2E+15'])).toEqual(['Name=1.2E+15']);
  });
});

describe('dates', () => {
  test('are not guessed', async () => {
    expect(await column('Due', ['05/04/2031', '25.04.2031', '47943', '2031-04-05'])).toEqual([
      ...Array(3).fill(failing('--date-format')),
      'Due=2031-04-05',
    ]);
  });

  test.each([
    ['DD/MM/YYYY', 'Due', '05/04/2031', '2031-04-05'],
    ['mm/dd/yyyy', 'Due', '5/4/2031', '2031-05-04'],
    ['DD.MM.YYYY', 'Due', '05.04.2031 00:00', '2031-04-05'],
    ['DD-MMM-YYYY', 'Due', '05-APR-2031', '2031-04-05'],
    ['MMMM D, YYYY', 'Due', 'April 5, 2031', '2031-04-05'],
    ['YYYYMMDD', 'Due', '20310405', '2031-04-05'],
    ['DD/MM/YYYY', 'Due', '2031-04-05', '2031-04-05'],
    ['DD/MM/YYYY', 'At', '05/04/2031', '2031-04-05T00:00:00'],
    ['M/D/YYYY', 'At', '4/5/2031 12:07 AM', '2031-04-05T00:07:00'],
    ['M/D/YYYY', 'At', '4/5/2031 6:07:08 pm +0200', '2031-04-05T18:07:08+02:00'],
    ['M/D/YYYY', 'Time', '6:07 PM', '18:07:00'],
  ])('--date-format %s reads %s %s', async (format, name, cell, sent) => {
    expect(await column(name, [cell], '--date-format', format)).toEqual([`${name}=${sent}`]);
  });

  test('nor is the time of day', async () => {
    expect(await column('At', ['2031-04-05', '2031-04-05 6:07'])).toEqual([
      failing('--date-format'),
      'At=2031-04-05T06:07:00',
    ]);
  });

  test('what does not fit the stated format fails', async () => {
    const cells = ['04/25/2031', '31/02/2031', '05/04/31', '05.04.2031', '05/04/2031 10:30'];
    expect(await column('Due', cells, '--date-format', 'DD/MM/YYYY')).toEqual(cells.map(() => failing('Op.Due: ')));
  });
});

test.each([
  ['--number-format', '1.234'],
  ['--number-format', 'de'],
  ['--date-format', 'DD/MM/YY'],
  ['--date-format', 'DD/MM/YYYY HH:mm'],
])('%s %s is refused', async (...flag) => {
  expect(await rehearse('Id\n1\n', ...flag)).toContain('Expected a');
});

test('without a WSDL, a column names its type', async () => {
  const stdin = 'Code;Sum:decimal;p:date;Due:date\n1.000;1.234,50;x;05/04/2031\n';
  const flags = ['--number-format', '1.234,56', '--date-format', 'DD/MM/YYYY'];
  const soap = [
    'batch',
    'http://127.0.0.1:9/',
    'Op',
    '-',
    '--namespace',
    'urn:t',
    '--prefix',
    'p=urn:p',
    '--dry-run',
    ...flags,
  ];
  expect((await cli(soap, { stdin })).stdout).toContain(
    '<Code>1.000</Code><Sum>1234.50</Sum><p:date>x</p:date><Due>2031-04-05</Due>',
  );
  expect(await cli(soap, { stdin: 'Id;Sum\n1;1,5\n' })).toMatchObject({ code: 2, stderr: failing('Sum:decimal') });

  const rpc = ['batch', (await serveEcho()).url, 'pay', '-', '--xmlrpc'];
  const rows = { stdin: 'a:double;b:dateTime\n1.000;2031-04-05 06:07:08\n' };
  expect(lines((await cli(rpc, rows)).stdout)[0].error.message).toContain('--number-format');
  expect(lines((await cli([...rpc, ...flags], rows)).stdout)[0].value).toEqual([1000, '2031-04-05T06:07:08.000Z']);
});

describe('a row whose cells have slipped fails', () => {
  const slipped = failing('put it in double quotes');

  test.each([
    ['Id,Name,City\n1,Holt,Leeds\n2,Marsh, Reed,\n3,Fen,\n', ['Id=1 Name=Holt City=Leeds', slipped, 'Id=3 Name=Fen']],
    ['Id,Name,City\n1,A,B,\n2,C,D,\n3,Fen,\n', [slipped, slipped, 'Id=3 Name=Fen']],
    ['Id,Name,City\n1,Marsh,Reed,\n', [slipped]],
    ['Id,Sum,Name\n1,12,50,\n2,7,25,\n', [slipped, slipped]],
    ['Id,Name,City,\n1,A,B,\n2,Marsh,Reed,,\n', ['Id=1 Name=A City=B', slipped]],
    ['Id,Name,City,\n1,A,B\n2,Marsh,Reed,\n', ['Id=1 Name=A City=B', slipped]],
  ])('%j', async (content, expected) => {
    expect(await rehearse(content)).toEqual(expected);
  });

  test('but not for a delimiter that ends every row', async () => {
    expect(await rehearse('Id;Count\n1;2;\n3;4;\n')).toEqual(['Id=1 Count=2', 'Id=3 Count=4']);
  });
});

test.each([
  ['Id,Sum\nA,10.10\nB,20.20\nTotal,30.30\n', [4]],
  ['Id,Name,Sum\nA,Ann,10\nB,Bob,20\n,,30\n', [4]],
  ['Id,Sum\nA,10\nB,20\nSubtotal,30\nC,5\nSubtotal:,5\nGrand total,35\n', [4, 6, 7]],
  ['Id,Name,Sum\n1,Ann,10\n2,Total Oil,20\n3,,30\n', []],
  ['Id;Name;City\n05.04.2031;Ann;030 1234\n05.04.2031;Gesamtschule Nord;030 999\n', []],
  ['Id;Name\n12,50;Ann\n7,50;Bob\n9,00;Total Oil\n', []],
  ['Id;Name\n1.250;Ann\n12,50;Bob\n1.262,50;Summe März\n', [4]],
  ["Id;Name\n1,250;Ann\n1'000.5;Bob\n2,250.50;Total\n", [4]],
])('a row of totals is not sent: %j', async (content, totals) => {
  const failed = lines((await (await bank(content)).run('--dry-run', '-c', '1')).stdout).filter(({ ok }) => !ok);
  expect(failed).toMatchObject(totals.map((row) => ({ row, error: { message: failing('totals') } })));
});

test('nor is the total of numbers that cannot be read', async () => {
  expect((await rehearse('Id;Sum\nA;12,50\nB;7,50\nSumme;20\n'))[2]).toContain('totals');
});

test("a formula's error is not sent as text", async () => {
  const errors = ['#N/A', '#REF!', '#DIV/0!', '#NAME?', '#BEZUG!'];
  expect(await column('Name', [...errors, '#12', '#ABC'])).toEqual([
    ...errors.map(() => failing('shows an error')),
    'Name=#12',
    'Name=#ABC',
  ]);
  expect(await column('Name:string', ['#N/A'])).toEqual(['Name=#N/A']);
});

test('a row with nothing to send fails', async () => {
  expect(await rehearse('Id,Note\n1,\n,Total\n', '--column', 'Note=')).toEqual(['Id=1', failing('not sent')]);
});

describe('the header', () => {
  test('fails once for misspelt names, before any row goes', async () => {
    const { run, ids } = await bank('Id,Nmae,Via.Bnak\n1,,\n2,Ann,X\n3,Bob,Y\n');
    const { code, stdout, stderr } = await run();
    expect([code, stdout, ids()]).toEqual([2, '', []]);
    expect(stderr.match(/Did you mean "\w+"/g)).toEqual(['Did you mean "Name"', 'Did you mean "Bank"']);
  });

  test("may name a subtype's member, and a column that is empty throughout", async () => {
    expect(await rehearse('Via.$type,Via.Fee,Remarks\nCard,2.5,\n')).toEqual(['Fee=2.5']);
  });
});
