import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { createServer as createHttpsServer } from 'node:https';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { HttpError, Hydra } from 'soap-hydra';
import { onTestFinished, vi } from 'vitest';

export const fixture = (name: string) => new URL(`../../fixtures/hydra/${name}`, import.meta.url);
export const pem = (name: string) => readFileSync(fixture(`tls/${name}`));

/** A hydra that retries without delay, and is closed after the test. */
export function testHydra(options = {}) {
  const hydra = new Hydra({ retry: { delay: 1 }, ...options });
  onTestFinished(() => hydra.close());
  return hydra;
}

/** A job like a service's: a POST whose error statuses are thrown. */
export function job(url: string, overrides = {}) {
  return {
    method: 'POST',
    url,
    operation: 'Lookup',
    options: {},
    identity: () => 'lookup',
    message: () => ({ headers: { 'content-type': 'text/xml', soapaction: '""' }, body: '<Lookup/>' }),
    read(response, request) {
      if (!response.ok) throw new HttpError(`HTTP ${response.status}`, { request, response });
      return response.text();
    },
    ...overrides,
  };
}

/** Listens on loopback until the test ends. */
export async function listen(server, scheme = 'http') {
  const sockets = new Set();
  let connections = 0;
  server.on('connection', (socket) => {
    connections += 1;
    sockets.add(socket.on('error', () => {}).on('close', () => sockets.delete(socket)));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  const { port } = server.address();
  return { url: `${scheme}://127.0.0.1:${port}`, port, sockets, connections: () => connections };
}

/** A server that speaks raw bytes. `answer` gets each chunk that arrives as text. */
export function serveRaw(answer) {
  return listen(createServer({ noDelay: true }, (socket) => socket.on('data', (data) => answer(socket, `${data}`))));
}

export function serveTls(handle, { name = 'server', ...options } = {}) {
  const identity = { cert: pem(`${name}.pem`), key: pem(`${name}.key`) };
  return listen(createHttpsServer({ ...identity, ...options }, handle), 'https');
}

export async function scratchFolder() {
  const folder = await mkdtemp(join(tmpdir(), 'soap-hydra-'));
  onTestFinished(() => rm(folder, { recursive: true, force: true }));
  return folder;
}

export function memoryLogger() {
  const lines = [];
  const at = (level: string) => (message, fields) => lines.push({ level, message, fields });
  return { lines, debug: at('debug'), warn: at('warn') };
}

/** The error that a promise rejects with. */
export function failureOf(promise: Promise<unknown>) {
  return promise.then(
    () => Promise.reject(new Error('Expected a failure')),
    (error) => error,
  );
}

export function gate() {
  let open = () => {};
  const opened = new Promise<void>((resolve) => {
    open = resolve;
  });
  return { open, opened };
}

/** Repeats a check until it holds. Unlike `vi.waitFor`, it allows for a slow machine and moves no fake clock. */
export async function eventually(check: () => unknown) {
  for (let tries = 0; tries < 5000; tries += 1) {
    try {
      return check();
    } catch {
      await sleep(4);
    }
  }
  return check();
}

/** Only the clock by which connections age stands still, so that their reuse does not depend on how fast a test runs. */
export function stopClock() {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => void vi.useRealTimers());
}

/** Timeouts fire only when the test moves the clock. */
export function stopTimeouts() {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
}

export const range = (length: number) => Array.from({ length }, (_, index) => index);

export const reply = (text = '', status = 200, headers = {}) => ({ status, headers, body: Buffer.from(text) });

export async function textOf(chunks: AsyncIterable<Uint8Array>) {
  const all = [];
  for await (const chunk of chunks) all.push(chunk);
  return Buffer.concat(all).toString();
}
