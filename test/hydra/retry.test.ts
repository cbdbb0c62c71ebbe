import { Readable } from 'node:stream';
import { inspect } from 'node:util';
import { ServiceError, TimeoutError } from 'soap-hydra';
import { afterEach, expect, test, vi } from 'vitest';
import { freePort } from '../support/programs.js';
import { serve } from '../support/server.js';
import { failureOf, job, memoryLogger, range, reply, testHydra } from './support.js';

afterEach(() => vi.restoreAllMocks());

const answering = (status: number, headers = {}) => serve((_, response) => response.writeHead(status, headers).end());

/** The delay that the hydra chooses for its first retry, which is then aborted. */
async function firstDelay(headers, rule = {}) {
  const controller = new AbortController();
  let chosen: number | undefined;
  const onRetry = ({ delay }) => {
    chosen = delay;
    controller.abort();
  };
  const hydra = testHydra({ transport: async () => reply('', 503, headers), retry: { ...rule, onRetry } });
  await hydra.get('http://a.test', { signal: controller.signal }).catch(() => {});
  return chosen;
}

test.each([
  ...[408, 429, 502, 503, 504].map((status) => [status, 3]),
  ...[400, 401, 404, 500, 501].map((status) => [status, 1]),
])('HTTP %i is tried %i times by default', async (status, attempts) => {
  const { url, requests } = await answering(status);
  expect(await testHydra().get(url)).toMatchObject({ status, attempts });
  expect(await failureOf(testHydra({ idempotent: true }).send(job(url)))).toMatchObject({ status });
  expect(requests).toHaveLength(attempts * 2);
});

test.each([
  [false, 1],
  [0, 1],
  [4, 5],
  [{ statuses: [500] }, 1],
  [{ when: () => false }, 1],
  [{ when: async () => undefined }, 3],
])('retry %o makes %i attempts', async (retry, attempts) => {
  expect((await testHydra().get((await answering(503)).url, { retry })).attempts).toBe(attempts);
});

test.each([
  ['a 503', (response) => response.writeHead(503).end()],
  ['a reset', (response) => response.socket.resetAndDestroy()],
  ['a truncation', (response) => response.writeHead(200, { 'Content-Length': 9 }).write('x', () => response.destroy())],
])('after %s a POST is repeated only when idempotent, whatever the rule says', async (_, misbehave) => {
  const { url, requests } = await serve((_, response) => misbehave(response));
  await failureOf(testHydra().send(job(url, { options: { retry: { when: () => true } } })));
  expect(requests).toHaveLength(1);
  await failureOf(testHydra().send(job(url, { options: { idempotent: true } })));
  expect(requests).toHaveLength(4);
});

test('a POST that never left is retried', async () => {
  const onRetry = vi.fn();
  await failureOf(testHydra().post(`http://127.0.0.1:${await freePort()}`, { retry: { onRetry } }));
  expect(onRetry.mock.calls.map(([{ attempt, error }]) => `${attempt} ${error.code}`)).toEqual([
    '1 ECONNREFUSED',
    '2 ECONNREFUSED',
  ]);
  expect([onRetry.mock.calls[0][0].request.method, inspect(onRetry.mock.calls)]).toEqual([
    'POST',
    expect.not.stringContaining('user-agent'),
  ]);
});

test('a stream is sent once, and a function that opens one as often as needed', async () => {
  const { url, requests } = await answering(503);
  await testHydra().put(url, { body: Readable.from(['once']) });
  await testHydra().put(url, { body: () => Readable.from(['again']) });
  expect(requests.map(({ text }) => text)).toEqual(['once', 'again', 'again', 'again']);
});

test('a timeout is retried only on request', async () => {
  const transport = vi.fn(() => new Promise(() => {}));
  const hydra = testHydra({ transport, timeout: 5 });
  await expect(hydra.get('http://a.test')).rejects.toThrow(TimeoutError);
  await expect(hydra.get('http://a.test', { retry: { timeouts: true } })).rejects.toThrow(TimeoutError);
  expect(transport).toHaveBeenCalledTimes(1 + 3);
});

test('a fault is retried only if the rule says so, even in a 503', async () => {
  const { url, requests } = await answering(503);
  const read = () => Promise.reject(new ServiceError('Server.Busy'));
  const hydra = testHydra({ idempotent: true });
  await failureOf(hydra.send(job(url, { read })));
  expect(requests).toHaveLength(1);
  await failureOf(
    hydra.send(job(url, { read, options: { retry: { when: ({ error }) => /Busy/.test(error.message) } } })),
  );
  expect(requests).toHaveLength(4);
});

test('each attempt is prepared and built afresh, and logged', async () => {
  const { url, requests } = await answering(503);
  let nonce = 0;
  const prepare = vi.fn();
  const logger = memoryLogger();
  const message = () => ({ headers: {}, body: `nonce ${++nonce}` });
  const error = await failureOf(
    testHydra({ idempotent: true, cache: true, logger }).send(job(url, { prepare, message })),
  );
  expect(requests.map(({ text }) => text)).toEqual(['nonce 1', 'nonce 2', 'nonce 3']);
  expect([error.request.body, prepare.mock.calls.length]).toEqual(['nonce 3', 3]);
  expect(logger.lines.map((line) => line.message)).toEqual(Array(2).fill(expect.stringMatching(/Lookup.*HTTP 503/)));
});

test('the delay doubles up to its limit, and jitter takes off up to half', async () => {
  const delays = await Promise.all(range(40).map(() => firstDelay({})));
  expect([Math.min(...delays) >= 100, Math.max(...delays) <= 200, new Set(delays).size > 5]).toEqual([
    true,
    true,
    true,
  ]);
  vi.spyOn(Math, 'random').mockReturnValue(0);
  const onRetry = vi.fn();
  await testHydra().get((await answering(503)).url, { retry: { limit: 5, delay: 2, maxDelay: 10, onRetry } });
  expect(onRetry.mock.calls.map(([{ delay }]) => delay)).toEqual([2, 4, 8, 10, 10]);
});

test.each([
  ['7', 7000],
  ['Sun, 06 Nov 1994 08:49:42 GMT', 5000],
  ['Sunday, 06-Nov-94 08:49:42 GMT', 5000],
  ['Sun Nov  6 08:49:42 1994', 5000],
  ['soon', 0],
  ['-5', 0],
  ['3600', undefined],
])('Retry-After: %s waits %s ms', async (value, delay) => {
  expect(await firstDelay({ 'retry-after': value, date: 'Sun, 06 Nov 1994 08:49:37 GMT' }, { delay: 0 })).toBe(delay);
});

test('waiting holds no slot', async () => {
  const hydra = testHydra({ maxConcurrency: 1 });
  const busy = await answering(503, { 'Retry-After': '25' });
  const controller = new AbortController();
  const waiting = failureOf(hydra.get(busy.url, { signal: controller.signal }));
  expect((await hydra.get((await answering(200)).url)).ok).toBe(true);
  controller.abort();
  expect([(await waiting).code, busy.requests.length]).toEqual(['ABORTED', 1]);
});
