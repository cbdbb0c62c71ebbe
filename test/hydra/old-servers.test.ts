import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { describe, expect, onTestFinished, test } from 'vitest';
import { failureOf, job, range, serveRaw, testHydra } from './support.js';

const OK = 'HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok';

test('they get header names in their customary spelling, and the user’s as given', async () => {
  let head = '';
  const { url } = await serveRaw((socket, text) => {
    head = text;
    socket.write(OK);
  });
  const options = { headers: { 'x-ODD': '1' }, auth: { type: 'bearer', token: 't' } };
  await testHydra().send(job(url, { options }));
  expect(
    head
      .match(/^[\w-]+(?=: )/gm)
      .sort()
      .join(' '),
  ).toBe('Accept-Encoding Authorization Connection Content-Length Content-Type Host SOAPAction User-Agent x-ODD');
});

test.each([1, 7, 1000])('they may send interim responses unasked, in pieces of %i bytes', async (size) => {
  const answer = `HTTP/1.1 100 Continue\r\nServer: IIS\r\n\r\nHTTP/1.1 102 Processing\r\n\r\n${OK}`;
  const { url } = await serveRaw(async (socket) => {
    for (let at = 0; at < answer.length; at += size) {
      socket.write(answer.slice(at, at + size));
      await sleep(1);
    }
  });
  const hydra = testHydra();
  expect([await hydra.send(job(url)), await hydra.send(job(url))]).toEqual(['ok', 'ok']);
});

test('they may end the body by closing the connection', async () => {
  const { url } = await serveRaw((socket) => socket.end('HTTP/1.0 200 OK\r\n\r\nuntil the end'));
  const hydra = testHydra();
  for (const _ of range(3)) expect(await hydra.send(job(url))).toBe('until the end');
});

test.each([204, 304])('they may state a length for a %i, which has no body', async (status) => {
  const { url } = await serveRaw((socket) => socket.write(`HTTP/1.1 ${status} X\r\nContent-Length: 9\r\n\r\n`));
  expect(await testHydra().post(url)).toMatchObject({ status, body: Buffer.alloc(0) });
});

test('a reset is not taken for the end of such a body', async () => {
  const { url, sockets } = await serveRaw((socket) => socket.write('HTTP/1.0 200 OK\r\n\r\nhalf'));
  // Node reports a reset that it reads together with the last bytes as an orderly end.
  const reset = () => void setImmediate(() => [...sockets][0].resetAndDestroy());
  subscribe('undici:request:headers', reset);
  onTestFinished(() => void unsubscribe('undici:request:headers', reset));
  expect(await failureOf(testHydra().post(url))).toMatchObject({ code: 'TRUNCATED' });
});

test.each([
  ['HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nhalf', 'TRUNCATED'],
  ['HTTP/1.0 200 OK\r\nContent-Length: 9\r\n\r\nhalf', 'TRUNCATED'],
  ['HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n4\r\nhalf\r\n', 'TRUNCATED'],
  ['HTTP/1.1 200 OK\r\nConnection: close\r\nTransfer-Encoding: chunked\r\n\r\n4\r\nhalf\r\n', 'TRUNCATED'],
  ['HTTP/1.1 200 OK\r\nContent-', 'ECONNRESET'],
  ['SSH-2.0-OpenSSH_9.2\r\n', 'BAD_RESPONSE'],
  ['HTTP/1.1 200 OK\r\nContent-Length: 2\r\nX: \x00\r\n\r\nok', 'BAD_RESPONSE'],
  ['HTTP/1.1 200 OK\r\nContent-Length: 2\r\nContent-Length: 3\r\n\r\nok', 'BAD_RESPONSE'],
  [`HTTP/1.1 200 OK\r\nX: ${'x'.repeat(70_000)}`, 'BAD_RESPONSE'],
  ['', 'ECONNRESET'],
])('a broken answer has its code (%#)', async (answer, code) => {
  const { url } = await serveRaw((socket) => socket.end(answer));
  expect(await failureOf(testHydra().post(url))).toMatchObject({ name: 'TransportError', code });
});

const BODY = 'a\r\n\r\n b\n';
const LENGTH = `Content-Length: ${BODY.length}`;

describe.each([3, 1000])('a head that comes in pieces of %i bytes', (size) => {
  test.each([
    ['folded lines', `HTTP/1.1 200 OK\r\nX: a;\r\n\t b\r\n${LENGTH}\r\n\r\n`],
    ['bare line feeds', `HTTP/1.1 200 OK\nX: a; b\n${LENGTH}\n\n`],
    ['mixed line ends', `HTTP/1.1 200 OK\r\nX: a;\n b\n${LENGTH}\r\n\n`],
    [
      'a blank line before 100 Continue',
      `\r\nHTTP/1.1 100 Continue\n\n\r\nHTTP/1.1 200 OK\r\nX: a; b\r\n${LENGTH}\r\n\r\n`,
    ],
    ['a line that is no header', `HTTP/1.1 200 OK\r\n${LENGTH}\r\nPowered by Depot 3\r\nX: a; b\r\n\r\n`],
    ['a space before a colon', `HTTP/1.1 200 OK\r\nX : a; b\r\n${LENGTH.replace(':', ' :')}\r\n\r\n`],
    ['the same length twice', `HTTP/1.1 200 OK\r\n${LENGTH}\r\nX: a; b\r\n${LENGTH}\r\n\r\n`],
  ])('may have %s', async (_, head) => {
    const answer = head + BODY;
    const { url } = await serveRaw(async (socket) => {
      for (let at = 0; at < answer.length; at += size) {
        socket.write(answer.slice(at, at + size));
        await new Promise(setImmediate);
      }
    });
    const hydra = testHydra();
    for (const response of [await hydra.post(url), await hydra.post(url)]) {
      expect([response.headers.x, response.text()]).toEqual(['a; b', BODY]);
    }
  });
});

test('they may answer an upload early, and hang up without reading it', async () => {
  // In a thread of its own, so that it hangs up while the client is still writing.
  const source = `const server = require('node:http').createServer((request, response) => {
      const refusal = request.url === '/full' ? '413 Full' : !request.headers.authorization && '401 Who';
      const head = '\\r\\nWWW-Authenticate: Digest realm="a", nonce="n"\\r\\nContent-Length: 0\\r\\n\\r\\n';
      if (refusal) return request.socket.write('HTTP/1.1 ' + refusal + head, () => request.socket.destroy());
      let size = 0;
      request.on('data', (chunk) => (size += chunk.length)).on('end', () => response.end(String(size)));
    });
    server.listen(0, '127.0.0.1', () => require('node:worker_threads').parentPort.postMessage(server.address().port));`;
  const worker = new Worker(source, { eval: true });
  onTestFinished(() => void worker.terminate());
  const url = `http://127.0.0.1:${(await once(worker, 'message'))[0]}`;
  const chunks = Array(128).fill(Buffer.alloc(65_536));
  for (const body of [() => Readable.from(chunks), Buffer.concat(chunks)]) {
    for (const type of ['digest', 'auto']) {
      const response = await testHydra().post(url, { body, auth: { type, username: 'al', password: 'pw' } });
      expect(response.text()).toBe(String(128 * 65_536));
    }
    expect((await testHydra().post(`${url}/full`, { body })).status).toBe(413);
  }
});
