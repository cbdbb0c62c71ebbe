import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import packages from '../../src/common/packages.cjs';
import { failureOf, memoryLogger, pem, range, testHydra, textOf } from '../hydra/support.js';
import { PASSWORDS, REALM, startApache, startKdc, startTinyproxy } from './apache.js';

/** The real package, from the folder that keeps its native build out of the top-level install. */
function loadKerberos() {
  try {
    return createRequire(new URL('kerberos/', import.meta.url))('kerberos');
  } catch (cause) {
    const install = 'apt-get install libkrb5-dev g++ make && npm ci --prefix test/interop/kerberos';
    throw new Error(`This test needs the package kerberos. Install it with: ${install}`, { cause });
  }
}
vi.spyOn(packages, 'kerberos').mockImplementation(loadKerberos);

const folder = mkdtempSync(join(tmpdir(), 'soap-hydra-apache-'));
const running = [];
const ca = pem('ca.pem');
let apache: { url: string; secureUrl: string };
let proxy: string;

beforeAll(async () => {
  loadKerberos();
  running.push(await startKdc(folder));
  Object.assign(process.env, running[0].variables);
  running.push(await startApache(folder, running[0].variables));
  running.push(await startTinyproxy(folder));
  apache = running[1];
  proxy = `http://carol:open-sesame@${running[2].host}`;
});

afterAll(async () => {
  await Promise.all(running.map(({ stop }) => stop()));
  rmSync(folder, { recursive: true });
});

const login = (type: string, user: string) => ({
  type,
  username: type === 'ntlm' ? `SHOP\\${user}` : user,
  password: PASSWORDS[user],
});

/** Posts fifty bodies at once, three times over, and checks who the server took each for. */
async function postInParallel(hydra, url: string, userOf: (n: number) => [options: object, seenAs: string]) {
  for (const _ of range(3)) {
    const texts = await Promise.all(
      range(50).map(async (n) => (await hydra.post(url, { ...userOf(n)[0], body: `${n}` })).text()),
    );
    expect(texts).toEqual(range(50).map((n) => `${userOf(n)[1]}|${n}`));
  }
}

describe.each([
  ['basic', 'Basic|'],
  ['digest', 'Digest|'],
  ['ntlm', 'NTLM|SHOP\\'],
])('%s', (type, prefix) => {
  const twoUsers = (n: number) => {
    const user = n % 2 ? 'alice' : 'bob';
    return [{ auth: login(type, user) }, prefix + user];
  };

  test('holds with fifty calls in parallel and two users on one hydra, and lets no stranger in', async () => {
    const hydra = testHydra({ retry: false });
    await postInParallel(hydra, `${apache.url}/${type}?a=b`, twoUsers);
    expect((await hydra.get(`${apache.url}/${type}`)).status).toBe(401);
    const auth = { ...login(type, 'alice'), password: 'wrong' };
    expect((await hydra.get(`${apache.url}/${type}`, { auth })).status).toBe(401);
  });

  test('holds through tinyproxy, with and without TLS', async () => {
    const hydra = testHydra({ proxy, tls: { ca }, retry: false });
    for (const url of [apache.url, apache.secureUrl]) await postInParallel(hydra, `${url}/${type}`, twoUsers);
  });

  test('carries a large body and a file, and auto finds it', async () => {
    const hydra = testHydra({ auth: { ...login(type, 'alice'), type: 'auto' } });
    const body = 'x'.repeat(50_000);
    expect((await hydra.post(`${apache.url}/${type}`, { body })).text()).toBe(`${prefix}alice|${body}`);
    const upload = await hydra.stream(`${apache.url}/${type}/upload`, { multipart: { file: { data: body } } });
    expect(await textOf(upload.body)).toContain(body);
  });
});

test('NTLM lasts over more calls than Apache allows on one connection', async () => {
  const hydra = testHydra({ auth: login('ntlm', 'alice'), retry: false });
  for (const n of range(20))
    expect((await hydra.post(`${apache.url}/ntlm`, { body: `${n}` })).text()).toBe(`NTLM|SHOP\\alice|${n}`);
});

describe('Negotiate', () => {
  const alice = `Negotiate|alice@${REALM}`;

  test('holds with fifty calls in parallel, and logs no ticket', async () => {
    const logger = memoryLogger();
    const hydra = testHydra({ auth: { type: 'negotiate' }, logger, verbose: true });
    await postInParallel(hydra, `${apache.url}/negotiate`, () => [{}, alice]);
    expect(JSON.stringify(logger.lines)).not.toMatch(/Negotiate \w/);
  });

  test('leaves no authenticated connection to a stranger', async () => {
    const hydra = testHydra();
    expect((await hydra.get(`${apache.url}/any`, { auth: { type: 'negotiate' } })).text()).toBe(`${alice}|`);
    expect((await hydra.get(`${apache.url}/any`)).status).toBe(401);
  });

  test('without a ticket says how to get one', async () => {
    const auth = { type: 'negotiate', principal: 'bob' };
    await expect(testHydra({ auth }).get(`${apache.url}/negotiate`)).rejects.toThrow(/kinit/);
  });

  test('refuses a server whose proof does not hold', async () => {
    const transport = async (request, network) => {
      const response = await network(request);
      return { ...response, headers: { ...response.headers, 'www-authenticate': 'Negotiate oQcwBaADCgEC' } };
    };
    const error = await failureOf(testHydra({ transport, auth: { type: 'negotiate' } }).get(`${apache.url}/negotiate`));
    expect(error.name).toBe('SecurityError');
  });

  test("auto takes it when the ticket is the user's, and otherwise NTLM rather than Basic", async () => {
    const as = async (auth) => (await testHydra({ auth: { ...auth, type: 'auto' } }).get(`${apache.url}/any`)).text();
    expect([await as({}), await as(login('auto', 'alice'))]).toEqual([`${alice}|`, `${alice}|`]);
    expect(await as(login('ntlm', 'bob'))).toBe('NTLM|SHOP\\bob|');
  });
});

test('client certificates, as PEM and as PFX', async () => {
  const hydra = testHydra({ tls: { ca } });
  const certificates = [
    { cert: pem('alice.pem'), key: pem('alice.key') },
    { pfx: pem('bob.pfx'), passphrase: 'test-only' },
  ];
  await postInParallel(hydra, apache.secureUrl, (n) => [
    { tls: certificates[n % 2] },
    `ClientCert|${n % 2 ? 'bob' : 'alice'}`,
  ]);
});

test.each(['gzip', 'br'])('decodes %s', async (coding) => {
  const body = 'Zoë '.repeat(5000);
  const response = await testHydra().post(`${apache.url}/${coding}`, { body });
  expect([response.headers['content-encoding'], response.text()]).toEqual([coding, `||${body}`]);
});

test('follows a redirect with its method, body and credentials', async () => {
  const options = { redirects: true, auth: login('basic', 'bob'), body: 'x' };
  expect((await testHydra().post(`${apache.url}/moved`, options)).text()).toBe('Basic|bob|x');
});

test('tinyproxy passes a request on, and refuses one without credentials', async () => {
  expect((await testHydra({ proxy }).get(apache.url)).headers.via).toMatch(/tinyproxy/);
  const stranger = testHydra({ proxy: running[2].host, tls: { ca } });
  expect((await stranger.get(apache.url)).status).toBe(407);
  expect(await failureOf(stranger.get(apache.secureUrl))).toMatchObject({ code: 'PROXY_REFUSED' });
});
