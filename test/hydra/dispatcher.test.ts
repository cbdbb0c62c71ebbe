import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { LimitError, TimeoutError } from 'soap-hydra';
import { Agent, interceptors, MockAgent } from 'undici';
import { expect, onTestFinished, test } from 'vitest';
import { freePort } from '../support/programs.js';
import { serve } from '../support/server.js';
import { eventually, failureOf, job, memoryLogger, serveRaw, testHydra, textOf } from './support.js';

function closing(dispatcher) {
  onTestFinished(() => dispatcher.destroy());
  return dispatcher;
}

test.each(['agent', 'pool'])('a mock %s matches the request, and retries and decompression still run', async (kind) => {
  const agent = new MockAgent();
  agent.disableNetConnect();
  const pool = agent.get('http://shop.test');
  const match = { path: '/soap', method: 'POST', body: '<Lookup/>', headers: { authorization: 'Bearer t' } };
  pool.intercept(match).reply(503);
  pool.intercept(match).reply(200, gzipSync('mocked'), { headers: { 'Content-Encoding': 'gzip' } });
  const hydra = testHydra({ dispatcher: kind === 'agent' ? agent : pool, auth: { type: 'bearer', token: 't' } });
  expect(await hydra.send(job('http://shop.test/soap', { options: { idempotent: true } }))).toBe('mocked');
  const error = await failureOf(hydra.get('http://shop.test/other'));
  expect(error).toMatchObject({ name: 'TransportError', code: 'UND_MOCK_ERR_MOCK_NOT_MATCHED' });
  expect(hydra.stats().retries).toBe(1);
});

test('a composed agent carries uploads and downloads, within the size limit', async () => {
  const { url } = await serve(({ text }, response) => response.end(text));
  const dispatcher = closing(new Agent()).compose(interceptors.retry());
  const hydra = testHydra({ dispatcher });
  expect(await textOf((await hydra.stream(url, { body: () => Readable.from(['up', 'down']) })).body)).toBe('updown');
  await expect(hydra.post(url, { body: 'large', maxResponseBytes: 4 })).rejects.toThrow(LimitError);
});

test.each([
  ['', 'ECONNRESET'],
  ['HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nhalf', 'TRUNCATED'],
])('an unsafe call that got %j is not repeated', async (answer, code) => {
  const server = await serveRaw((socket) => socket.end(answer));
  expect(await failureOf(testHydra({ dispatcher: closing(new Agent()) }).post(server.url))).toMatchObject({ code });
  expect(server.connections()).toBe(1);
});

test('an unsafe call that found no server is repeated', async () => {
  const hydra = testHydra({ dispatcher: closing(new Agent()) });
  expect(await failureOf(hydra.post(`http://127.0.0.1:${await freePort()}`))).toMatchObject({ code: 'ECONNREFUSED' });
  expect(hydra.stats().retries).toBe(2);
});

test.each(['', 'HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nhalf'])('the timeout ends a stall (%#)', async (start) => {
  const { url, sockets } = await serveRaw((socket) => {
    socket.write(start);
    socket.used = true;
  });
  await expect(testHydra({ dispatcher: closing(new Agent()), timeout: 50 }).get(url)).rejects.toThrow(TimeoutError);
  await eventually(() => expect([...sockets].filter(({ used }) => used)).toEqual([]));
});

test('settings that it cannot honour are warned of once, and NTLM is refused', async () => {
  const { url } = await serve((_, response) => response.end());
  const logger = memoryLogger();
  const hydra = testHydra({ dispatcher: closing(new Agent()), logger, localAddress: '127.0.0.1' });
  await Promise.all([hydra.get(url), hydra.get(url)]);
  expect(logger.lines).toMatchObject([{ message: expect.stringMatching(/localAddress option has no effect/) }]);
  const auth = { type: 'ntlm', username: 'al', password: 'pw' };
  await expect(hydra.get(url, { auth })).rejects.toThrow(/dispatcher: cannot be used with NTLM/);
});
