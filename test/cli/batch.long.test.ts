import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createReadStream, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../wsdl/support.js';
import { bank, idRows, lines } from './support.js';

/** Each test compiles the command several times, which on a busy machine takes minutes. */
const TIME_LIMIT = 1_200_000;

/** The command as a process of its own. `blocks` limits the size of its files, as a full disk does. */
function launch(args: string[], { blocks = 'unlimited', heap = 256 } = {}) {
  const node = [process.execPath, `--max-old-space-size=${heap}`, '--import', 'tsx', 'src/cli/main.ts', ...args];
  const child = spawn('sh', ['-c', `ulimit -f ${blocks}; exec "$@"`, 'sh', ...node], { cwd: ROOT });
  let stderr = '';
  child.stderr.on('data', (chunk) => {
    stderr += chunk;
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  return { child, done: once(child, 'close').then(([code]) => ({ code, stderr })) };
}

/** No row was sent twice, each has one line, and only one whose outcome is unknown may be missing at the server. */
function expectExactlyOnce(results: { id: string; outcome: string }[], sent: string[], count: number) {
  expect(sent).toEqual([...new Set(sent)]);
  expect(results.map(({ id }) => Number(id)).sort((a, b) => a - b)).toEqual(
    Array.from({ length: count }, (_, index) => index + 1),
  );
  expect(
    results.filter(({ id, outcome }) => outcome !== 'unknown' && !(outcome === 'ok' && sent.includes(id))),
  ).toEqual([]);
}

const READERS = {
  jsonl: (text) =>
    lines(text).map(({ row, ok, outcome, value }) => ({
      id: value?.Id ?? String(row - 1),
      outcome: ok ? 'ok' : outcome,
    })),
  csv: (text) => parse(text, { bom: true, from: 2 }).map(([id, outcome]) => ({ id, outcome })),
};

test.each([
  ['jsonl', 1, []],
  ['csv', 2, ['--rate', '2000']],
])(
  '%s: killed at random moments, a batch sends no row twice and loses none',
  async (format, seed, flags) => {
    const [ROWS, AT_ONCE] = [600, 6];
    const moments = fc.sample(fc.noBias(fc.tuple(fc.integer({ min: 0, max: 60 }), fc.nat(8))), { seed, numRuns: 6 });
    let arrived = () => {};
    const { args, run, path, read, ids } = await bank(idRows(ROWS), { answer: () => arrived() });
    const own = ['-o', path('out'), '--output-format', format, '-c', String(AT_ONCE), '--resume', ...flags];
    // A random moment may find no call under way. The first kill comes before its request is answered.
    const first = launch(args(...own));
    arrived = () => void first.child.kill('SIGKILL');
    await first.done;
    for (const [requests, milliseconds] of moments) {
      const { child, done } = launch(args(...own));
      const due = ids().length + requests;
      arrived = () => void (ids().length > due && sleep(milliseconds).then(() => child.kill('SIGKILL')));
      expect((await done).code).not.toBe(2);
    }
    await run(...own);
    const results = READERS[format](read('out'));
    expectExactlyOnce(results, ids(), ROWS);
    const unknown = results.filter(({ outcome }) => outcome === 'unknown').length;
    expect(unknown).toBeGreaterThan(0);
    expect(unknown).toBeLessThanOrEqual((moments.length + 1) * AT_ONCE);
  },
  TIME_LIMIT,
);

test(
  'a disk that keeps filling up sends no row twice and loses none',
  async () => {
    const { args, run, path, read, ids } = await bank(idRows(200));
    const own = ['-o', path('out'), '-c', '4', '--resume'];
    for (const blocks of ['0', '1', '1', '4', '9']) {
      const before = ids().length;
      const { code, stderr } = await launch(args(...own), { blocks }).done;
      expect(stderr).toContain('reached the limit of its size');
      expect(code).toBe(ids().length > before ? 5 : 2);
    }
    await run(...own);
    expectExactlyOnce(READERS.jsonl(read('out')), ids(), 200);
  },
  TIME_LIMIT,
);

test('SIGTERM waits for the calls under way', async () => {
  const { args, path, read } = await bank(idRows(4), {
    async answer() {
      child.kill('SIGTERM');
      await once(child.stderr, 'data');
    },
  });
  const { child, done } = launch(args('-o', path('out'), '-c', '1'));
  expect([(await done).code, READERS.jsonl(read('out'))]).toEqual([130, [{ id: '1', outcome: 'ok' }]]);
});

test('a reader that goes away stops the batch, whose last results go to standard error', async () => {
  const { args, ids } = await bank(idRows(500));
  const { child, done } = launch(args('-c', '3'));
  child.stdout.destroy();
  const { code, stderr } = await done;
  expect([code, stderr.match(/"ok":true/g).length]).toEqual([141, ids().length]);
  expect(ids().length).toBeLessThan(500);
});

const NAME = 'x'.repeat(2000);

test.each([
  ['rows.csv', 'Id,Name,Sum,Due\n', (id) => `${id},${NAME},1.50,2031-04-05\n`, 'csv'],
  ['rows.jsonl', '', (id) => `{"Id":"${id}","Name":"${NAME}","Sum":1.50}\n`, 'jsonl'],
])(
  'the rows of %s and their results are not held in the heap',
  async (name, header, row, format) => {
    const ROWS = 40_000;
    const { args, path } = await bank('', { name });
    writeFileSync(path(name), header + Array.from({ length: ROWS }, (_, id) => row(id)).join(''));
    const flags = ['--dry-run', '--show-secrets', '-o', path('out'), '--output-format', format];
    expect(await launch(args(...flags), { heap: 64 }).done).toMatchObject({ code: 0 });
    let written = 0;
    for await (const chunk of createReadStream(path('out'), 'latin1')) written += chunk.split('\n').length - 1;
    expect(written).toBe(ROWS + Number(header !== ''));
  },
  TIME_LIMIT,
);
