import { Readable } from 'node:stream';
import { TimeoutError } from 'soap-hydra';
import { expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { eventually, failureOf, job, memoryLogger, reply, testHydra } from './support.js';

const URL = 'http://a.test';
const never = () => new Promise(() => {});
const jar = { get: async () => '', set: async () => {}, save() {} };
const transport = async () => reply('', 503, { 'set-cookie': 'a=1' });

const STALLS = [
  ['prepare', { prepare: never }, {}],
  ['identity', { identity: never }, { memoize: true }],
  ['message', { message: never }, {}],
  ['read', { read: never }, {}],
  ['read of a shared reply', { read: never }, { memoize: true }],
  ['retry.when', {}, { retry: { when: never } }],
  ['token', {}, { auth: { type: 'bearer', token: never } }],
  ['token of a shared call', {}, { auth: { type: 'bearer', token: never }, memoize: true }],
  ['jar.get', {}, { cookies: { ...jar, get: never } }],
  ['jar.get of a shared call', {}, { cookies: { ...jar, get: never }, memoize: true }],
  ['jar.set', {}, { cookies: { ...jar, set: never } }],
];

test.each(STALLS)('the timeout and the signal each end a stalled %s', async (_, steps, options) => {
  const hydra = testHydra({ transport, idempotent: true });
  const send = (limit) => failureOf(hydra.send(job(URL, { ...steps, options: { ...options, ...limit } })));
  expect(await send({ timeout: 15 })).toBeInstanceOf(TimeoutError);
  expect(await send({ signal: AbortSignal.timeout(15) })).toMatchObject({ code: 'ABORTED' });
  await eventually(() => expect(hydra.stats()).toMatchObject({ active: 0, queued: 0, failures: 2 }));
});

test('a stalled store holds a call no longer than its timeout, and is a miss', async () => {
  const cache = { store: { get: never, set: never }, storeTimeout: 600_000 };
  const hydra = testHydra({ transport: async () => reply('ok'), cache, timeout: 15, logger: memoryLogger() });
  expect((await hydra.get(URL)).text()).toBe('ok');
});

test('the function that opens a body may be async, and may reject', async () => {
  const { url } = await serve(({ text }, response) => response.end(text));
  const hydra = testHydra();
  expect((await hydra.post(url, { body: async () => Readable.from(['up']) })).text()).toBe('up');
  const body = () => Promise.reject(new Error('No such export'));
  expect(await failureOf(hydra.post(url, { body }))).toMatchObject({ code: 'BAD_BODY' });
});

test('a job may keep its reply from the cache', async () => {
  const answers = ['good', 'bad'];
  const hydra = testHydra({ transport: async () => reply(answers.pop()), cache: true, idempotent: true });
  const send = () => hydra.send(job(URL, { keeps: (result) => result === 'good' }));
  expect([await send(), await send(), await send()]).toEqual(['bad', 'good', 'good']);
});

test('a completion says whether a server may have received the call', async () => {
  const { url } = await serve((_, response) => response.destroy());
  const sent = [];
  const hydra = testHydra({ onComplete: (completion) => sent.push(completion.sent) });
  await failureOf(hydra.post(url));
  await failureOf(hydra.post(url.replace('http', 'https')));
  expect(sent).toEqual([true, false]);
});
