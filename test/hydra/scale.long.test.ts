import { execFile, fork } from 'node:child_process';
import { getEventListeners, once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { fixture, gate, range, reply, serveRaw, serveTls, testHydra } from './support.js';

/** How long these take depends on the machine's load, and is not what they test. */
const NO_LIMIT = { timeout: 0 };

test('10,000 calls survive a server that resets, stalls, truncates and answers 503', NO_LIMIT, async () => {
  // In a process of its own, where every socket and timer that is left is the hydra's.
  const child = fork(new URL('faults-run.ts', import.meta.url), { execArgv: ['--import', 'tsx'] });
  const [[report], [exitCode]] = await Promise.all([once(child, 'message'), once(child, 'exit')]);
  expect(report).toMatchObject({
    settled: 10_000,
    completions: 10_000,
    wrongReplies: 0,
    untypedErrors: 0,
    errorsWithAnothersRequest: 0,
    unsafeCallsRepeated: 0,
    openSockets: 0,
    liveTimers: 0,
    slots: { active: 0, queued: 0 },
  });
  expect(report.failures).toEqual(
    expect.arrayContaining(['ABORTED', 'ECONNRESET', 'ETIMEDOUT', 'HttpError', 'TRUNCATED']),
  );
  expect(report.succeeded).toBeGreaterThan(6000);
  expect(report.safeCallsRepeated).toBeGreaterThan(300);
  expect(exitCode).toBe(0);
});

test('100,000 calls wait on one signal with one listener, and all leave when it fires', NO_LIMIT, async () => {
  const { open, opened } = gate();
  const hydra = testHydra({
    transport: () => opened.then(() => reply()),
    maxConcurrency: 1,
    timeout: Number.POSITIVE_INFINITY,
  });
  const controller = new AbortController();
  await testHydra({ transport: async () => reply() }).get('http://a.test');
  const first = hydra.get('http://a.test');
  const codes = range(100_000).map(() =>
    hydra.get('http://a.test', { signal: controller.signal }).catch(({ code }) => code),
  );
  await nextTurn();
  expect(hydra.stats()).toMatchObject({ active: 1, queued: 100_000 });
  expect(getEventListeners(controller.signal, 'abort')).toHaveLength(1);
  controller.abort();
  expect(new Set(await Promise.all(codes))).toEqual(new Set(['ABORTED']));
  expect(getEventListeners(controller.signal, 'abort')).toHaveLength(0);
  open();
  await first;
  expect(hydra.stats()).toMatchObject({ active: 0, queued: 0 });
});

test('a million items pass through each in a small heap', async () => {
  const script = `import { Hydra } from './src/hydra/index.ts';
      function* items() { for (let n = 0; n < 1e6; n += 1) yield n; }
      let count = 0;
      const options = { signal: new AbortController().signal };
      for await (const { ok } of new Hydra().each(items(), async (n) => new Array(30).fill(n), options)) count += ok;
      console.log(count);`;
  const args = ['--max-old-space-size=32', '--import', 'tsx', '--input-type=module', '--eval', script];
  expect((await promisify(execFile)(process.execPath, args)).stdout).toBe('1000000\n');
});

test('an idle hydra does not keep the process alive', async () => {
  const { url } = await serveRaw((socket) =>
    socket.write('HTTP/1.1 200 OK\r\nKeep-Alive: timeout=500\r\nContent-Length: 2\r\n\r\nok'),
  );
  const script = `import { Hydra } from './src/hydra/index.ts';
    const hydra = new Hydra({ cache: true, rateLimit: { limit: 1, interval: 500_000 } });
    console.log((await hydra.get('${url}')).text());`;
  const args = ['--import', 'tsx', '--input-type=module', '--eval', script];
  expect(await promisify(execFile)(process.execPath, args)).toEqual({ stdout: 'ok\n', stderr: '' });
});

test('a PFX file with an authority of its own keeps those of NODE_EXTRA_CA_CERTS', async () => {
  const { url } = await serveTls((_, response) => response.end('ok'));
  const script = `import { Hydra } from './src/hydra/index.ts';
    import { readFileSync } from 'node:fs';
    const tls = { pfx: readFileSync('fixtures/hydra/tls/chained.pfx'), passphrase: 'test-only' };
    console.log((await new Hydra({ tls }).get('${url}')).text());`;
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: fileURLToPath(fixture('tls/ca.pem')) };
  const args = ['--import', 'tsx', '--input-type=module', '--eval', script];
  expect((await promisify(execFile)(process.execPath, args, { env })).stdout).toBe('ok\n');
});

test('a connection keeps no reply alive', async () => {
  const body = Buffer.alloc(5_000_000);
  const { url } = await serve((_, response) => response.setHeader('Keep-Alive', 'timeout=500').end(body));
  const script = `import { Hydra } from './src/hydra/index.ts';
    const hydra = new Hydra();
    const get = () => hydra.get('${url}').then(({ body }) => new WeakRef(body.buffer));
    const bodies = await Promise.all(Array.from({ length: 8 }, get));
    await new Promise(setImmediate);
    gc();
    console.log(bodies.filter((body) => body.deref()).length);`;
  const args = ['--expose-gc', '--import', 'tsx', '--input-type=module', '--eval', script];
  expect((await promisify(execFile)(process.execPath, args)).stdout).toBe('0\n');
});

test('a real call is retried under timers that were faked before the hydra was loaded', async () => {
  const { url, requests } = await serve((_, response) => response.writeHead(requests.length > 1 ? 200 : 503).end());
  const script = `import { mock } from 'node:test';
    mock.timers.enable();
    const { Hydra } = await import('./src/hydra/index.ts');
    console.log((await new Hydra().get('${url}')).status);`;
  const args = ['--import', 'tsx', '--input-type=module', '--eval', script];
  expect((await promisify(execFile)(process.execPath, args)).stdout).toBe('200\n');
});
