import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { LimitError, TimeoutError, TransportError } from 'soap-hydra';
import { describe, expect, test, vi } from 'vitest';
import { serve } from '../support/server.js';
import { eventually, failureOf, job, reply, serveRaw, testHydra } from './support.js';

const OK = 'HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok';

describe('timeouts and aborts', () => {
  test('the timeout covers a body that trickles, and frees the socket', async () => {
    const server = await serveRaw((socket) => {
      socket.write('HTTP/1.0 200 OK\r\n\r\n');
      const timer = setInterval(() => socket.write('.'), 5);
      socket.on('close', () => clearInterval(timer));
    });
    const error = await failureOf(testHydra().get(server.url, { timeout: 100 }));
    expect(error).toBeInstanceOf(TimeoutError);
    expect(error.message).toContain('100 ms');
    await eventually(() => expect(server.sockets.size).toBe(0));
  });

  test('the connect timeout covers the TLS handshake, and even a POST is retried after it', async () => {
    const server = await serveRaw(() => {});
    const hydra = testHydra({ connectTimeout: 30 });
    await expect(hydra.post(`https://127.0.0.1:${server.port}`)).rejects.toThrow(/connectTimeout/);
    expect(hydra.stats().retries).toBe(2);
    await eventually(() => expect(server.sockets.size).toBe(0));
  });

  test('an endless timeout does not fire at once', async () => {
    const { url } = await serveRaw((socket) => setTimeout(() => socket.write(OK), 20));
    expect((await testHydra().get(url, { timeout: Number.POSITIVE_INFINITY })).ok).toBe(true);
  });

  const never = () => new Promise(() => {});
  test.each([
    ['preparing', { prepare: never }, 'http'],
    ['building', { message: never }, 'http'],
    ['connecting', {}, 'https'],
    ['waiting', {}, 'http'],
  ])('an abort ends a call that is %s', async (_, overrides, scheme) => {
    const server = await serveRaw(() => {});
    const hydra = testHydra();
    const signal = AbortSignal.timeout(50);
    const error = await failureOf(
      hydra.send(job(`${scheme}://127.0.0.1:${server.port}`, { ...overrides, options: { signal } })),
    );
    expect(error).toMatchObject({ name: 'TransportError', code: 'ABORTED', cause: signal.reason });
    expect(hydra.stats()).toMatchObject({ active: 0, queued: 0, failures: 1, retries: 0 });
    await eventually(() => expect(server.sockets.size).toBe(0));
  });

  test("a fired signal sends nothing, the hydra's as well as the call's", async () => {
    const server = await serveRaw(() => {});
    const [fired, calm] = [AbortSignal.abort('why'), new AbortController().signal];
    expect(await failureOf(testHydra().get(server.url, { signal: fired }))).toMatchObject({ cause: 'why' });
    expect(await failureOf(testHydra({ signal: fired }).get(server.url, { signal: calm }))).toMatchObject({
      cause: 'why',
    });
    expect(server.connections()).toBe(0);
  });
});

describe('compression and the size limit', () => {
  const text = 'Zoë '.repeat(100_000);
  const sending = (encoding, body) =>
    serve((_, response) => response.setHeader('Content-Encoding', encoding).end(body));

  test.each([
    ['gzip', gzipSync(text)],
    ['X-Gzip', gzipSync(text)],
    ['deflate', deflateSync(text)],
    ['deflate', deflateRawSync(text)],
    ['br', brotliCompressSync(text)],
    ['deflate, gzip', gzipSync(deflateSync(text))],
    ['gzip', Buffer.concat([gzipSync(text), Buffer.alloc(4)])],
    ['UTF-8', text],
  ])('decodes %s (%#)', async (encoding, body) => {
    const { url } = await sending(encoding, body);
    expect((await testHydra().get(url)).text()).toBe(text);
  });

  test('asks for compression unless told not to, and accepts an empty body', async () => {
    const { url, requests } = await sending('gzip', '');
    expect((await testHydra().get(url)).text()).toBe('');
    await testHydra({ compression: false }).get(url);
    expect(requests.map(({ headers }) => headers['accept-encoding'])).toEqual(['gzip, deflate, br', undefined]);
  });

  test.each([
    ['gzip', gzipSync(text).subarray(0, -9), 'TRUNCATED'],
    ['br', brotliCompressSync(text).subarray(0, -2), 'TRUNCATED'],
    ['gzip', 'not gzip at all', 'BAD_RESPONSE'],
  ])('broken %s is an error (%#)', async (encoding, body, code) => {
    const { url } = await sending(encoding, body);
    expect(await failureOf(testHydra().post(url))).toMatchObject({ code });
  });

  test('the limit counts bytes after decompression', async () => {
    const { url } = await sending('gzip', gzipSync(Buffer.alloc(1_000_000)));
    const hydra = testHydra();
    expect((await hydra.get(url, { maxResponseBytes: 1_000_000 })).body.length).toBe(1_000_000);
    expect(await failureOf(hydra.get(url, { maxResponseBytes: 999_999 }))).toMatchObject({ limit: 'maxResponseBytes' });
  });

  test.each([
    [`HTTP/1.1 200 OK\r\nContent-Length: ${64 * 1024 * 1024 + 1}\r\n\r\n`, undefined],
    [`HTTP/1.0 200 OK\r\n\r\n${'x'.repeat(11)}`, 10],
  ])('the limit does not wait for the end (%#)', async (answer, maxResponseBytes) => {
    const { url } = await serveRaw((socket) => socket.write(answer));
    await expect(testHydra({ maxResponseBytes }).get(url)).rejects.toThrow(LimitError);
  });
});

describe('transport', () => {
  test('replaces only the exchange: it sees final headers, and its answer is decompressed', async () => {
    const transport = vi.fn(async () => reply(gzipSync('stub'), 200, { 'Content-Encoding': 'gzip' }));
    expect(await testHydra({ transport }).send(job('http://al:pw@shop.test/soap'))).toBe('stub');
    expect(transport.mock.calls[0][0]).toMatchObject({
      method: 'POST',
      url: 'http://shop.test/soap',
      operation: 'Lookup',
      headers: { authorization: 'Basic YWw6cHc=', soapaction: '""' },
      body: Buffer.from('<Lookup/>'),
    });
  });

  test('can pass a changed request on to the network', async () => {
    const { url } = await serve(({ text }, response) => response.end(text));
    const transport = (request, network) => network({ ...request, url, body: Buffer.from('changed') });
    expect(await testHydra({ transport }).send(job('http://shop.test'))).toBe('changed');
  });

  test('is timed out, and told so', async () => {
    const transport = vi.fn(() => new Promise(() => {}));
    await expect(testHydra({ transport, timeout: 10 }).get('http://shop.test')).rejects.toThrow(TimeoutError);
    expect(transport.mock.calls[0][0].signal.aborted).toBe(true);
  });

  test.each([
    [new TransportError('dropped', { code: 'ECONNRESET' }), false, 1],
    [new TransportError('dropped', { code: 'ECONNRESET' }), true, 3],
    [new TransportError('refused', { code: 'ECONNREFUSED' }), false, 3],
    [new LimitError('no stub', { limit: 'x' }), true, 1],
  ])('throwing %s with idempotent %s is tried %i times', async (error, idempotent, tries) => {
    const transport = vi.fn(() => Promise.reject(error));
    expect(await failureOf(testHydra({ transport }).post('http://shop.test', { idempotent }))).toBe(error);
    expect(transport).toHaveBeenCalledTimes(tries);
  });
});
