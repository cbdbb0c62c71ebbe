import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { envelope } from '../wsdl/build.js';
import { bank, cli, REFUSED } from './support.js';

const replying = (fields: (id: string) => string) => (id, response) =>
  !!response.end(envelope(`<t:Op>${fields(id)}</t:Op>`));

test("a table has the input's columns, order and delimiter, then the outcome and every result's fields", async () => {
  let release;
  const last = new Promise((resolve) => (release = resolve));
  const { run, path, read } = await bank('Id;Full name;Sum\n1;"Smith; Ann";1.234,50\n2;Zoë;\n3;Cy;x;y\n4;Di;\n', {
    async answer(id, response) {
      if (id === '4') release();
      if (id === '1') await last;
      return id === '2' && !!response.writeHead(500).end(REFUSED);
    },
  });
  const flags = ['--column', 'Full name=Name', '--number-format', '1.234,56', '--format', 'csv', '-o', path('out.csv')];
  expect((await run(...flags, '-c', '2')).code).toBe(1);
  expect(read('out.csv').split('\r\n')).toEqual([
    '\uFEFFId;Full name;Sum;outcome;error;result.Id;result.Name;result.Sum',
    '1;"Smith; Ann";"1.234,50";ok;;1;"Smith; Ann";1234,50',
    '2;Zoë;;failed;Client: No;;;',
    expect.stringMatching(/^3;Cy;"x;y";failed;"Cell 4 .*";;;$/),
    '4;Di;;ok;;4;Di;',
    '',
  ]);
});

test("a server's text never becomes a formula", async () => {
  const texts = ['=1+1', '+A1', '-2+3', '@SUM(A1)', '\t=1', ' =1', '＝1', '-12.5', 'a;=1', 'a\n=1'];
  const { run } = await bank(`Id,Name\n${texts.map((_, id) => `${id},+49 30 1`).join('\n')}\n10,=cmd|x\n`, {
    answer: replying((id) => `<Name>${texts[id] ?? ''}</Name>`),
  });
  const { stdout } = await run('--output-format', 'csv');
  const rows = parse(stdout, { bom: true, from: 2 });
  expect(rows.map((cells) => cells[4])).toEqual([
    ...texts.slice(0, 7).map((text) => `'${text}`),
    ...texts.slice(7),
    '',
  ]);
  expect([rows[0][1], rows[10][1]]).toEqual(['+49 30 1', "'=cmd|x"]);
  expect(stdout).toContain('"a;=1"');
});

test('long lists and texts fit into cells, and lose nothing', async () => {
  const long = `${'x'.repeat(31_999)}😀=${'y'.repeat(100)}`;
  const { run } = await bank('{"Id": "2", "Via": {"Bank": "B"}}\n{"Id": "30", "Sum": 1.50}\n{oops\n', {
    name: 'rows.jsonl',
    answer: replying((id) => `<Name>${id === '2' ? long : ''}</Name>${'<Tag>t</Tag>'.repeat(Number(id))}`),
  });
  const [first, second, third] = parse<Record<string, string>>((await run('--format', 'csv')).stdout, {
    bom: true,
    columns: true,
  });
  expect(first).toMatchObject({ 'Via.Bank': 'B', 'result.Tag[1]': 't' });
  expect(first['result.Name'] + first['result.Name (2)'] === long.replace('=', "'=")).toBe(true);
  expect([second.Sum, JSON.parse(second['result.Tag']).length]).toEqual(['1.50', 30]);
  expect(third).toMatchObject({ input: '{oops', outcome: 'failed' });
});

describe('--format', () => {
  test.each([
    ['rows.csv', 'out.csv', 'csv', 'table'],
    ['rows.txt', 'out.csv', 'csv', 'table'],
    ['rows.csv', 'out.txt', 'csv', 'table'],
    ['rows.csv', 'out.jsonl', 'csv', 'lines'],
    ['rows.txt', 'out.txt', 'csv', 'lines'],
    ['rows.json', 'out.txt', 'csv', 'lines'],
    ['rows.csv', 'out.csv', 'jsonl', 'lines'],
  ])('from %s to %s, %s gives %s', async (name, output, format, kind) => {
    const { run, path, read } = await bank('Id\n1\n', { name });
    expect((await run('-o', path(output), '--format', format)).code).toBe(0);
    expect(read(output)).toMatch(kind === 'table' ? /^\uFEFFId,outcome/ : /^\{"row":2,"ok":true/);
  });

  test('is missed on an output named .csv', async () => {
    const { run, path } = await bank('Id\n1\n');
    expect((await run('-o', path('out.csv'))).stderr).toContain('add --format csv');
  });

  test('names the format of standard input', async () => {
    const args = ['batch', 'http://127.0.0.1:9/', 'Op', '-', '--namespace', 'urn:t', '--dry-run', '--format', 'csv'];
    expect((await cli(args, { stdin: 'Id\n1\n' })).stdout).toMatch(/^\{"row":2,"ok":true,"request"/);
  });
});
