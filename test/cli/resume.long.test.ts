import {
  appendFileSync,
  copyFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { freePort } from '../support/programs.js';
import { ROOT } from '../wsdl/support.js';
import { bank, cli, idRows, lines, REFUSED, start } from './support.js';

const SAMPLE = join(ROOT, 'fixtures/cli/version-1');
const outcomes = (text: string) =>
  lines(text)
    .sort((a, b) => a.row - b.row)
    .map(({ row, ok, outcome }) => `${row} ${ok ? 'ok' : (outcome ?? 'failed')}`);

/** A run that was killed: id 1 has succeeded, 2 has failed, 3 was under way, and 4 and 5 never went out. */
async function killed(options = {}) {
  const run = await bank(readFileSync(join(SAMPLE, 'rows.csv')), options);
  for (const name of ['out.jsonl', 'out.jsonl.journal']) copyFileSync(join(SAMPLE, name), run.path(name));
  const resume = (...flags: string[]) => run.run('-o', run.path('out.jsonl'), '--resume', '-c', '1', ...flags);
  return { ...run, resume, outcomes: () => outcomes(run.read('out.jsonl')) };
}

describe('a journal of version 1', () => {
  test.each([
    [[], ['4', '5'], ['3 failed', '4 unknown']],
    [['--retry-failed'], ['2', '4', '5'], ['3 ok', '4 unknown']],
    [['--resend-unknown'], ['3', '4', '5'], ['3 failed', '4 ok']],
    [['--idempotent'], ['3', '4', '5'], ['3 failed', '4 ok']],
  ])('resumes with %j', async (flags, sent, middle) => {
    const { resume, ids, outcomes } = await killed();
    expect((await resume(...flags)).code).toBe(1);
    expect([ids(), outcomes()]).toEqual([sent, ['2 ok', ...middle, '5 ok', '6 ok']]);
    await resume();
    expect([ids(), outcomes().length]).toEqual([sent, 5]);
  });

  test('says what is unknown, and counts the earlier rows', async () => {
    const { resume, read } = await killed();
    expect((await resume()).stderr).toMatch(/3 succeeded, 2 failed.*3 results are from before.*--resend-unknown/s);
    expect(read('out.jsonl')).toContain('outcome unknown');
    expect((await resume('--retry-failed', '--resend-unknown')).code).toBe(0);
  });

  test('gives the results back when the output is torn or gone, also as a table', async () => {
    const { resume, path, read, ids, outcomes } = await killed();
    appendFileSync(path('out.jsonl'), '{"row":4,"ok":tr');
    appendFileSync(path('out.jsonl.journal'), `{"row":4,"ok":true,"value":"${'x'.repeat(5000)}`);
    await resume();
    expect(outcomes()).toEqual(['2 ok', '3 failed', '4 unknown', '5 ok', '6 ok']);
    rmSync(path('out.jsonl'));
    await resume('--output-format', 'csv');
    expect(read('out.jsonl').match(/^\d,\w+/gm)).toEqual(['1,ok', '2,failed', '3,unknown', '4,ok', '5,ok']);
    expect(ids()).toEqual(['4', '5']);
  });

  test('keeps the old line of a row that a stopped run did not get to again', async () => {
    const { resume, outcomes } = await killed({ answer: (_, response) => !!response.writeHead(500).end(REFUSED) });
    await resume('--retry-failed', '--resend-unknown', '--stop-on-error');
    expect(outcomes()).toEqual(['2 ok', '3 failed', '4 unknown']);
  });

  test('leaves a row unknown whose second try never arrived', async () => {
    const { resume, outcomes } = await killed();
    await resume('--resend-unknown', '--retry', '0', '--endpoint', `http://127.0.0.1:${await freePort()}`);
    expect(outcomes()).toEqual(['2 ok', '3 failed', '4 unknown', '5 failed', '6 failed']);
  });

  test('is kept under another name by a plain rerun', async () => {
    const { run, path, read, ids } = await killed();
    writeFileSync(path('out.1.jsonl'), 'mine');
    expect((await run('-o', path('out.jsonl'))).stderr).toMatch(/kept as \S+out\.2\.jsonl /);
    expect([ids().length, read('out.1.jsonl'), outcomes(read('out.2.jsonl'))]).toEqual([
      5,
      'mine',
      ['2 ok', '3 failed', '4 unknown'],
    ]);
    await run('-o', path('out.jsonl'));
    expect(
      readdirSync(path(''))
        .filter((name) => name.startsWith('out.'))
        .sort(),
    ).toEqual(['out.1.jsonl', 'out.2.jsonl', 'out.2.jsonl.journal', 'out.jsonl', 'out.jsonl.journal']);
  });

  const rewriting = (name: string, from: string, to: string) => (path) =>
    writeFileSync(path(name), readFileSync(path(name), 'utf8').replace(from, to));

  test.each([
    ['The input has changed', rewriting('rows.csv', '5', '6'), []],
    ['another --common', () => {}, ['--common', '{"Name": "Ann"}']],
    ['another --column', () => {}, ['--column', 'Id=Name']],
    ['another operation', rewriting('out.jsonl.journal', '"Op"', '"Other"'), []],
    ['damaged at line 2', rewriting('out.jsonl.journal', '{"sending":2}', '{"sen'), []],
    ['damaged at line 2', rewriting('out.jsonl.journal', '"sending"', '"sneding"'), []],
    ['Upgrade soap-hydra', rewriting('out.jsonl.journal', '"version":1', '"version":2'), []],
    ['is missing', (path) => rmSync(path('out.jsonl.journal')), []],
    ['Another run', (path) => writeFileSync(path(`out.jsonl.lock-${process.ppid}@${hostname()}`), ''), []],
    ['Another run', (path) => writeFileSync(path('out.jsonl.lock-1@elsewhere'), ''), []],
    ['--resume needs --output', () => {}, ['-o', '-']],
  ])('is refused, and nothing is touched: %s', async (message, change, flags) => {
    const { resume, path, read, ids } = await killed();
    const before = read('out.jsonl');
    change(path);
    expect(await resume(...flags)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
    expect([ids(), read('out.jsonl')]).toEqual([[], before]);
  });
});

test('--resume starts a run that has left nothing, unless the name of the output is a slip', async () => {
  const { run, path, ids } = await bank(idRows(3), { answer: (_, response) => !!response.writeHead(500).end(REFUSED) });
  await run('-o', path('paid.jsonl'), '--resume', '--stop-on-error', '-c', '1');
  expect(await run('-o', path('payed.jsonl'), '--resume')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('paid.jsonl has an unfinished run'),
  });
  expect((await run('-o', path('paid.jsonl'), '--retry-failed')).code).toBe(2);
  expect(ids()).toEqual(['1']);
});

test('an output behind a link has its journal beside the file, and a table says that its run has not ended', async () => {
  const seen = [];
  const { run, path, read, ids } = await bank(idRows(1), { answer: () => void seen.push(read('real.csv')) });
  symlinkSync('real.csv', path('link.csv'));
  for (const name of ['link.csv', 'link.csv', 'real.csv']) {
    expect((await run('-o', path(name), '--format', 'csv', '--resume')).code).toBe(0);
  }
  expect([ids(), seen]).toEqual([['1'], [expect.stringContaining('has not ended')]]);
});

test('a spelling may be stated for the rows that failed without it, and then holds', async () => {
  const { run, path, ids } = await bank('Id;Count\n1;750\n2;1.000\n');
  const again = ['-o', path('out.jsonl'), '--resume', '--retry-failed'];
  await run('-o', path('out.jsonl'));
  expect((await run(...again, '--number-format', '1.234,56')).code).toBe(0);
  expect([(await run(...again)).code, ids()]).toEqual([2, ['1', '2']]);
});

test('only a refusal is a failure that --retry-failed sends again', async () => {
  const answers = {
    1: (response) => response.writeHead(500).end(REFUSED),
    2: (response) => response.writeHead(429).end(),
    3: (response) => response.writeHead(504).end(),
    4: (response) => response.destroy(),
    5: (response) => response.end('<html>Paid</html>'),
  };
  const { run, path, read, ids } = await bank(idRows(5), { answer: (id, response) => !!answers[id](response) });
  await run('-o', path('out.jsonl'), '-c', '1');
  expect(outcomes(read('out.jsonl'))).toEqual(['2 failed', '3 failed', '4 unknown', '5 unknown', '6 unknown']);
  await run('-o', path('out.jsonl'), '-c', '1', '--resume', '--retry-failed');
  expect(ids().slice(5)).toEqual(['1', '2']);
});

test.each([[[]], [['--rate', '1000']]])('a row is in the journal before the server has it %j', async (flags) => {
  const seen = [];
  const { run, path, read } = await bank(idRows(4), {
    answer: (id) => void seen.push(read('out.jsonl.journal').includes(`{"sending":${Number(id) + 1}}\n`)),
  });
  await run('-o', path('out.jsonl'), ...flags);
  expect(seen).toEqual([true, true, true, true]);
});

test('an input that changes during the run stops it', async () => {
  const content = `Id,Name\n${Array.from({ length: 60 }, (_, id) => `${id},${'x'.repeat(60_000)}\n`).join('')}`;
  const { run, path, ids } = await bank(content, {
    answer: (id) =>
      void (id === '0' && writeFileSync(path('rows.csv'), content.replace('\n59,', '\n99,'), { flag: 'r+' })),
  });
  expect(await run('-c', '1')).toMatchObject({
    code: 5,
    stderr: expect.stringContaining('was changed during the run'),
  });
  expect(ids()).not.toContain('99');
});

describe('stopping', () => {
  async function held(...flags: string[]) {
    const waiting = [];
    const server = await bank(idRows(5), { answer: (id) => id < 3 && new Promise((resolve) => waiting.push(resolve)) });
    const args = server.args('-o', server.path('out.jsonl'), ...flags);
    const running = start(args);
    const until = (count: number) => vi.waitFor(() => expect(waiting).toHaveLength(count), 20_000);
    const release = () => waiting.map((resolve) => resolve());
    return { ...server, ...running, until, release, resume: () => cli([...args, '--resume', '--rate', '100']) };
  }

  test.each(['SIGINT', 'SIGTERM', 'SIGHUP'])(
    '%s says at once what it waits for, and loses no result',
    async (signal) => {
      const { process, output, done, until, release, read, resume, ids } = await held('-c', '2');
      await until(2);
      expect((await resume()).stderr).toContain('Another run');
      process.emit(signal);
      expect(output.stderr).toContain('Waiting for 2 calls');
      release();
      expect([(await done).code, outcomes(read('out.jsonl'))]).toEqual([130, ['2 ok', '3 ok']]);
      expect([(await resume()).code, ids().sort()]).toEqual([0, ['1', '2', '3', '4', '5']]);
    },
  );

  test('no row goes that only waited for the rate limit', async () => {
    const waiting = await bank(idRows(9), { answer: () => void running.process.emit('SIGINT') });
    const running = start(waiting.args('-o', waiting.path('out.csv'), '--format', 'csv', '--rate', '1', '-c', '5'));
    await running.done;
    const sent = waiting.ids().length;
    // The second is due a second later, which a slow machine may have reached.
    expect(sent).toBeLessThan(5);
    expect(waiting.read('out.csv').match(/,not sent,/g)).toHaveLength(9 - sent);
  });

  test('a second signal gives up on the replies', async () => {
    const { process, done, until, read } = await held('-c', '2');
    await until(2);
    const repeating = setInterval(() => process.emit('SIGINT'), 30);
    await done.finally(() => clearInterval(repeating));
    expect(outcomes(read('out.jsonl'))).toEqual(['2 unknown', '3 unknown']);
  });
});

describe.runIf(existsSync('/dev/full'))('exit code 2 is not for what was sent', () => {
  test('in a batch, whose lost results go to standard error', async () => {
    const { run, ids } = await bank(idRows(30));
    const { code, stderr } = await run('-o', '/dev/full', '-c', '2');
    expect([code, stderr.match(/"ok":true/g).length]).toEqual([5, ids().length]);
    expect(ids().length).toBeLessThan(30);
  });

  test('in a call', async () => {
    const { path, url } = await bank('');
    expect((await cli(['call', path('bank.wsdl'), 'Op', '--endpoint', url, '--save', '/dev/full'])).code).toBe(5);
  });
});
