import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { afterEach, expect, test, vi } from 'vitest';
import { serve } from '../support/server.js';
import { eventually, failureOf, range, testHydra } from './support.js';

afterEach(() => vi.useRealTimers());

const SIZE = 1_000_000;
const BODY = Buffer.alloc(SIZE, 'x');
const WAYS = {
  'with a length': (response) => response.end(BODY),
  chunked: (response) => response.write(BODY, () => response.end()),
  'before a close': (response) => response.setHeader('Connection', 'close').end(BODY),
  compressed: (response) => response.setHeader('Content-Encoding', 'gzip').end(gzipSync(BODY)),
};

/** A hydra whose budget is used up by a reply that ends only on `finish`. */
async function blocked(send) {
  let oldest;
  const { url } = await serve((request, response) => {
    if (request.url === '/oldest') {
      oldest = response;
      response.write(BODY);
    } else if (request.url === '/small') response.end('small');
    else send(response);
  });
  const hydra = testHydra({ maxBufferedBytes: 1000 });
  const first = hydra.get(`${url}/oldest`, { timeout: Number.POSITIVE_INFINITY });
  await eventually(() => expect(oldest?.writableLength).toBe(0));
  await hydra.get(`${url}/small`);
  return { url, hydra, first, finish: () => oldest.end() };
}

test.each(Object.keys(WAYS))('replies %s wait for the oldest, on no timeout, and small ones pass', async (way) => {
  const { url, hydra, first, finish } = await blocked(WAYS[way]);
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  const started = vi.getTimerCount();
  const calls = range(3).map(() => hydra.get(url, { timeout: 600_000, keepAlive: false }));
  // Each call's clock stops when it begins to wait.
  while (vi.getTimerCount() > started) await sleep(2);
  vi.advanceTimersByTime(700_000);
  vi.useRealTimers();
  expect((await hydra.get(`${url}/small`)).text()).toBe('small');
  expect(hydra.stats()).toMatchObject({ active: 4, failures: 0 });
  finish();
  for (const { body } of await Promise.all([first, ...calls])) expect(body.equals(BODY)).toBe(true);
});

test('a reply that waits can be aborted, and one that fails makes room', async () => {
  const { url, hydra, first, finish } = await blocked((response) => response.end(BODY));
  const aborted = failureOf(hydra.get(url, { signal: AbortSignal.timeout(50) }));
  const tooLarge = failureOf(hydra.get(url, { maxResponseBytes: SIZE - 1 }));
  const last = hydra.get(url);
  expect([await aborted, await tooLarge]).toMatchObject([{ code: 'ABORTED' }, { limit: 'maxResponseBytes' }]);
  finish();
  expect((await Promise.all([first, last])).map(({ body }) => body.length)).toEqual([SIZE, SIZE]);
});

test.each([
  ['ends', (response) => response.end(), { status: 200 }],
  ['stalls', () => vi.advanceTimersByTime(600_000), { name: 'TimeoutError' }],
])('work in a crowded process is not charged to a reply that is arriving, and then %s', async (_, then, outcome) => {
  const responses = [];
  const { url } = await serve((_request, response) => responses.push(response) && response.write(BODY));
  const hydra = testHydra({ maxBufferedBytes: 1000, timeout: 600_000, keepAlive: false });
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  const oldest = hydra.get(url).catch((error) => error);
  while (responses[0]?.writableLength !== 0) await sleep(2);
  await sleep(100);
  const clocks = vi.getTimerCount();
  const stop = new AbortController();
  const waiting = failureOf(hydra.get(url, { signal: stop.signal }));
  while (responses.length < 2 || vi.getTimerCount() > clocks) await sleep(2);
  // As parsing another reply would, this keeps the event loop from turning.
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
  vi.advanceTimersByTime(600_000);
  then(responses[0]);
  expect(await oldest).toMatchObject(outcome);
  stop.abort();
  expect(await waiting).toMatchObject({ code: 'ABORTED' });
});
