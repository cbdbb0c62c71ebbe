import { setTimeout as sleep } from 'node:timers/promises';
import { constants, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { HttpError, TimeoutError } from 'soap-hydra';
import { expect, test, vi } from 'vitest';
import { serve } from '../support/server.js';
import { eventually, failureOf, job, reply, serveRaw, stopTimeouts, testHydra, textOf } from './support.js';

const stalled = () =>
  serveRaw((socket) => socket.write('HTTP/1.1 200 OK\r\nContent-Length: 99\r\nX-A: 1\r\n\r\nfirst'));

test('gives the headers before the body has arrived, and break frees the connection', async () => {
  const server = await stalled();
  const hydra = testHydra();
  const stream = await hydra.stream(server.url);
  expect(stream).toMatchObject({ status: 200, ok: true, headers: { 'x-a': '1' } });
  for await (const chunk of stream.body) {
    expect(`${chunk}`).toBe('first');
    break;
  }
  await eventually(() => expect(server.sockets.size).toBe(0));
  expect(hydra.stats()).toMatchObject({ count: 1, failures: 0 });
});

test.each(['cancel', 'signal'])('%s ends a read that is waiting', async (way) => {
  const server = await stalled();
  const controller = new AbortController();
  const stream = await testHydra().stream(server.url, { signal: controller.signal });
  setTimeout(() => (way === 'cancel' ? stream.cancel() : controller.abort()), 20);
  expect(await failureOf(textOf(stream.body))).toMatchObject({ code: 'ABORTED' });
  await eventually(() => expect(server.sockets.size).toBe(0));
});

test.each([false, true])('a reader that pauses holds the server back, with no size limit (gzip: %s)', async (gzip) => {
  const block = Buffer.alloc(1024 * 1024);
  const piece = gzip ? gzipSync(block, { level: 0 }) : block;
  let written = 0;
  const { url } = await serve(async (_, response) => {
    if (gzip) response.setHeader('Content-Encoding', 'gzip');
    for (; written < 100; written += 1) await new Promise((resolve) => response.write(piece, resolve));
    response.end();
  });
  let size = 0;
  for await (const chunk of (await testHydra().stream(url)).body) {
    if (size === 0) {
      await sleep(200);
      expect(written).toBeLessThan(50);
    }
    size += chunk.length;
  }
  expect(size).toBe(100 * block.length);
});

test('the timeout is for silence from the server, not for a slow reader', async () => {
  const { url } = await serve((_, response) => response.end(Buffer.alloc(300_000)));
  stopTimeouts();
  const hydra = testHydra({ timeout: 400 });
  let size = 0;
  for await (const chunk of (await hydra.stream(url)).body) {
    if (size === 0) vi.advanceTimersByTime(500);
    size += chunk.length;
  }
  expect(size).toBe(300_000);
  const failure = failureOf(textOf((await hydra.stream((await stalled()).url)).body));
  await vi.advanceTimersByTimeAsync(400);
  expect(await failure).toBeInstanceOf(TimeoutError);
});

test.each([
  ['Content-Length: 999', Buffer.from('arrived')],
  ['Content-Length: 999\r\nContent-Encoding: gzip', gzipSync('arrived', { finishFlush: constants.Z_SYNC_FLUSH })],
  ['Connection: close\r\nContent-Encoding: gzip', gzipSync('arrived', { finishFlush: constants.Z_SYNC_FLUSH })],
])('truncation throws after the bytes that did arrive (%#)', async (headers, body) => {
  const { url } = await serveRaw((socket) =>
    socket.end(Buffer.concat([Buffer.from(`HTTP/1.1 200 OK\r\n${headers}\r\n\r\n`), body])),
  );
  const hydra = testHydra();
  const stream = await hydra.stream(url);
  await sleep(20);
  let text = '';
  const reading = async () => {
    for await (const chunk of stream.body) text += chunk;
  };
  expect(await failureOf(reading())).toMatchObject({ code: 'TRUNCATED', request: { method: 'GET' } });
  expect([text, hydra.stats().failures]).toEqual(['arrived', 1]);
});

test('any cut of a compressed body into chunks gives the same text', async () => {
  const text = Array.from({ length: 300 }, (_, index) => index * 7919).join();
  const body = gzipSync(text);
  const { url } = await serve(({ url: path }, response) => {
    response.setHeader('Content-Encoding', 'gzip');
    const size = Number(path.slice(1));
    for (let at = 0; at < body.length; at += size) response.write(body.subarray(at, at + size));
    response.end();
  });
  const hydra = testHydra();
  const same = async (size) => (await textOf((await hydra.stream(`${url}/${size}`)).body)) === text;
  await fc.assert(fc.asyncProperty(fc.integer({ min: 1, max: body.length }), same), { seed: 3, numRuns: 25 });
});

test('a reader may call through the same hydra, even with one slot', async () => {
  const { url } = await serve((request, response) =>
    response.end(request.url === '/' ? Buffer.alloc(500_000) : 'inner'),
  );
  const hydra = testHydra({ maxConcurrency: 1, maxPerHost: 1 });
  const seen = new Set();
  for await (const _ of (await hydra.stream(url)).body) seen.add((await hydra.get(`${url}/inner`)).text());
  expect([...seen]).toEqual(['inner']);
});

test('an error status is retried, and is then a stream like any other', async () => {
  const { url, requests } = await serve((_, response) => response.writeHead(503).end('busy'));
  const stream = await testHydra().stream(url);
  expect([stream.status, await textOf(stream.body), requests.length]).toEqual([503, 'busy', 3]);
});

test("a service's stream is read whole when it is not wanted, and is never cached", async () => {
  const answers = [reply('', 503), reply('whole'), reply('streamed'), reply('', 500)];
  const hydra = testHydra({ cache: true, idempotent: true, transport: async () => answers.shift() });
  expect(await hydra.open(job('http://shop.test'), () => false)).toEqual({ result: 'whole' });
  const { stream, request } = await hydra.open(job('http://shop.test'), () => true);
  expect([await textOf(stream.body), request.body]).toEqual(['streamed', '<Lookup/>']);
  await expect(hydra.open(job('http://shop.test'), () => true)).rejects.toThrow(HttpError);
});

test.each([
  ['a length', 'Content-Length: 70000\r\n\r\n', ''],
  ['chunks', 'Transfer-Encoding: chunked\r\n\r\n11170\r\n', '\r\n0\r\n\r\n'],
])('a whole body with %s survives a server that hangs up before it is read', async (_, head, tail) => {
  const { url } = await serveRaw((socket) => socket.end(`HTTP/1.1 200 OK\r\n${head}${'x'.repeat(70_000)}${tail}`));
  const download = await testHydra().stream(url);
  await sleep(40);
  expect(await textOf(download.body)).toHaveLength(70_000);
});
