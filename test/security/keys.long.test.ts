import {
  createPrivateKey,
  createPublicKey,
  generateKeyPairSync,
  sign as signBytes,
  X509Certificate,
} from 'node:crypto';
import { readFileSync } from 'node:fs';
import { ValidationError, xs } from 'soap-hydra';
import { decrypt, encrypt, sign, verify } from 'soap-hydra/security';
import { describe, expect, test } from 'vitest';
import {
  authority,
  client,
  elliptic,
  isValid,
  keyFile,
  plainReply,
  server,
  shop,
  shopWith,
  textOf,
} from './support.js';

const passphrase = 'öffne dich 日本';
const key = createPrivateKey(client.privateKey);
const certificate = new X509Certificate(client.certificate);
const encrypted = (type, format = 'pem') => key.export({ type, format, cipher: 'aes-256-cbc', passphrase });
const p12 = (name) => readFileSync(keyFile(`${name}.p12`));
const signed = (options) => shop({ plugins: [sign(options)] }).envelope('Pay');

/** A request is an envelope too, so `verify()` can be given it back. */
async function echoed(options, trusted) {
  const { service } = await shopWith(({ text }) => text, { plugins: [sign(options), verify(trusted)] });
  return (await service.call('Pay', { Amount: 5 })).one('Amount', xs.int);
}

describe('PEM', () => {
  const spellings = {
    'as it is': (text) => text,
    'as bytes': (text) => Buffer.from(text),
    'with CRLF and a BOM': (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`,
    'in UTF-16': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
    indented: (text) => text.replace(/^/gm, '    '),
    'with literal \\n': (text) => JSON.stringify(text),
    'on one line': (text) => text.replaceAll('\n', ' '),
    'in one file with its chain': (text) => `Bag Attributes\n${authority.certificate}${text}${client.certificate}`,
  };

  test.each(Object.keys(spellings))('plain and encrypted, %s', async (name) => {
    const spell = spellings[name];
    for (const pem of [client.privateKey, encrypted('pkcs8'), encrypted('pkcs1')]) {
      const text = await signed({ privateKey: spell(pem), certificate: spell(client.certificate), passphrase });
      expect(isValid(text)).toBe(true);
    }
  });
});

test.each([
  ['DER in PKCS#8', { privateKey: key.export({ type: 'pkcs8', format: 'der' }), certificate: certificate.raw }],
  ['DER in PKCS#1', { privateKey: key.export({ type: 'pkcs1', format: 'der' }), certificate }],
  ['encrypted DER', { privateKey: new Uint8Array(encrypted('pkcs8', 'der')), certificate, passphrase }],
  ['a KeyObject', { privateKey: key, certificate: [authority.certificate, certificate] }],
  ['a bare base64 certificate', { privateKey: key, certificate: certificate.raw.toString('base64') }],
  ['one PEM file', { privateKey: client.certificate + client.privateKey }],
  ['PKCS#12 with AES', { pfx: p12('client-aes'), passphrase }],
  ['PKCS#12 with RC2 and 3DES', { pfx: p12('client-legacy'), passphrase }],
  ['PKCS#12 with RC2 and AES', { privateKey: p12('client-mixed'), certificate: p12('client-mixed'), passphrase }],
  ['PKCS#12 without a passphrase, in base64', { privateKey: p12('client-open').toString('base64') }],
])('%s signs and decrypts', async (_, options) => {
  const text = await signed(options);
  expect(isValid(text)).toBe(true);
  expect(textOf(text, 'BinarySecurityToken')).toBe(certificate.raw.toString('base64'));
  const { certificate: own = options.pfx ?? options.privateKey, ...keys } = options;
  const plugins = [encrypt({ certificate: own, passphrase: keys.passphrase }), decrypt(keys)];
  const { service } = await shopWith((request) => request.text, { plugins });
  expect((await service.call('Pay', { Amount: 5 })).one('Amount', xs.int)).toBe(5);
});

test('ECDSA signs and verifies, from PEM, DER and PKCS#12', async () => {
  const der = createPrivateKey(elliptic.privateKey).export({ type: 'sec1', format: 'der' });
  for (const options of [elliptic, { ...elliptic, privateKey: der }, { pfx: p12('elliptic'), passphrase }]) {
    expect(await echoed(options, { certificate: p12('elliptic'), passphrase })).toBe(5);
  }
  const text = await signed(elliptic);
  expect(text).toContain('#ecdsa-sha256"');
  expect(Buffer.from(textOf(text, 'SignatureValue'), 'base64')).toHaveLength(64);
  await expect(echoed(elliptic, { certificate: client.certificate })).rejects.toThrow(/another key/);
  await expect(echoed(client, { certificate: elliptic.certificate })).rejects.toThrow(/another key/);
});

describe('a signing function', () => {
  const remote =
    ({ privateKey }, dsaEncoding?) =>
    async (data, { hash }) =>
      signBytes(hash, data, { key: privateKey, dsaEncoding });

  test('is told the algorithm, and may give an ArrayBuffer', async () => {
    const asked = [];
    const privateKey = async (data, how) => {
      asked.push(how);
      return new Uint8Array(await remote(client)(data, how)).buffer;
    };
    expect(isValid(await signed({ privateKey, certificate, algorithm: 'rsa-sha512' }))).toBe(true);
    expect(asked).toEqual([{ algorithm: 'rsa-sha512', hash: 'sha512' }]);
  });

  test.each(['der', 'ieee-p1363'])('may give ECDSA as %s', async (encoding) => {
    const options = { ...elliptic, privateKey: remote(elliptic, encoding) };
    // DER is longer by a byte for each number whose first bit is set.
    for (let round = 0; round < 8; round += 1)
      expect(await echoed(options, { certificate: elliptic.certificate })).toBe(5);
  });

  test.each([
    ['uses another key', remote(server), /does not fit the certificate/],
    ['gives text', async () => 'AAAA', /must give bytes/],
    ['fails', () => Promise.reject(new Error('The HSM is locked')), /The HSM is locked/],
  ])('that %s stops the request', async (_, privateKey, message) => {
    const { service, requests } = await shopWith(plainReply(), { plugins: [sign({ privateKey, certificate })] });
    await expect(service.call('Pay')).rejects.toThrow(message);
    expect(requests).toEqual([]);
  });
});

test.each([
  ['no passphrase', { privateKey: encrypted('pkcs8') }, /passphrase: The private key is encrypted/],
  ['no passphrase for DER', { privateKey: encrypted('pkcs8', 'der') }, /passphrase: The private key is encrypted/],
  ['no passphrase for PKCS#12', { privateKey: p12('client-aes') }, /passphrase: The PKCS#12 file is encrypted/],
  ['a wrong passphrase', { privateKey: encrypted('pkcs1'), passphrase: 'x' }, /passphrase: It does not open/],
  ['a wrong one for PKCS#12', { privateKey: p12('client-legacy'), passphrase: 'ö' }, /passphrase: It does not open/],
  ['a cut PKCS#12 file', { privateKey: p12('client-aes').subarray(0, 30), passphrase }, /privateKey: .* damaged/],
  ['PKCS#12 read as text', { privateKey: p12('client-aes').toString() }, /as bytes, without an encoding/],
  ['a path', { privateKey: 'client.key' }, /privateKey: .*not its path/],
  ['no key', { privateKey: undefined }, /privateKey: Expected PEM/],
  ['two keys', { pfx: p12('client-open') }, /either privateKey or pfx/],
  ['a public key', { privateKey: createPublicKey(key) }, /this KeyObject is public/],
  ['a certificate as the key', { privateKey: certificate.raw }, /privateKey: It holds no whole private key/],
  ['no certificate', { certificate: undefined }, /certificate: The key comes without its certificate/],
  ['a damaged key', { privateKey: client.privateKey.replace('MII', '') }, /privateKey: The private key is damaged/],
  ['a damaged certificate', { certificate: client.certificate.replace('MII', '') }, /certificate is damaged/],
  ["another's certificate", { certificate: server.certificate }, /does not belong to the private key/],
  ['an Edwards key', { privateKey: generateKeyPairSync('ed25519').privateKey }, /Only RSA and ECDSA keys/],
  ["another key's algorithm", { algorithm: 'ecdsa-sha384' }, /algorithm: It does not fit the key. Use 'rsa-sha384'/],
  ['an unknown algorithm', { algorithm: 'md5' }, /algorithm: Expected one of 'rsa-sha256'/],
  ['a PrefixList in one string', { prefixList: ['a b'] }, /prefixList: Expected a list of prefixes/],
  ['a misspelt option', { header: ['To'] }, /header: Unknown option/],
])('%s is refused at once', (_, options, message) => {
  expect(() => sign({ ...client, ...options })).toThrow(ValidationError);
  expect(() => sign({ ...client, ...options })).toThrow(message);
});

test('encryption needs one RSA key', () => {
  expect(() => encrypt({ certificate: elliptic.certificate })).toThrow(/certificate: Encryption needs an RSA key/);
  expect(() => decrypt({ privateKey: elliptic.privateKey })).toThrow(/privateKey: Encryption needs an RSA key/);
  expect(() => encrypt({ certificate: client.certificate + server.certificate })).toThrow(/several keys/);
});

test.each(['client-aes', 'client-legacy'])('a damaged %s.p12 is refused', (name) => {
  const whole = p12(name);
  for (let at = 100; at < whole.length - 100; at += 250) {
    const pfx = Buffer.from(whole);
    pfx[at] ^= 1;
    expect(() => sign({ pfx, passphrase })).toThrow(expect.objectContaining({ name: 'ValidationError' }));
  }
});
