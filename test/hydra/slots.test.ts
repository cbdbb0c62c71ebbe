import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, expect, test, vi } from 'vitest';
import { defaultHydra } from '../../src/hydra/default.js';
import { serve } from '../support/server.js';
import { job, range, reply, testHydra } from './support.js';

afterEach(() => vi.useRealTimers());

/** A transport that records the most requests that it held at once, overall and by host. */
function counting(hold = () => sleep(2)) {
  const now = {};
  const peak = {};
  const transport = async ({ url }) => {
    const keys = ['all', new URL(url).host];
    for (const key of keys) {
      now[key] = (now[key] ?? 0) + 1;
      peak[key] = Math.max(peak[key] ?? 0, now[key]);
    }
    await hold();
    for (const key of keys) now[key] -= 1;
    return reply();
  };
  return { transport, peak };
}

/** Loads the hydra's parts, which takes real time, and then stops the clock. */
async function freezeTime() {
  await testHydra({ transport: async () => reply() }).get('http://a.test');
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
}

test('twenty calls are all at the server at once', async () => {
  const held = [];
  const { url } = await serve((_, response) => held.push(response) === 20 && held.map((each) => each.end()));
  const hydra = testHydra();
  expect((await hydra.batch(range(20), () => hydra.get(url))).every(({ ok }) => ok)).toBe(true);
});

test('a plain Promise.all is bounded, at 200 by default', async () => {
  const { transport, peak } = counting();
  const hydra = testHydra({ transport });
  await Promise.all(range(500).map(() => hydra.get('http://a.test')));
  expect(peak.all).toBe(200);
  expect(defaultHydra()).toBe(defaultHydra());
});

test('a busy host neither passes its cap nor holds up another', async () => {
  const { transport, peak } = counting();
  const hydra = testHydra({ transport, maxConcurrency: 5, maxPerHost: 2 });
  const order = [];
  const hosts = [...Array(30).fill('a'), 'b', 'b', 'b', 'c', 'c', 'c'];
  await Promise.all(hosts.map((host) => hydra.get(`http://${host}.test`).then(() => order.push(host))));
  expect(peak).toMatchObject({ all: 5, 'a.test': 2, 'b.test': 2 });
  expect(order.slice(15)).toEqual(Array(21).fill('a'));
});

test('the rate limit holds in every window, and counts retries', async () => {
  await freezeTime();
  const starts = [];
  const transport = async () => reply('', starts.push(performance.now()) === 1 ? 503 : 200);
  const hydra = testHydra({ transport, rateLimit: { limit: 3, interval: 100 } });
  const calls = Promise.all(range(7).map(() => hydra.get('http://a.test')));
  await vi.runAllTimersAsync();
  await calls;
  expect(starts.map((time) => time - starts[0])).toEqual([0, 0, 0, 100, 100, 100, 200, 200]);
});

test('slow messages neither break the rate limit nor halve it', async () => {
  await freezeTime();
  const starts = [];
  const transport = async () => reply(String(starts.push(performance.now())));
  const hydra = testHydra({ transport, rateLimit: { limit: 2, interval: 1000 } });
  const message = () => new Promise((resolve) => setTimeout(resolve, 25, { headers: {} }));
  const calls = Promise.all(range(10).map(() => hydra.send(job('http://a.test', { message }))));
  await vi.runAllTimersAsync();
  await calls;
  expect(Math.min(...starts.slice(2).map((time, index) => time - starts[index]))).toBeGreaterThanOrEqual(1000);
  expect(starts[9] - starts[0]).toBeLessThan(4500);
});

test('time in the queue does not count against the timeout', async () => {
  await freezeTime();
  const { transport } = counting(() => new Promise((resolve) => setTimeout(resolve, 60)));
  const hydra = testHydra({ transport, maxConcurrency: 1, timeout: 100 });
  const calls = Promise.all(range(5).map(() => hydra.get('http://a.test')));
  await vi.runAllTimersAsync();
  expect((await calls).map(({ timings }) => timings.queued)).toEqual([0, 60, 120, 180, 240]);
});

test.each(['prepare', 'message', 'read'])('%s may call through a hydra that has one slot', async (step) => {
  const { transport, peak } = counting();
  const hydra = testHydra({ transport, maxConcurrency: 1 });
  const nested = { [step]: () => hydra.get('http://login.test').then(() => ({ headers: {} })) };
  await Promise.all(range(4).map(() => hydra.send(job('http://a.test', nested))));
  expect([hydra.stats().count, peak.all]).toEqual([8, 1]);
});

test('messages are built as slots come free, even when building is asynchronous', async () => {
  await freezeTime();
  let unsent = 0;
  let mostUnsent = 0;
  const transport = async () => {
    unsent -= 1;
    await new Promise((resolve) => setTimeout(resolve, 500));
    return reply();
  };
  const message = async () => {
    mostUnsent = Math.max(mostUnsent, ++unsent);
    return { headers: {} };
  };
  const hydra = testHydra({ transport, maxConcurrency: 2 });
  const calls = Promise.all(range(50).map(() => hydra.send(job('http://a.test', { message }))));
  await vi.runAllTimersAsync();
  await calls;
  expect(mostUnsent).toBe(2);
});
