import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { describe, expect, onTestFinished, test } from 'vitest';
import { serve } from '../support/server.js';
import { failureOf, pem, scratchFolder, serveTls, testHydra } from './support.js';

const giving =
  (...addresses) =>
  (_name, _options, done) =>
    done(
      null,
      addresses.map((address) => ({ address })),
    );

describe('socketPath', () => {
  async function serveSocket(name, make = createServer) {
    const socketPath = join(await scratchFolder(), 'socket');
    const server = make((request, response) => response.end(`${name} ${request.headers.host}${request.url}`));
    await once(server.listen(socketPath), 'listening');
    onTestFinished(() => void server.close());
    return socketPath;
  }

  test('takes the path and Host from the URL, and shares no connection or cache entry with another', async () => {
    const [one, other] = [await serveSocket('one'), await serveSocket('other')];
    const hydra = testHydra({ socketPath: one, cache: true, proxy: (await serve(() => {})).url });
    const get = async (options) => (await hydra.get('http://app.test/a?b', options)).text();
    expect([await get(), await get({ socketPath: other })]).toEqual(['one app.test/a?b', 'other app.test/a?b']);
  });

  test('carries TLS', async () => {
    const secure = (handle) => createSecureServer({ cert: pem('server.pem'), key: pem('server.key') }, handle);
    const options = { socketPath: await serveSocket('safe', secure), tls: { ca: pem('ca.pem') } };
    expect((await testHydra(options).get('https://localhost/')).text()).toBe('safe localhost/');
  });

  test('is named when it is missing', async () => {
    const socketPath = join(await scratchFolder(), 'none');
    await expect(testHydra({ socketPath }).get('http://app.test')).rejects.toThrow(/ENOENT.*Check socketPath/);
  });
});

describe('lookup', () => {
  test.each([
    ['a list', giving('127.0.0.1')],
    ['one address', (_name, _options, done) => done(null, '127.0.0.1', 4)],
    ['a promise', async () => ({ address: '127.0.0.1', family: 4 })],
    ['first an address where nothing listens', giving('::1', '127.0.0.1')],
  ])('may give %s, and the certificate must still name the host', async (_, lookup) => {
    const { port } = await serveTls(({ headers }, response) => response.end(headers.host), { name: 'elsewhere' });
    const hydra = testHydra({ lookup, proxy: false, tls: { ca: pem('ca.pem') } });
    expect((await hydra.get(`https://elsewhere.test:${port}`)).text()).toBe(`elsewhere.test:${port}`);
    await expect(hydra.get(`https://other.test:${port}`)).rejects.toThrow(/tls\.servername/);
  });

  test.each([
    [() => Promise.reject(Object.assign(new Error('unknown'), { code: 'ENOTFOUND' })), { code: 'ENOTFOUND' }],
    [giving(), { code: 'ENOTFOUND' }],
    [giving('a.test'), { name: 'ValidationError', path: 'lookup' }],
    [() => Promise.reject(), { name: 'TransportError', message: expect.stringContaining('lookup function failed') }],
    [() => {}, { code: 'ETIMEDOUT' }],
  ])('that fails or stalls gives a typed error (%#)', async (lookup, error) => {
    const hydra = testHydra({ lookup, proxy: false, connectTimeout: 20, retry: false });
    expect(await failureOf(hydra.get('http://a.test'))).toMatchObject(error);
  });

  test('that differs shares no connection or cache entry', async () => {
    const { url } = await serve((_, response) => response.end());
    const hydra = testHydra({ cache: true, proxy: false });
    const get = (lookup) => hydra.get(url.replace('127.0.0.1', 'a.test'), { lookup });
    await get(giving('127.0.0.1'));
    expect(await failureOf(get(giving()))).toMatchObject({ code: 'ENOTFOUND' });
  });
});

// These need the whole of 127/8, and a full accept queue that makes a connection wait.
describe.runIf(process.platform === 'linux')('on Linux', () => {
  test('localAddress is the address that the server sees', async () => {
    const { url } = await serve((_, response) => response.end(response.socket.remoteAddress));
    const hydra = testHydra();
    const from = async (localAddress) => (await hydra.get(url, { localAddress })).text();
    expect([await from('127.0.0.2'), await from('127.0.0.3')]).toEqual(['127.0.0.2', '127.0.0.3']);
    await expect(from('::1')).rejects.toThrow(/localAddress: is of another IP version/);
  });

  test('a slow address is neither given up for the next one, nor does it hold that up', async () => {
    const gate = new Int32Array(new SharedArrayBuffer(4));
    const source = `const { parentPort, workerData } = require('node:worker_threads');
      const server = require('node:http').createServer((request, response) => response.end('slow'));
      server.listen({ port: 0, host: '127.0.0.1', backlog: 1 }, () => {
        parentPort.postMessage(server.address().port);
        Atomics.wait(workerData, 0, 0);
      });`;
    const worker = new Worker(source, { eval: true, workerData: gate });
    const [port] = await once(worker, 'message');
    const fillers = [1, 2].map(() => connect(port, '127.0.0.1').on('error', () => {}));
    await Promise.all(fillers.map((socket) => once(socket, 'connect')));
    const quick = createServer((_, response) => response.end('quick'));
    await once(quick.listen(port, '127.0.0.2'), 'listening');
    onTestFinished(() => {
      for (const socket of fillers) socket.destroy();
      quick.close();
      void worker.terminate();
    });

    const hydra = testHydra({ proxy: false, retry: false, connectTimeout: 25_000 });
    const get = async (...addresses) =>
      (await hydra.get(`http://far.test:${port}`, { lookup: giving(...addresses) })).text();
    const slow = get('127.0.0.1', '::1');
    expect(await get('127.0.0.1', '127.0.0.2')).toBe('quick');
    Atomics.store(gate, 0, 1);
    Atomics.notify(gate, 0);
    expect(await slow).toBe('slow');
  });
});
