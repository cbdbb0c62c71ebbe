import { createHash, X509Certificate } from 'node:crypto';
import { createServer } from 'node:http';
import { Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { md4 } from '../../../src/hydra/messages/credentials/md4.js';
import { authenticateMessage } from '../../../src/hydra/messages/credentials/ntlm.js';
import { failureOf, listen, pem, range, serveTls, stopClock, testHydra, textOf } from '../support.js';
import { bindingServer, CHALLENGE, fieldOf, login } from './windows.js';

test.each([
  ['', '31d6cfe0d16ae931b73c59d7e0c089c0'],
  ['abc', 'a448017aaf21d8525fc10ae87aa6729d'],
  ['1234567890'.repeat(8), 'e33b4ddc9c38f2199c3e7b164fcc0536'],
])('MD4 of %j is as in RFC 1320', (text, digest) => {
  expect(md4(Buffer.from(text)).toString('hex')).toBe(digest);
});

test.each([{ username: 'User', domain: 'Domain' }, { username: 'Domain\\User' }])(
  'answers as in MS-NLMP for %o',
  (user) => {
    const circumstances = { clientNonce: Buffer.alloc(8, 0xaa), now: Date.UTC(1601, 0) };
    const message = authenticateMessage(CHALLENGE, { ...user, password: 'Password' }, circumstances);
    expect(fieldOf(message, 12).toString('hex')).toBe('86c35097ac9cec102554764a57cccc19aaaaaaaaaaaaaaaa');
    expect(fieldOf(message, 20).toString('hex', 0, 16)).toBe('68cd0ab851e51c96aabc927bebef6a1c');
  },
);

test('two users and a stranger on one hydra never share a connection, and each shakes hands once', async () => {
  stopClock();
  const answers = [];
  const { url } = await listen(createServer(bindingServer({ answers })));
  const hydra = testHydra();
  const users = range(51).map((n) => ['al', 'bo', ''][n % 3]);
  for (const _ of range(3)) {
    const responses = await Promise.all(users.map((user) => hydra.post(url, user ? login(user) : {})));
    expect(responses.map((response) => response.text())).toEqual(users);
  }
  expect(answers.length).toBeLessThanOrEqual(34);
});

test('works for uploads, downloads and without keep-alive', async () => {
  const { url } = await listen(createServer(bindingServer()));
  expect((await testHydra(login('al')).put(url, { body: () => Readable.from([' up', 'load']) })).text()).toBe(
    'al upload',
  );
  expect(await textOf((await testHydra(login('al')).stream(url)).body)).toBe('al');
  expect((await testHydra(login('al')).get(url, { keepAlive: false })).text()).toBe('al');
});

test("binds its answer to the server's certificate", async () => {
  const answers = [];
  const { url } = await serveTls(bindingServer({ answers }));
  const hydra = testHydra({ ...login('al'), tls: { ca: pem('ca.pem') }, keepAlive: false });
  for (const _ of range(2)) await hydra.get(url);
  const fingerprint = new X509Certificate(pem('server.pem')).fingerprint256.replaceAll(':', '');
  const binding = createHash('md5')
    .update(`${'00'.repeat(16)}35000000`, 'hex')
    .update('tls-server-end-point:')
    .update(fingerprint, 'hex');
  const pair = `0a001000${binding.digest('hex')}`;
  expect(answers.map((answer) => answer.toString('hex').includes(pair))).toEqual([true, true]);
});

test.each([
  [{ headers: { Connection: 'close' } }, 'NTLM_CONNECTION_CLOSED'],
  [{ challenge: CHALLENGE.subarray(0, 70) }, 'BAD_RESPONSE'],
  [{ challenge: Buffer.from('nonsense') }, 'BAD_RESPONSE'],
])('a handshake that cannot work is a typed error (%#)', async (quirk, code) => {
  const { url } = await listen(createServer(bindingServer(quirk)));
  expect(await failureOf(testHydra(login('al')).get(url))).toMatchObject({ name: 'TransportError', code });
});

test.each([1, 2])('works where the server announces a keep-alive of %i s', async (seconds) => {
  const { url } = await listen(createServer(bindingServer({ headers: { 'Keep-Alive': `timeout=${seconds}` } })));
  expect((await testHydra(login('al')).get(url)).text()).toBe('al');
});

test.each(['ntlm', 'auto'])('%s sends a password under Negotiate where only that is offered', async (type) => {
  const { url } = await listen(createServer(bindingServer({ scheme: 'Negotiate' })));
  const hydra = testHydra({ auth: { ...login('al').auth, type }, keepAlive: false });
  expect((await hydra.post(url, { body: '!' })).text()).toBe('al!');
  expect((await hydra.put(url, { body: () => Readable.from([' up']) })).text()).toBe('al up');
});

test('auto goes on to Basic where Negotiate means Kerberos alone', async () => {
  const { url } = await listen(
    createServer(({ headers }, response) => {
      if (headers.authorization?.startsWith('Basic')) response.end('basic');
      else response.writeHead(401, { 'WWW-Authenticate': ['Negotiate oQcwBaADCgEC', 'Basic realm="a"'] }).end();
    }),
  );
  expect((await testHydra({ auth: { ...login('al').auth, type: 'auto' } }).get(url)).text()).toBe('basic');
});
