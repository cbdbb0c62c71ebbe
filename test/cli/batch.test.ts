import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { expect, test, vi } from 'vitest';
import { folderWith, SHOP } from '../wsdl/build.js';
import { ROOT } from '../wsdl/support.js';
import { cli, lines, serveEcho, serveShop, start } from './support.js';

const CSV = readFileSync(join(ROOT, 'fixtures/cli/customers.csv'), 'utf8');
const CUSTOMERS = [
  {
    '@id': '9007199254740993',
    Name: 'Zoë Müller',
    Balance: '12.50',
    Active: true,
    Since: '2031-04-05T06:07:08.000Z',
    Address: { City: 'Zürich' },
    Tag: ['a', 'b'],
  },
  { '@id': '2', Name: 'Smith, Ann', Balance: '1234.00', Active: false, Address: { City: 'Paris' }, Tag: ['c'] },
  { '@id': '3', Name: "O'Neil", Balance: '0.10', Active: true, Since: '2031-12-25T00:00:00.000Z', Tag: [] },
];
const separatedBy = (delimiter) => CSV.replace(/"[^"]*"|,/g, (match) => (match === ',' ? delimiter : match));

async function save(content: string | Uint8Array, flags: string[] = [], name = 'rows.csv') {
  const { url, requests } = await serveShop();
  const file = join(folderWith({ [name]: content }), name);
  const result = await cli(['batch', SHOP, 'SaveCustomer', file, '--endpoint', url, ...flags]);
  return { ...result, requests, results: lines(result.stdout).sort((a, b) => a.row - b.row) };
}

test.each([
  ['plain', CSV, []],
  ['with a byte order mark and CRLF', `\uFEFF${CSV.replaceAll('\n', '\r\n')}`, []],
  ['with CR alone', CSV.replaceAll('\n', '\r'), []],
  ['with semicolons and TRUE', separatedBy(';').replaceAll('true', 'TRUE'), []],
  ['with a sep= line', `sep=|\n${separatedBy('|')}`, []],
  ['as UTF-16 with tabs', Buffer.from(`\uFEFF${separatedBy('\t')}`, 'utf16le'), []],
  ['in a code page', iconv.encode(CSV, 'windows-1252'), ['--encoding', 'windows-1252']],
  ['with empty rows and columns', `${CSV.replaceAll('\n', ',,\n')},,,,\n\n`, []],
  ['with a space after each comma', separatedBy(', '), []],
  ['as data tools write it', CSV.replace(',2,', ',2.0,').replace('T06:07:08Z', ' 08:07:08+0200'), []],
  [
    'with names of its own',
    CSV.replace('Name', 'Full name').replaceAll('\n', ',x\n'),
    ['--column', 'Full name=Name', '--column', 'x='],
  ],
  ['with a title', `Customers,,\n\n${CSV}`, ['--header-row', '3']],
])('a CSV %s', async (_, content, flags) => {
  const { code, results } = await save(content, flags);
  expect([code, results.map(({ value }) => value)]).toEqual([0, CUSTOMERS]);
});

test.each([
  [iconv.encode(CSV, 'windows-1252'), '--encoding windows-1252'],
  [`Customers\n${CSV}`, '--header-row'],
  ['Name\nAnn\n"Bob\n', 'row 3: a quote is never closed'],
  ['Name,Tag,Tag\nAnn,a,b\n', 'Tag[0], Tag[1]'],
  ['Name\n', 'has no rows'],
  ['Ann,12.50\nBob,3\n', 'a value where the name of column 2 is due'],
  ['PK\x03\x04', 'cannot be read as a workbook'],
  [Buffer.from('d0cf11e0a1b11ae1', 'hex'), 'Save it as CSV'],
  [`Name\n${'Ann\n'.repeat(20_000)}B"ob\n`, 'row 20002: a quote is out of place'],
  [Buffer.from(`Name\n${'Ann\n'.repeat(20_000)}Zoë\n`, 'latin1'), '--encoding windows-1252'],
])('a file that cannot be read sends nothing: %#', async (content, message) => {
  expect(await save(content)).toMatchObject({ code: 2, stderr: expect.stringContaining(message), requests: [] });
});

test('rows have the numbers that a spreadsheet shows, and a bad one fails alone', async () => {
  const { code, results, stderr } = await save('Name,Balance\n"two\nlines",1\n\nAnn,"1,5"\nBob,1,5\nCy\n404,2\n');
  expect(results).toMatchObject([
    { row: 2, ok: true, value: { Name: 'two\nlines' } },
    { row: 4, ok: false, error: { name: 'ValidationError', path: 'SaveCustomer.Balance' } },
    { row: 5, error: { message: expect.stringContaining('Cell 3 is in no column') } },
    { row: 6, error: { message: expect.stringContaining('1 cells') } },
    { row: 7, error: { reason: 'No such customer' } },
  ]);
  expect(code).toBe(1);
  expect(stderr).toMatch(/^5 rows in .*: 1 succeeded, 4 failed\.\n2 calls, 1 failure, 0 retries\. .*p95/);
});

test('JSON Lines keeps every digit, over what is common to all rows', async () => {
  const text = `${readFileSync(join(ROOT, 'fixtures/cli/customers.jsonl'), 'utf8')}\n{oops}\n`;
  const { results, stderr } = await save(
    text,
    ['--common', '{"Address": {"Street": "High St", "City": "Oslo"}}', '--json'],
    'rows',
  );
  expect(results).toMatchObject([
    { row: 1, value: { '@id': '9007199254740993', Balance: '12.50', Address: { City: 'Oslo' } } },
    { row: 2, value: { Address: { Street: 'High St', City: 'Paris' } } },
    { row: 4, ok: false },
  ]);
  expect(JSON.parse(stderr)).toMatchObject({ rows: 3, succeeded: 2, failed: 1, stats: { count: 2 } });
  expect((await save('[\n{"Name": "Ann"}\n]', [], 'rows.json')).stderr).toContain('one JSON document');
});

test('a header that comes again is not sent', async () => {
  const { results } = await save('Name\nAnn\n\uFEFFName\nBob\n');
  expect(results).toMatchObject([
    { ok: true },
    { error: { message: expect.stringContaining('repeats the header') } },
    { ok: true },
  ]);
});

test('JSON that gives a name twice fails, and indented documents send nothing', async () => {
  const text = '{"Tag": "a", "Name": "{", "T\\u0061g": "b"}\n{"Address": {"City": "Name"}, "Name": "Name"}\n';
  expect((await save(text, [], 'rows.jsonl')).results).toMatchObject([
    { error: { message: expect.stringContaining('twice in one object') } },
    { ok: true },
  ]);
  expect(await save('[\n{"Name": "Ann"}\n]\n[\n{"Name": "Bob"}\n]\n', [], 'rows.jsonl')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Line 1 goes on in the next'),
    requests: [],
  });
});

test('XML-RPC columns are typed parameters', async () => {
  const { url } = await serveEcho();
  const stdin = 'id:int,note,post.title,post.sticky:boolean\n7,,007,TRUE\nx,,,\n';
  const { stdout } = await cli(['batch', url, 'edit', '-', '--xmlrpc', '--common', '["key"]', '-c', '1'], { stdin });
  expect(lines(stdout)).toMatchObject([
    { value: ['key', 7, '', { title: '007', sticky: true }] },
    { error: { path: 'id:int' } },
  ]);
});

test('a dry run checks every row and sends none, and --stop-on-error starts no more', async () => {
  expect(await save(CSV, ['--dry-run'])).toMatchObject({
    code: 0,
    requests: [],
    results: Array(3).fill({ request: expect.stringContaining('<tns:Name>') }),
  });
  expect((await save('Name\n404\nAnn\n', ['--stop-on-error', '-c', '1'])).stderr).toContain('1 failed, 1 not started');
});

test('calls run in parallel, results are written as they finish, and Ctrl-C loses none', async () => {
  const waiting = new Map();
  const { url } = await serveShop((text) => new Promise((resolve) => waiting.set(/Id>(\d+)/.exec(text)[1], resolve)));
  const file = join(folderWith({}), 'out.jsonl');
  const written = () => lines(readFileSync(file, 'utf8')).map(({ row }) => row);
  const { process, output, done } = start(
    ['batch', SHOP, 'GetCustomer', '-', '--endpoint', url, '-c', '2', '-o', file],
    { stdin: 'Id\n1\n2\n3\n4\n', terminal: true },
  );
  await vi.waitFor(() => expect([...waiting.keys()].sort()).toEqual(['1', '2']), 20_000);
  waiting.get('2')();
  await vi.waitFor(() => expect([written(), waiting.size]).toEqual([[3], 3]), 20_000);
  process.emit('SIGINT');
  for (const release of waiting.values()) release();
  expect((await done).code).toBe(130);
  expect(written().sort()).toEqual([2, 3, 4]);
  expect(output.stderr).toMatch(/\[-+\] 0\/4.*3 succeeded, 0 failed, 1 not started/s);
});

test('the results never overwrite the input', async () => {
  const file = join(folderWith({ 'a.csv': CSV }), 'a.csv');
  expect((await cli(['batch', SHOP, 'SaveCustomer', file, '-o', file, '--dry-run'])).code).toBe(2);
  expect(readFileSync(file, 'utf8')).toBe(CSV);
});

test('the items of a list are in the order of their numbers, whatever that of the columns', async () => {
  const { results } = await save('Tag[10],Name,Tag[2],Tag[0],Tag[1]\nk,Ann,c,a,\n');
  expect(results[0].value.Tag).toEqual(['a', 'c', 'k']);
});

test('rows and characters that straddle the blocks of a large file stay whole', async () => {
  const names = [65_536 - 11, 65_536 - 14, 5].map((length) => `${'x'.repeat(length)}é`);
  const jsonl = names.map((Name) => `${JSON.stringify({ Name })}\r\n`).join('');
  for (const [content, name, first] of [
    [jsonl, 'rows.jsonl', 1],
    [`Name\r\n${names.map((one) => `${one}\r\n`).join('')}`, 'rows.csv', 2],
  ] as const) {
    const { results } = await save(content, [], name);
    expect(results.map(({ row, value }) => [row - first, value.Name])).toEqual([...names.entries()]);
  }
  const split = await save(`${JSON.stringify({ Name: 'x'.repeat(65_536 - 12) })}\r\n{"Name":"Bob"}`, [], 'rows.jsonl');
  expect(split.results.map(({ row }) => row)).toEqual([1, 2]);
});

test('a line of JSON that is cut short fails alone, and a value over several lines sends nothing', async () => {
  const { results } = await save('{"Name": "Ann"\nnull\n{"Name": "Bob"}\n', [], 'rows.jsonl');
  expect(results.map(({ ok }) => ok)).toEqual([false, false, true]);
  const spread = '{"Name": "Cy"}\n{"Name": "Ann", "Address":\n{"Name": "Bob"}\n}\n';
  expect(await save(spread, [], 'rows.jsonl')).toMatchObject({ code: 2, requests: [] });
});
