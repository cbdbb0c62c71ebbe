import { AsyncLocalStorage } from 'node:async_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { CookieJar, SoapService, xs } from 'soap-hydra';
import { timestamp } from 'soap-hydra/security';
import { describe, expect, test, vi } from 'vitest';
import { serve } from '../support/server.js';
import { gate, pem, range, reply, serveTls, testHydra } from './support.js';

const TENANTS = ['north', 'south', 'west'];
const URL = 'http://a.test';
const envelope = (content) =>
  `<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/"><e:Body>${content}</e:Body></e:Envelope>`;
const echo = async ({ headers, body }) => reply(`${headers['x-tenant']} ${headers.authorization} ${Buffer.from(body)}`);

describe('a call is fixed when it is made', () => {
  const bodies = {
    json: [{}, (json, name) => Object.assign(json, { name })],
    form: [{}, (form, name) => Object.assign(form, { name })],
    multipart: [{ file: { data: '' } }, ({ file }, data) => Object.assign(file, { data })],
    body: [Buffer.alloc(5), (bytes, name) => bytes.fill(0).write(name)],
  };
  const ways = {
    post: (hydra, options) => hydra.post(URL, options),
    queue: (hydra, options) => new Promise((resolve) => hydra.queue(options, ({ value }) => resolve(value))),
  };

  test.each(Object.keys(bodies).flatMap((kind) => Object.keys(ways).map((way) => [kind, way])))(
    'with its %s, headers and auth, by %s',
    async (kind, way) => {
      const hydra = testHydra({ transport: echo, maxConcurrency: 1 });
      const [body, fill] = bodies[kind];
      const options = { url: URL, headers: {}, auth: { type: 'bearer' }, [kind]: body };
      const calls = TENANTS.map((name) => {
        options.headers['X-Tenant'] = name;
        options.auth.token = name;
        fill(body, name);
        return ways[way](hydra, options);
      });
      await hydra.run();
      const texts = (await Promise.all(calls)).map((response) => response.text());
      expect(texts).toEqual(TENANTS.map((name) => expect.stringMatching(`^${name} Bearer ${name} [^]*${name}`)));
    },
  );

  test("also in a service, with the hydra's own headers and credentials that are an instance", async () => {
    class Credentials {
      type = 'bearer';
      #token = '';
      get token() {
        return this.#token;
      }
      use(token) {
        this.#token = token;
      }
    }
    const [headers, auth] = [{}, new Credentials()];
    const transport = async (request) =>
      reply(envelope(`<R><Who>${(await echo({ ...request, body: '' })).body}</Who></R>`));
    const hydra = testHydra({ transport, headers, maxConcurrency: 1 });
    const service = new SoapService({ endpoint: URL, namespace: 'urn:a', hydra });
    const calls = TENANTS.map((name) => {
      headers['X-Tenant'] = name;
      auth.use(name);
      return service.call('Book', {}, { auth });
    });
    const seen = (await Promise.all(calls)).map((answer) => answer.one('Who', xs.string).trim());
    expect(seen).toEqual(TENANTS.map((name) => `${name} Bearer ${name}`));
  });

  test('with the inherited getters and the private state of options that are instances', async () => {
    class Base {
      type = 'bearer';
      get token() {
        return 'north';
      }
    }
    class Once {
      #left = 1;
      delay = 0;
      when() {
        return this.#left-- > 0;
      }
    }
    const hydra = testHydra({ transport: async ({ headers }) => reply(headers.authorization, 500), retry: undefined });
    const response = await hydra.get(URL, { auth: new (class extends Base {})(), retry: new Once() });
    expect([response.text(), response.attempts]).toEqual(['Bearer north', 2]);
  });

  test.each([true, false])('with its client certificate (merged: %s)', async (merged) => {
    const ca = pem('ca.pem');
    const greet = (request, response) => response.end(request.socket.getPeerCertificate().subject?.CN ?? 'stranger');
    const { url } = await serveTls(greet, { ca, requestCert: true, rejectUnauthorized: false });
    const hydra = testHydra({ maxConcurrency: 1, tls: merged ? { ca } : undefined });
    const tls = { ca };
    const calls = [hydra.get(url, { tls })];
    Object.assign(tls, { cert: pem('alice.pem'), key: pem('alice.key') });
    calls.push(hydra.get(url, { tls }));
    Object.assign(tls, { cert: undefined, key: undefined, pfx: pem('bob.pfx'), passphrase: 'test-only' });
    calls.push(hydra.get(url, { tls }));
    expect((await Promise.all(calls)).map((response) => response.text())).toEqual(['stranger', 'alice', 'bob']);
  });
});

describe("the caller's async context", () => {
  const tenant = new AsyncLocalStorage();

  test('reaches a queued task, its callback, its body and its hooks', async () => {
    const { url } = await serve((_, response) => response.writeHead(503).end());
    const hydra = testHydra({ maxConcurrency: 1 });
    const seen = [];
    const handle = (name) => {
      const note = () => void seen.push(tenant.getStore() === name);
      async function* body() {
        for (const _ of range(2)) yield `${note()}`;
      }
      const options = { body, onComplete: note, retry: { limit: 1, when: note, onRetry: note } };
      hydra.queue(() => note() ?? hydra.put(url, options), note);
      return hydra.run();
    };
    await Promise.all(TENANTS.map((name) => tenant.run(name, handle, name)));
    expect(seen).toEqual(Array(27).fill(true));
  });

  test("reaches a batch's tasks and a download's hook, whoever consumes them", async () => {
    const hydra = testHydra({ transport: echo });
    const seen = [];
    const note = () => seen.push(tenant.getStore());
    const outcomes = tenant.run('north', () => hydra.each([1], note));
    const download = await tenant.run('south', () => hydra.stream(URL, { onComplete: note }));
    await tenant.run('west', () => outcomes.next());
    tenant.run('west', () => download.cancel());
    expect(seen).toEqual(['north', 'south']);
  });
});

describe('a reply belongs to whoever was really sent', () => {
  /** Each gives a call's options, and how to become another user. */
  const identities = {
    plugin() {
      let account = 'ann';
      const plugins = [{ egress: ({ headers }) => void Object.assign(headers, { cookie: account }) }];
      return [{ plugins }, (name) => (account = name)];
    },
    'plugin beside a declared one'() {
      const [{ plugins }, become] = identities.plugin();
      let nonce = 0;
      const stamp = { identity: '', egress: ({ headers }) => void Object.assign(headers, { nonce: `${++nonce}` }) };
      return [{ plugins: [stamp, ...plugins] }, become];
    },
    jar() {
      const cookies = new CookieJar();
      return [{ cookies }, (name) => cookies.set(`user=${name}`, URL)];
    },
  };

  test.each(Object.keys(identities))('when the %s changes while it waits', async (kind) => {
    const [options, become] = identities[kind]();
    const { open, opened } = gate();
    const transport = async ({ method, headers }) => {
      if (method === 'GET') await opened;
      return reply(envelope(`<R><Who>${headers.cookie?.slice(-3)}</Who></R>`));
    };
    const hydra = testHydra({ transport, maxConcurrency: 1 });
    const service = new SoapService({ endpoint: URL, namespace: 'urn:a', hydra, cache: true, ...options });
    const who = async () => {
      const answer = await service.call('Balance', {}, { idempotent: true });
      return [answer.one('Who', xs.string), answer.response.cached];
    };
    await become('ann');
    const waiting = [hydra.get(URL), who()];
    while (hydra.stats().queued === 0) await nextTurn();
    await become('bob');
    open();
    await Promise.all(waiting);
    expect(await who()).toEqual(['bob', true]);
    await become('ann');
    expect(await who()).toEqual(['ann', false]);
  });

  /** A cached service beside `timestamp()`, whose server says which account it was sent. */
  function stamped(...plugins) {
    const transport = async ({ headers, body }) =>
      reply(envelope(`<R><Who>${/ann|bob/.exec(headers.cookie ?? Buffer.from(body))}</Who></R>`));
    const options = {
      endpoint: URL,
      namespace: 'urn:a',
      hydra: testHydra({ transport }),
      cache: true,
      idempotent: true,
    };
    const service = new SoapService({ ...options, plugins: [timestamp(), ...plugins] });
    return async () => {
      const answer = await service.call('Balance');
      return [answer.one('Who', xs.string), answer.response.cached];
    };
  }
  const inHeader = (account) => ({ egress: ({ headers }) => void Object.assign(headers, { cookie: account() }) });
  const inXml = (account) => ({
    egress(message) {
      const header = message.xml.includes('<soap:Header') ? '' : '<soap:Header></soap:Header>';
      const xml = message.xml.replace('<soap:Body', `${header}$&`);
      message.xml = xml.replace('</soap:Header>', `<User>${account()}</User>$&`);
    },
  });

  test.each([
    ['a header', inHeader],
    ['the XML', inXml],
  ])('when the account in %s changes and changes back during one send', async (_, plugin) => {
    const accounts = ['ann', 'bob'];
    const who = stamped(plugin(() => accounts.shift() ?? 'ann'));
    expect([await who(), await who(), await who()].map(String)).toEqual(['bob,false', 'ann,false', 'ann,true']);
  });

  test.each([false, true])('when the account changes while a later plugin works (declared: %s)', async (declared) => {
    let account = 'ann';
    const plugin = inHeader(() => account);
    if (declared) Object.defineProperty(plugin, 'identity', { get: () => account });
    const egress = async () => {
      account = 'bob';
    };
    const who = stamped(plugin, { identity: '', egress });
    expect([await who(), await who(), await who()].map(String)).toEqual(['ann,false', 'bob,false', 'bob,true']);
  });

  test('and where that cannot be told, those who waited each send their own', async () => {
    const asked = vi.fn(({ xml }) => (xml.includes('Timestamp') ? 'ann' : 'bob'));
    const who = stamped({ egress: (message) => void Object.assign(message.headers, { cookie: asked(message) }) });
    expect(await Promise.all(range(20).map(who))).toEqual(Array(20).fill(['ann', false]));
    expect(asked).toHaveBeenCalledTimes(20 * 3);
  });

  test.each([() => 'ann', Promise.resolve('ann')])(
    'so an identity that is no text is refused (%#)',
    async (identity) => {
      await expect(stamped({ identity, egress() {} })()).rejects.toThrow(/plugins: .* identity as text/);
    },
  );

  test('when a refreshed token is another user’s, and not to those who waited with the old one', async () => {
    const tokens = ['ann', 'bob'];
    let refusals = 1;
    const transport = async ({ headers }) => {
      await nextTurn();
      return reply(headers.authorization, refusals-- > 0 ? 401 : 200);
    };
    const hydra = testHydra({ transport, cache: true });
    const get = async (token) => (await hydra.get(URL, { auth: { type: 'bearer', token } })).text();
    await hydra.get(URL).then(() => (refusals = 1));
    const first = get(() => tokens.shift());
    await nextTurn();
    expect(await Promise.all([first, get('ann')])).toEqual(['Bearer bob', 'Bearer ann']);
    expect(await get('ann')).toBe('Bearer ann');
  });
});
