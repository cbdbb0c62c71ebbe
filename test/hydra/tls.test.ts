import { createPrivateKey, X509Certificate } from 'node:crypto';
import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { failureOf, pem, range, serveTls, stopClock, testHydra } from './support.js';

const ca = pem('ca.pem');
const alice = { cert: pem('alice.pem'), key: pem('alice.key') };
const bob = { pfx: pem('bob.pfx'), passphrase: 'test-only' };
const der = (key, format) => createPrivateKey(key).export({ format: 'der', ...format });
const greet = (request, response) => response.end(request.socket.getPeerCertificate().subject?.CN ?? 'stranger');
const asking = (handle = greet) => serveTls(handle, { ca, requestCert: true, rejectUnauthorized: false });

test.each([
  ['server', undefined, /tls\.ca/],
  ['server', { ca }, true],
  ['server', { verifyPeer: false }, true],
  ['server', { verifyHost: false }, /tls\.ca/],
  ['server', { verifyPeer: false, verifyHost: true }, true],
  ['elsewhere', { ca }, /tls\.servername/],
  ['elsewhere', { ca, verifyHost: false }, true],
  ['elsewhere', { ca, servername: 'elsewhere.test' }, true],
  ['elsewhere', { verifyPeer: false }, true],
  ['elsewhere', { verifyPeer: false, verifyHost: true }, /tls\.servername/],
])('verifies the certificate of %s (%#)', async (name, tls, expected) => {
  const { url } = await serveTls(greet, { name });
  const hydra = testHydra({ tls, keepAlive: false });
  // The second connection could resume the first one's session.
  for (const _ of range(2)) {
    if (expected === true) expect((await hydra.get(url)).ok).toBe(true);
    else await expect(hydra.get(url)).rejects.toThrow(expected);
  }
  expect(hydra.stats().retries).toBe(0);
});

test('a connection that was not verified is never lent to a call that verifies', async () => {
  const { url } = await serveTls(greet);
  const hydra = testHydra();
  await hydra.get(url, { tls: { verifyPeer: false } });
  await expect(hydra.get(url)).rejects.toThrow(/tls\.ca/);
});

test('client certificates, PEM and PFX, keep to their own connections on one hydra', async () => {
  stopClock();
  const server = await asking();
  const hydra = testHydra({ tls: { ca, ...alice } });
  const encrypted = { ...alice, key: pem('alice-encrypted.key'), passphrase: 'test-only' };
  const names = [];
  for (const tls of [undefined, bob, encrypted, { ...bob }, { ...alice }])
    names.push((await hydra.get(server.url, { tls })).text());
  expect([names.join(), server.connections()]).toEqual(['alice,bob,alice,bob,alice', 3]);
});

test('a client certificate does not follow a redirect to another origin', async () => {
  const other = await asking();
  const { url } = await asking((_, response) => response.writeHead(302, { Location: other.url }).end());
  expect((await testHydra({ tls: { ca, ...alice }, redirects: true }).get(url)).text()).toBe('stranger');
});

test('a client certificate does not go to an address that a document named', async () => {
  const { url } = await asking();
  const hydra = testHydra({ tls: { ca, ...alice }, cache: true });
  expect([(await hydra.get(url)).text(), (await hydra.get(url, { foreign: true })).text()]).toEqual([
    'alice',
    'stranger',
  ]);
});

test('a server that demands a certificate says so', async () => {
  const { url } = await serveTls(greet, { ca, requestCert: true });
  await expect(testHydra({ tls: { ca } }).get(url)).rejects.toThrow(/client certificate/);
});

test('an old protocol version is opt-in', async () => {
  const old = { minVersion: 'TLSv1', ciphers: 'DEFAULT@SECLEVEL=0' };
  const { url } = await serveTls(greet, { ...old, maxVersion: 'TLSv1' });
  await expect(testHydra({ tls: { ca } }).get(url)).rejects.toThrow(/tls\.minVersion/);
  expect((await testHydra({ tls: { ca, ...old } }).get(url)).ok).toBe(true);
});

test.each([
  ['a byte order mark and CRLF', (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['escaped line breaks', (text) => text.replaceAll('\n', '\\n')],
  ['indentation', (text) => text.replace(/^/gm, '    ')],
  ['DER', (text) => (text.includes('CERTIFICATE') ? new X509Certificate(text).raw : der(text, { type: 'pkcs8' }))],
])('reads certificates saved with %s', async (_, save) => {
  const [authority, cert, key] = [ca, alice.cert, alice.key].map((bytes) => save(`${bytes}`));
  expect((await testHydra({ tls: { ca: [authority], cert, key } }).get((await asking()).url)).text()).toBe('alice');
});

test.each([
  [{ ca: 'certs/ca.pem' }, /tls\.ca: .*not its path/],
  [{ ca: Buffer.alloc(0) }, /tls\.ca: is empty/],
  [{ ca: alice.key }, /tls\.ca: holds no certificate/],
  [{ cert: alice.cert }, /both cert and key/],
  [{ ...alice, key: pem('server.key') }, /mismatch/],
  [{ ...bob, passphrase: 'hunter2' }, /tls\.passphrase/],
  [{ ...alice, key: pem('alice-encrypted.key') }, /tls\.passphrase/],
  [{ ...bob, pfx: pem('bob-legacy.pfx') }, /pkcs12 -legacy/],
  [{ cert: bob.pfx, key: bob.pfx }, /tls\.cert: .*goes in tls\.pfx/],
  [{ ...alice, key: bob.pfx }, /tls\.key: .*no DER private key/],
  [{ pfx: alice.cert }, /PEM goes in cert and key/],
  [{ ca: new X509Certificate(ca).raw.toString() }, /read as text/],
  [{ ca: new X509Certificate(ca).raw.toString('base64') }, /bare base64/],
  [{ ca: Buffer.from('nonsense') }, /neither PEM nor DER/],
  [{ minVersion: 'TLSv1.3', maxVersion: 'TLSv1.2' }, /older than minVersion/],
  [{ maxVersion: '1.2' }, /one of TLSv1, /],
])('explains unusable settings (%#)', async (tls, message) => {
  const error = await failureOf(testHydra().get((await asking()).url, { tls }));
  expect(error).toMatchObject({ name: 'ValidationError', message: expect.stringMatching(message) });
  expect(inspect(error)).not.toMatch(/hunter2|BEGIN/);
});

test('reads an encrypted DER key', async () => {
  const key = der(alice.key, { type: 'pkcs8', cipher: 'aes-128-cbc', passphrase: 'pw' });
  const tls = { ca, cert: alice.cert, key, passphrase: 'pw' };
  expect((await testHydra({ tls }).get((await asking()).url)).text()).toBe('alice');
});

test('the advice for a missing intermediate works', async () => {
  const { url } = await serveTls(greet, { name: 'chainless' });
  await expect(testHydra({ tls: { ca } }).get(url)).rejects.toThrow(/issuer as tls\.ca.*intermediate/);
  expect((await testHydra({ tls: { ca: pem('intermediate.pem') } }).get(url)).ok).toBe(true);
});

test.each([
  ['TLSv1.2', {}],
  ['TLSv1.1', { ciphers: 'DEFAULT@SECLEVEL=0' }],
])('maxVersion %s is the version spoken', async (maxVersion, old) => {
  const tell = (request, response) => response.end(request.socket.getProtocol());
  const { url } = await serveTls(tell, { minVersion: 'TLSv1', ...old });
  expect((await testHydra({ tls: { ca, maxVersion, ...old } }).get(url)).text()).toBe(maxVersion);
});
