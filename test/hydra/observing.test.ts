import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { log } from '../../src/common/logging.js';
import { redactHeaders, redactUrl } from '../../src/common/secrets.js';
import { Statistics } from '../../src/hydra/observing/stats.js';
import { failureOf, job, memoryLogger, range, reply, testHydra } from './support.js';

afterEach(() => vi.restoreAllMocks());

const byPath = async ({ url }) => reply('', Number(new URL(url).pathname.slice(1)));

describe('statistics', () => {
  test('count calls, failures and retries, overall and per operation', async () => {
    const hydra = testHydra({ transport: byPath });
    expect(hydra.stats()).toMatchObject({ count: 0, failureRate: 0, min: 0, mean: 0, p99: 0, operations: {} });
    await hydra.get('http://a.test/200');
    await hydra.get('http://a.test/503', { operation: '__proto__' });
    await hydra.send(job('http://a.test/200'));
    await failureOf(hydra.send(job('http://a.test/500')));
    const { operations, ...overall } = hydra.stats();
    expect(overall).toMatchObject({ count: 4, failures: 2, failureRate: 0.5, retries: 2 });
    expect(Object.entries(operations)).toMatchObject([
      ['__proto__', { count: 1, failures: 1 }],
      ['Lookup', { count: 2, failureRate: 0.5 }],
    ]);
  });

  test('percentiles are within 1% of the exact ones', () => {
    const durations = fc.array(fc.double({ min: 0.01, max: 1e6, noNaN: true }), { minLength: 1, maxLength: 300 });
    const property = fc.property(durations, (values) => {
      const statistics = new Statistics();
      for (const value of values) statistics.record(undefined, value, true, 1, false);
      const stats = statistics.snapshot(0, 0);
      const sorted = values.toSorted((a, b) => a - b);
      expect([stats.min, stats.max]).toEqual([sorted[0], sorted.at(-1)]);
      expect(stats.mean).toBeCloseTo(values.reduce((a, b) => a + b) / values.length);
      for (const percent of [50, 90, 95, 99]) {
        const exact = sorted[Math.ceil((percent * sorted.length) / 100) - 1];
        expect(Math.abs(stats[`p${percent}`] / exact - 1)).toBeLessThan(0.01);
      }
    });
    fc.assert(property, { seed: 3 });
  });

  test('the number of operations is bounded', () => {
    const statistics = new Statistics();
    for (const n of range(3000)) statistics.record(`op${n}`, 1, true, 1, false);
    const { operations } = statistics.snapshot(0, 0);
    expect([Object.keys(operations).length, operations['(other)'].count]).toEqual([1001, 2000]);
  });
});

describe('events', () => {
  test("the hydra's hook sees every call, beside a nearer one that throws", async () => {
    const [onComplete, logger] = [vi.fn(), memoryLogger()];
    const hydra = testHydra({ transport: byPath, onComplete, logger, cache: true });
    await hydra.get('http://a.test/200?token=hunter2', { onComplete: () => JSON.parse('') });
    await hydra.get('http://a.test/200?token=hunter2');
    const error = await failureOf(hydra.send(job('http://a.test/500')));
    expect(onComplete.mock.calls.flat()).toMatchObject([
      { ok: true, status: 200, attempts: 1, cached: false, url: 'http://a.test/200?token=[redacted]' },
      { ok: true, attempts: 0, cached: true },
      { ok: false, status: 500, operation: 'Lookup', method: 'POST', error },
    ]);
    expect(logger.lines).toHaveLength(1);
  });

  test('go out on diagnostics_channel under one id', async () => {
    const events = [];
    const record = ({ id }, name) => events.push([name, id]);
    const names = ['start', 'retry', 'end'].map((name) => `soap-hydra:call:${name}`);
    for (const name of names) subscribe(name, record);
    onTestFinished(() => void names.map((name) => unsubscribe(name, record)));
    await testHydra({ transport: byPath, memoize: true }).get('http://a.test/503', { retry: 1 });
    expect(events).toEqual(names.map((name) => [name, events[0][1]]));
  });
});

describe('logging', () => {
  test('calls each style of logger in its own order', () => {
    const debug = vi.fn();
    for (const marks of [{}, { child() {} }, { child() {}, transports: [] }])
      log({ debug, ...marks }, 'debug', 'm', { a: 1 });
    expect(debug.mock.calls).toEqual([
      ['m', { a: 1 }],
      [{ a: 1 }, 'm'],
      ['m', { a: 1 }],
    ]);
  });

  test('redacts headers and URLs', () => {
    const headers = {
      Authorization: 's',
      'set-cookie': ['s'],
      'X-API-Key': 's',
      'X-Pin': 's',
      location: '/a?token=s',
      Accept: 'x',
    };
    expect(Object.values(redactHeaders(headers, ['x-pin'])).join(' ')).toBe(
      '[redacted] [redacted] [redacted] [redacted] /a?token=[redacted] x',
    );
    expect(redactUrl('https://al:p@ss@a.test/x;jsessionid=s?id=1&pass%77ord=s&PIN=s', ['pin'])).toBe(
      'https://a.test/x;jsessionid=[redacted]?id=1&pass%77ord=[redacted]&PIN=[redacted]',
    );
  });

  test.each(['/x;v=1?token=s', '?a=1;password=s', '?next=/b?token=s', '#access_token=s', '?password=s;s?s'])(
    'finds the secret in %s',
    (url) => expect(redactUrl(url)).toBe(url.replace(/=s.*/, '=[redacted]')),
  );

  test('verbose shows each exchange and no secret', async () => {
    const logger = memoryLogger();
    const headers = { 'content-type': 'application/json', 'content-encoding': 'gzip', 'set-cookie': 's=hunter2' };
    const transport = async () => reply(gzipSync('{"user":{"access_token":"hunter2","name":"al"}}'), 200, headers);
    const hydra = testHydra({ transport, logger, verbose: true, redact: ['pin'] });
    await hydra.post('http://al:hunter2@a.test?key=hunter2', {
      form: { user: 'al', password: 'hunter2', pin: 'hunter2' },
    });
    await hydra.post('http://a.test', { body: '<Password>hunter2</Password>' });
    await hydra.send(job('http://a.test'));
    expect(JSON.stringify(logger.lines)).not.toMatch(/hunter2|YWw6/);
    expect(logger.lines[0]).toMatchObject({
      message: '> POST http://a.test/?key=[redacted]',
      fields: { headers: { authorization: '[redacted]' } },
    });
    const user = { user: { access_token: '[redacted]', name: 'al' } };
    expect(logger.lines.map(({ fields }) => fields.body)).toEqual([
      'user=al&password=[redacted]&pin=[redacted]',
      user,
      '[28 bytes]',
      user,
      '[9 bytes]',
      expect.stringMatching(/^\[\d+ bytes\]$/),
    ]);
  });

  test('verbose without a logger writes to standard error', async () => {
    const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
    await testHydra({ transport: byPath, verbose: true }).get('http://a.test/204');
    expect(write.mock.calls.join()).toMatch(/> GET http:\/\/a.test\/204.*< 204/s);
  });
});
