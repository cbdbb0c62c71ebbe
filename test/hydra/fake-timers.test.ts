import { createServer } from 'node:http';
import { Readable } from 'node:stream';
import { TimeoutError } from 'soap-hydra';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { serve } from '../support/server.js';
import { bindingServer, login } from './auth/windows.js';
import { eventually, failureOf, job, listen, range, reply, testHydra } from './support.js';

afterEach(() => vi.useRealTimers());

describe.each([
  ['all the timers', {}],
  ['microtasks too', { toFake: ['setTimeout', 'clearTimeout', 'setImmediate', 'clearImmediate', 'queueMicrotask'] }],
  ['setTimeout alone', { toFake: ['setTimeout', 'clearTimeout'] }],
])('with %s faked, and the clock never moved', (_, fakes) => {
  test('calls and uploads end, also after a call in real time, and the hydra closes', async () => {
    const { url } = await serve(({ text }, response) => response.end(text));
    const hydra = testHydra();
    await hydra.get(url);
    vi.useFakeTimers(fakes);
    for (const n of range(3)) {
      expect((await hydra.post(url, { json: n })).json()).toBe(n);
      expect((await hydra.post(url, { body: () => Readable.from(['up']) })).text()).toBe('up');
    }
    await hydra.close();
  });

  test('a handshake keeps its connection', async () => {
    const { url } = await listen(createServer(bindingServer()));
    vi.useFakeTimers(fakes);
    const hydra = testHydra(login('al'));
    for (const _ of range(2)) expect((await hydra.get(url)).text()).toBe('al');
    expect((await hydra.put(url, { body: () => Readable.from([' up']) })).text()).toBe('al up');
  });

  test('a real call is retried', async () => {
    const { url, requests } = await serve((_, response) => response.writeHead(requests.length > 1 ? 200 : 503).end());
    vi.useFakeTimers(fakes);
    expect(await testHydra({ retry: { delay: 5 } }).get(url)).toMatchObject({ status: 200, attempts: 2 });
  });

  test('a retry without delay, and a message that needs the only slot, go ahead', async () => {
    const statuses = [200, 503];
    const transport = async () => reply('', statuses.pop());
    const hydra = testHydra({ transport, retry: { delay: 0 }, maxConcurrency: 1 });
    vi.useFakeTimers(fakes);
    await hydra.send(job('http://a.test', { message: () => hydra.get('http://b.test').then(() => ({ headers: {} })) }));
    expect(hydra.stats()).toMatchObject({ count: 2, retries: 1, failures: 0 });
  });
});

test('a timeout follows the fake clock', async () => {
  const transport = vi.fn(() => new Promise(() => {}));
  vi.useFakeTimers();
  const failure = failureOf(testHydra({ transport }).get('http://a.test'));
  await eventually(() => expect(transport).toHaveBeenCalled());
  await vi.advanceTimersByTimeAsync(60_000);
  expect(await failure).toBeInstanceOf(TimeoutError);
});
