import { createDecipheriv, privateDecrypt } from 'node:crypto';
import fc from 'fast-check';
import { attachment, mtom, soapWithAttachments, ValidationError, xml, xs } from 'soap-hydra';
import { decrypt, encrypt, sign, usernameToken, verify } from 'soap-hydra/security';
import { describe, expect, test } from 'vitest';
import { AWKWARD, client, elementOf, isValid, plainReply, server, shop, shopWith, textOf } from './support.js';

const encrypting = (options = {}) => encrypt({ certificate: server.certificate, ...options });
const ORDER = {
  Card: '4111-1111',
  Lines: {
    Line: [
      { '@n': 1, '#content': 'tea' },
      { '@n': 2, '#content': '' },
    ],
  },
};
const request = (plugins, options = {}) => shop({ plugins, ...options }).envelope('Pay', ORDER);
const tokensOf = (text) =>
  Array.from(
    text.matchAll(/<\w+:(Timestamp|EncryptedKey|UsernameToken|BinarySecurityToken|Signature|ReferenceList)\b/g),
    ([, name]) => name,
  );

/** The plain texts of a request in AES-256-GCM, by node:crypto alone. */
function plainTexts(text, oaepHash = 'sha1') {
  const valuesIn = (name) =>
    Array.from(text.matchAll(new RegExp(`<xenc:${name} .*?CipherValue>([^<]+)`, 'g')), ([, value]) =>
      Buffer.from(value, 'base64'),
    );
  const key = privateDecrypt({ key: server.privateKey, oaepHash }, valuesIn('EncryptedKey')[0]);
  return valuesIn('EncryptedData').map((bytes) => {
    const decipher = createDecipheriv('aes-256-gcm', key, bytes.subarray(0, 12)).setAuthTag(bytes.subarray(-16));
    return Buffer.concat([decipher.update(bytes.subarray(12, -16)), decipher.final()]).toString();
  });
}

test("the Body's content, with AES-256-GCM and RSA-OAEP", async () => {
  const text = await request([encrypting()]);
  expect(Array.from(text.matchAll(/Algorithm="[^#]*#([^"]+)"/g), ([, name]) => name)).toEqual([
    'rsa-oaep-mgf1p',
    'aes256-gcm',
  ]);
  expect(plainTexts(text)).toEqual([elementOf(await request([]), 'Pay')]);
  expect(plainTexts(await request([encrypting({ keyTransport: 'rsa-oaep-sha256' })]), 'sha256')).toEqual(
    plainTexts(text),
  );
});

test('chosen elements and contents, each time that they occur', async () => {
  const text = await request([encrypting({ elements: ['{urn:shop}Card'], contents: ['Line'] })]);
  expect(plainTexts(text)).toEqual(['<Card>4111-1111</Card>', 'tea', '']);
  expect(text).toMatch(/<Line n="2"><xenc:EncryptedData/);
  expect(plainTexts(await request([encrypting({ elements: ['Line', 'Lines'] })]))).toHaveLength(1);
});

test('header blocks alone, addressed as the Security header is', async () => {
  const options = { body: false, optionalHeaders: ['{urn:shop}*', 'Absent'] };
  const text = await request([encrypting(options)], { soapHeaders: { Session: 7 } });
  expect(plainTexts(text)).toEqual([expect.stringMatching(/^<Session[^>]*>7</)]);
  expect(text).toMatch(/<wsse11:EncryptedHeader [^>]*soap:mustUnderstand="1".*4111-1111/);
  expect(await request([encrypting(options)])).toBe(await request([]));
});

test.each([
  [{ elements: ['card'] }, /encrypt.elements: The Body has no element "card"/],
  [{ contents: ['Lines/Line'] }, /encrypt.contents: .*a name and not a path/],
  [{ headers: ['Session'] }, /encrypt.headers: The request has no header "Session" to encrypt/],
])('a part that is missing stops the request: %j', async (options, message) => {
  await expect(request([encrypting(options)])).rejects.toThrow(message);
});

test.each([
  [{ elements: [] }, /Nothing is left to encrypt/],
  [{ body: false }, /Nothing is left to encrypt/],
  [{ algorithm: 'aes256' }, /algorithm: Expected one of 'aes-256-gcm'/],
  [{ element: ['Card'] }, /Did you mean elements/],
  [{ certificate: undefined }, /certificate: Expected PEM/],
])('%j is refused at once', (options, message) => {
  expect(() => encrypting(options)).toThrow(ValidationError);
  expect(() => encrypting(options)).toThrow(message);
});

describe('with sign()', () => {
  const others = [sign(client), usernameToken({ username: 'ann', password: 'x' })];

  test.each([0, 1, 2])('the order is the same from place %i in the list', async (place) => {
    const first = await request(others.toSpliced(place, 0, encrypting()));
    expect(tokensOf(first).join(' ')).toBe(
      'Timestamp EncryptedKey ReferenceList UsernameToken BinarySecurityToken Signature',
    );
    expect(isValid(first.replace(elementOf(first, 'xenc:EncryptedData'), plainTexts(first)[0]))).toBe(true);
    const second = await request(others.toSpliced(place, 0, encrypting({ order: 'encryptThenSign' })));
    expect(tokensOf(second).join(' ')).toBe(
      'Timestamp EncryptedKey UsernameToken BinarySecurityToken Signature ReferenceList',
    );
    expect(isValid(second)).toBe(true);
  });

  test("one that runs inside a plugin of the user's own still does its work", async () => {
    const inner = encrypting();
    const wrapped = { ...inner, egress: (message) => inner.egress(message) };
    expect(plainTexts(await request([sign(client), wrapped]))).toEqual([expect.stringContaining('4111-1111')]);
  });

  test('what is sent is read back, whatever the options', async () => {
    const options = fc.record(
      {
        algorithm: fc.constantFrom('aes-128-gcm', 'aes-192-cbc', '3des-cbc'),
        keyTransport: fc.constantFrom('rsa-oaep-mgf1p', 'rsa-oaep-sha256'),
        order: fc.constantFrom('signThenEncrypt', 'encryptThenSign'),
        headers: fc.subarray(['Session', 'Signature']),
        elements: fc.constant(['File']),
        contents: fc.constant(['Note']),
      },
      { requiredKeys: [] },
    );
    const { service } = await shopWith(({ headers, body }) => ({ type: headers['content-type'], body }), {
      soapHeaders: { Session: 7 },
      plugins: [
        sign({ ...client, headers: ['*'] }),
        verify({ certificate: client.certificate }),
        decrypt({ privateKey: server.privateKey }),
      ],
    });
    const roundTrip = fc.asyncProperty(
      options,
      fc.uint8Array({ maxLength: 40 }),
      fc.boolean(),
      async (chosen, bytes, isMtom) => {
        const body = { Note: xml.cdata(AWKWARD), File: isMtom ? attachment(bytes) : bytes };
        const reply = await service.call('Put', body, { plugins: [encrypting(chosen), ...(isMtom ? [mtom()] : [])] });
        expect([reply.one('Note', xs.string), reply.one('File', xs.base64)]).toEqual([AWKWARD, bytes]);
        expect(reply.header.one('Session', xs.int)).toBe(7);
      },
    );
    await fc.assert(roundTrip, { seed: 15, numRuns: 20 });
  });
});

test('no attachment leaves readable unless that is allowed', async () => {
  const secret = attachment(Buffer.from('top secret'));
  const { service, requests } = await shopWith(plainReply());
  await service.call('Put', { File: secret }, { plugins: [mtom(), encrypting()] });
  const beside = (options) =>
    service.call('Put', { File: secret }, { plugins: [soapWithAttachments(), encrypting(options)] });
  await expect(beside({})).rejects.toThrow(/unencrypted.*allowPlainAttachments: true/);
  await expect(service.call('Put', {}, { attachments: [secret], plugins: [mtom(), encrypting()] })).rejects.toThrow(
    ValidationError,
  );
  await beside({ allowPlainAttachments: true });
  expect(requests.map(({ text }) => text.includes('top secret'))).toEqual([false, true]);
});

test('each attempt has a key of its own, and the cache goes by the plain text', async () => {
  const options = { plugins: [encrypting()], idempotent: true, cache: true, retry: { delay: 1 } };
  const { service, requests } = await shopWith(
    (_, number) => (number === 1 ? { status: 503, body: '' } : plainReply()),
    options,
  );
  const cached = [];
  for (const Id of [1, 1, 2]) cached.push((await service.call('Get', { Id })).response.cached);
  expect(cached).toEqual([false, true, false]);
  expect(requests.map(({ text }) => textOf(plainTexts(text)[0], 'Id'))).toEqual(['1', '1', '2']);
  const keys = requests.map(({ text }) =>
    privateDecrypt(server.privateKey, Buffer.from(textOf(text, 'CipherValue'), 'base64')).toString('hex'),
  );
  expect(new Set(keys).size).toBe(3);
});
