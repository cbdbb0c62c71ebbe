import { describe, expect, test, vi } from 'vitest';
import { eventually, job, range, serveRaw, stopClock, testHydra } from './support.js';

const OK = 'HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok';

test.each([
  [true, 1],
  [false, 5],
])('with keepAlive %s, five calls use %i', async (keepAlive, count) => {
  stopClock();
  const server = await serveRaw((socket) => socket.write(OK));
  const hydra = testHydra({ keepAlive });
  for (const _ of range(5)) await hydra.get(server.url);
  expect(server.connections()).toBe(count);
});

test('close waits for calls under way, closes every socket, and leaves the hydra usable', async () => {
  const server = await serveRaw((socket) => setTimeout(() => socket.write(OK), 20));
  const hydra = testHydra({ maxConcurrency: 2 });
  const calls = range(5).map(() => hydra.get(server.url));
  await hydra.close();
  expect(hydra.stats()).toMatchObject({ count: calls.length, failures: 0 });
  await eventually(() => expect(server.sockets.size).toBe(0));
  expect((await hydra.get(server.url)).ok).toBe(true);
});

test('a POST goes out on a new connection when the server has closed the idle one', async () => {
  const server = await serveRaw((socket) => socket.end(OK));
  const hydra = testHydra({ retry: false });
  for (const _ of range(5)) {
    expect(await hydra.send(job(server.url))).toBe('ok');
    await eventually(() => expect(server.sockets.size).toBe(0));
  }
});

test('POSTs in quick succession all reach a server that hangs up after each, unannounced', async () => {
  const { url } = await serveRaw((socket) => {
    socket.removeAllListeners('data').write(OK);
    setTimeout(() => socket.destroy(), 1);
  });
  const hydra = testHydra({ retry: false });
  for (const _ of range(20)) expect(await hydra.send(job(url))).toBe('ok');
});

test('when a reused connection dies under a request, only an idempotent one is repeated', async () => {
  stopClock();
  const used = new WeakSet();
  const { url } = await serveRaw((socket) =>
    used.has(socket) ? socket.destroy() : used.add(socket.write(OK) && socket),
  );
  const hydra = testHydra();
  await hydra.get(url);
  expect(await hydra.get(url)).toMatchObject({ ok: true, attempts: 2 });
  const other = testHydra();
  await other.get(url);
  await expect(other.post(url)).rejects.toThrow(/may have acted.*keepAlive/);
});

describe('an idle connection', () => {
  /** Its goodbye is still on the way when a request comes after `limit`, so that request is lost. */
  async function serveUntilIdle(limit, header = '') {
    const state = { limit };
    const server = await serveRaw((socket) => {
      if (performance.now() - socket.answeredAt >= state.limit) return socket.resetAndDestroy();
      socket.answeredAt = performance.now();
      socket.write(OK.replace('\r\n', `\r\nConnection: keep-alive\r\n${header}`));
    });
    const hydra = testHydra({ retry: false });
    const post = () =>
      hydra.post(server.url).then(
        ({ status }) => status,
        ({ code }) => code,
      );
    async function poll(...pauses) {
      const results = [];
      for (const pause of pauses) {
        vi.advanceTimersByTime(pause);
        results.push(await post());
      }
      return results;
    }
    stopClock();
    return Object.assign(state, server, { post, poll });
  }

  test('is not used past a limit that a reset has shown, and still used well within it', async () => {
    const server = await serveUntilIdle(950);
    expect(await server.poll(0, 950, 950, 950, 950)).toEqual([200, 'ECONNRESET', 200, 200, 200]);
    const before = server.connections();
    expect(await server.poll(100, 500, 0)).toEqual([200, 200, 200]);
    expect(server.connections()).toBe(before);
  });

  test('is not used near a limit that a close has shown, so no call fails at all', async () => {
    const server = await serveUntilIdle(950);
    await server.poll(0);
    vi.advanceTimersByTime(1000);
    for (const socket of server.sockets) await new Promise((resolve) => socket.end().on('close', resolve));
    expect(await server.poll(0, 950, 950)).toEqual([200, 200, 200]);
  });

  test('that was dropped without a word does not raise the limit by seeming open', async () => {
    const server = await serveUntilIdle(950);
    expect(await server.poll(0, 950, 0, 2500)).toEqual([200, 'ECONNRESET', 200, 200]);
    await eventually(() => expect(server.sockets.size).toBe(1));
    expect(await server.poll(950, 950)).toEqual([200, 200]);
  });

  test('is used again once a limit has proved to be a mistake', async () => {
    const server = await serveUntilIdle(60);
    expect(await server.poll(0, 60, 0)).toEqual([200, 'ECONNRESET', 200]);
    server.limit = Number.POSITIVE_INFINITY;
    await server.poll(3_600_000);
    await eventually(() => expect(server.sockets.size).toBe(1));
    const before = server.connections();
    await server.poll(100);
    expect(server.connections()).toBeLessThanOrEqual(before + 1);
    const after = server.connections();
    await server.poll(100, 100);
    expect(server.connections()).toBe(after);
  });

  test.each([
    [3000, 'Keep-Alive: timeout=3\r\n'],
    [5000, ''],
  ])('is not used after the process was busy for %i ms, before or after the call was made', async (limit, header) => {
    const server = await serveUntilIdle(limit, header);
    expect(await server.poll(0, limit)).toEqual([200, 200]);
    const call = server.post();
    vi.advanceTimersByTime(limit);
    expect(await call).toBe(200);
    expect(server.connections()).toBe(3);
  });

  test('is not used when its goodbye came while the process was busy', async () => {
    const server = await serveUntilIdle(Number.POSITIVE_INFINITY);
    for (const goodbye of ['destroy', 'resetAndDestroy']) {
      const hydra = testHydra({ retry: false });
      await hydra.post(server.url);
      for (const socket of server.sockets) socket[goodbye]();
      vi.advanceTimersByTime(1000);
      expect((await hydra.post(server.url)).status).toBe(200);
    }
  });
});
