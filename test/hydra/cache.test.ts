import { readFileSync } from 'node:fs';
import Keyv from 'keyv';
import { CookieJar, ServiceError } from 'soap-hydra';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { eventually, failureOf, fixture, gate, job, memoryLogger, pem, range, reply, testHydra } from './support.js';

const URL = 'http://shop.test/';

afterEach(() => vi.useRealTimers());

/** A hydra whose server numbers its replies. */
function numbering(options = {}, answer = (text) => reply(text)) {
  const transport = vi.fn(async () => answer(String(transport.mock.calls.length)));
  const hydra = testHydra({ transport, ...options });
  return { hydra, transport, get: async (more?) => (await hydra.request(URL, more)).text() };
}

/** A memoizing hydra whose server answers only when told to. */
function held(answer = (text) => reply(text)) {
  const { open, opened } = gate();
  const parts = numbering({ memoize: true }, (text) => opened.then(() => answer(text)));
  const arrived = (count = 1) => eventually(() => expect(parts.transport).toHaveBeenCalledTimes(count));
  return { ...parts, open, arrived };
}

describe('memoization', () => {
  test('is off by default', async () => {
    const { get } = numbering();
    expect(await Promise.all([get(), get()])).toEqual(['1', '2']);
  });

  test('identical calls in flight share one request, with its retries, and no later call does', async () => {
    const { hydra, get, open, arrived } = held((text) => reply(text, text === '1' ? 503 : 200));
    const calls = Promise.all(range(50).map(() => hydra.get(URL)));
    await arrived().then(open);
    const responses = await calls;
    responses[0].body.fill(0);
    expect(new Set(responses.slice(1).map((response) => response.text()))).toEqual(new Set(['2']));
    expect(await get()).toBe('3');
  });

  test("the first caller's abort does not fail the others, and the last one's stops the request", async () => {
    const { get, open, arrived, transport } = held();
    const [first, only] = [new AbortController(), new AbortController()];
    const leaving = failureOf(get({ signal: first.signal }));
    const staying = get();
    await arrived();
    const alone = failureOf(get({ signal: only.signal, query: { other: 1 } }));
    await arrived(2);
    first.abort();
    only.abort();
    expect([(await leaving).code, (await alone).code]).toEqual(['ABORTED', 'ABORTED']);
    await eventually(() => expect(transport.mock.calls.map(([{ signal }]) => signal.aborted)).toEqual([false, true]));
    open();
    expect(await staying).toBe('1');
  });

  test('each caller gets its own error, and keeps its own timeout', async () => {
    const { hydra, open, arrived } = held(() => reply('', 500));
    const lookup = (timeout?) => failureOf(hydra.send(job(URL, { options: { idempotent: true, timeout } })));
    const calls = [lookup(), lookup()];
    await arrived();
    expect((await lookup(5)).name).toBe('TimeoutError');
    open();
    const [one, other] = await Promise.all(calls);
    expect([one.status, other.status, one === other, other.request.body]).toEqual([500, 500, false, '<Lookup/>']);
  });

  test('two jars never share a request', async () => {
    const { get, open, arrived } = held();
    const calls = Promise.all([get({ cookies: new CookieJar() }), get({ cookies: new CookieJar() })]);
    await arrived(2).then(open);
    expect((await calls).sort()).toEqual(['1', '2']);
  });
});

describe('the cache', () => {
  test('answers until the TTL, the default or the call’s, runs out', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const { hydra, get } = numbering({ cache: true });
    await get();
    expect(await hydra.get(URL)).toMatchObject({ cached: true, attempts: 0, status: 200, url: URL });
    vi.advanceTimersByTime(59_999);
    expect([await get(), await get({ cache: false }), await get({ cache: { ttl: 1000 } })]).toEqual(['1', '2', '3']);
    vi.advanceTimersByTime(1000);
    expect(await get()).toBe('4');
    vi.advanceTimersByTime(60_000);
    expect([await get(), hydra.stats().cached]).toEqual(['5', 2]);
  });

  test.each([
    [{ method: 'POST' }, false],
    [{ method: 'PUT' }, false],
    [{ method: 'DELETE', idempotent: true }, false],
    [{ idempotent: false }, false],
    [{ method: 'POST', idempotent: true, multipart: { a: 1 } }, false],
    [{ method: 'POST', idempotent: true, body: 'a' }, true],
  ])('%o is cached: %s', async (options, cached) => {
    const { get } = numbering({ cache: true });
    expect([await get(options), await get(options)]).toEqual(['1', cached ? '1' : '2']);
  });

  test('keeps neither error statuses nor faults in a 200', async () => {
    const store = new Map();
    await numbering({ cache: { store } }, (text) => reply(text, 404)).get();
    const read = () => Promise.reject(new ServiceError('fault'));
    await failureOf(numbering({ cache: { store }, idempotent: true }).hydra.send(job(URL, { read })));
    expect(store.size).toBe(0);
  });

  test('goes to the server when a stored reply can no longer be read', async () => {
    const { hydra } = numbering({ cache: true, idempotent: true });
    await hydra.send(job(URL));
    const read = (response) => (response.cached ? Promise.reject(new ServiceError('expired')) : response.text());
    expect(await hydra.send(job(URL, { read }))).toBe('2');
  });

  test('different credentials, cookies and bodies never share an entry, and the store sees no secret', async () => {
    const store = new Map();
    const { hydra, get } = numbering({ cache: { store }, idempotent: true });
    const jars = [new CookieJar(), new CookieJar()];
    await Promise.all(jars.map((jar, index) => jar.set(`s=hunter${index}`, URL)));
    const variants = [0, 1].flatMap((n) => [
      { auth: { type: 'basic', username: 'al', password: `hunter${n}` } },
      { auth: { type: 'ntlm', username: 'al', password: 'hunter', domain: `D${n}` } },
      { auth: { type: 'bearer', token: async () => `hunter${n}` } },
      { headers: { 'X-Api-Key': `hunter${n}` } },
      { query: { key: `hunter${n}` } },
      { body: `hunter${n}` },
      { cookies: jars[n] },
      { proxy: `http://al:hunter${n}@proxy.test` },
      { tls: n ? { pfx: pem('bob.pfx'), passphrase: 'test-only' } : { cert: pem('alice.pem'), key: pem('alice.key') } },
    ]);
    const everyone = async () => {
      const texts = [await get()];
      for (const options of variants) texts.push(await get(options));
      for (const n of [0, 1]) texts.push((await hydra.get(`http://al:hunter-${n}@shop.test`)).text());
      for (const n of [0, 1]) texts.push(await hydra.send(job(URL, { identity: () => `<Token>hunter${n}</Token>` })));
      return texts;
    };
    const texts = await everyone();
    expect(new Set(texts).size).toBe(variants.length + 5);
    expect(await everyone()).toEqual(texts);
    expect([...store].join()).not.toContain('hunter');
    for (const key of store.keys()) expect(key).toMatch(/^soap-hydra:1:[\da-f]{64}$/);
  });

  test('a secret changes the keys', async () => {
    const store = new Map();
    for (const secret of ['a', 'b', 'a']) await numbering({ cache: { store, secret } }).get();
    expect(store.size).toBe(2);
  });

  test('never stores a cookie, nor a reply that starts a session', async () => {
    const store = new Map();
    const { get } = numbering({ cache: { store } }, (text) => reply(text, 200, { 'set-cookie': 's=hunter2' }));
    await get({ cookies: new CookieJar() });
    expect(store.size).toBe(0);
    await get();
    expect([store.size, [...store].join().includes('hunter2')]).toEqual([1, false]);
  });

  test('the default store is bounded', async () => {
    const big = Buffer.alloc(10 * 1024 * 1024);
    const { hydra } = numbering({ cache: true }, () => reply(big));
    for (const n of range(6)) await hydra.get(`${URL}${n}`);
    expect([(await hydra.get(`${URL}5`)).cached, (await hydra.get(`${URL}0`)).cached]).toEqual([true, false]);
  });

  test('two hydras share a Keyv', async () => {
    const cache = { store: new Keyv() };
    await numbering({ cache }, () => reply('first')).get();
    expect(await numbering({ cache }).get()).toBe('first');
  });

  test('opens an entry of version 1, and takes anything else for a miss', async () => {
    vi.useFakeTimers({ toFake: ['Date'], now: new Date('2026-01-05T09:00:30Z') });
    const entry = readFileSync(fixture('cache-entry-v1.json'), 'utf8');
    const from = (stored) => numbering({ cache: { store: { get: () => stored, set() {} } } }).get();
    expect(await from(entry)).toBe('Zoë');
    for (const stored of [entry.replace('"version":1', '"version":2'), '{', 'null', 7, {}])
      expect(await from(stored)).toBe('1');
  });

  const down = () => Promise.reject(new Error('cannot reach redis://al:hunter2@cache.test'));
  const silent = () => new Promise(() => {});
  test.each([() => JSON.parse(''), async () => JSON.parse('')])(
    'a store whose `on` fails still works (%#)',
    async (on) => {
      const logger = memoryLogger();
      const { get } = numbering({ logger, cache: { store: Object.assign(new Map(), { on }) } });
      expect([await get(), await get(), logger.lines.length]).toEqual(['1', '1', 1]);
    },
  );

  test.each([
    ['rejects', { get: down, set: down }],
    ['is silent', { get: silent, set: silent }],
    ['fails inside Keyv', new Keyv({ store: { get: down, set: down, delete: down, clear: down } })],
  ])('a store that %s is a miss and one warning', async (_, store) => {
    const logger = memoryLogger();
    const { get } = numbering({ logger, cache: { store, storeTimeout: 10 } });
    expect([await get(), await get()]).toEqual(['1', '2']);
    expect(logger.lines).toMatchObject([{ level: 'warn', message: expect.stringContaining('cache store failed') }]);
    expect(logger.lines[0].message).not.toContain('hunter2');
  });
});
