import { randomBytes } from 'node:crypto';
import { attachment, mtom, SecurityError, SoapFault, xml, xs } from 'soap-hydra';
import { addressing, decrypt, encrypt, sign, usernameToken, verify } from 'soap-hydra/security';
import { describe, expect, test } from 'vitest';
import { ENCRYPTION_METHODS, KEY_TRANSPORTS } from '../../src/security/standards/ciphers.js';
import {
  AWKWARD,
  AWKWARD_XML,
  authority,
  client,
  elliptic,
  FAULT,
  plainReply,
  server,
  shop,
  shopWith,
  textOf,
} from '../security/support.js';
import { useWss4j } from './wss4j.js';

const wss4j = useWss4j();
const BALANCE = plainReply(
  `<Balance xmlns="urn:shop"><Amount>100</Amount><Note>${AWKWARD_XML}</Note></Balance>`,
  '<Session xmlns="urn:shop"><Ticket>7</Ticket></Session>',
);
const ECDSA = 'http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha256';
const KEY_REFERENCES = [
  'binarySecurityToken',
  'pkiPath',
  'certificate',
  'issuerSerial',
  'thumbprint',
  'subjectKeyIdentifier',
];
const ann = { username: 'ann', password: 'secret' };

const trusting = (options = {}) => verify({ certificate: server.certificate, ...options });
const decrypting = () => decrypt({ privateKey: client.privateKey });
const encrypting = (options = {}) => encrypt({ certificate: server.certificate, ...options });
const request = (plugins, options = {}) =>
  shop({ plugins, action: 'urn:pay', ...options }).envelope('Pay', { Card: '4111-1111', Note: AWKWARD });
const judged = async (plugins, options = {}, check = {}) =>
  wss4j.check(await request(plugins, options), { ...ann, ...check });

async function ask(plugins, ...steps) {
  return (await shopWith(await wss4j.secure(BALANCE, ...steps), { plugins })).service.call('Get');
}
const expectBalance = (reply) =>
  expect([reply.one('Amount', xs.int), reply.one('Note', xs.string)]).toEqual([100, AWKWARD]);

describe('WSS4J checks our signatures', () => {
  test.each(['1.1', '1.2'])('in SOAP %s, with a UsernameToken', async (version) => {
    const plugins = [
      sign({ ...client, headers: ['UsernameToken'] }),
      usernameToken({ ...ann, passwordType: 'digest' }),
    ];
    const { actions, signed } = await judged(plugins, { version });
    expect(actions).toEqual(['Timestamp', 'UsernameToken', 'BinarySecurityToken', 'Signature']);
    expect(signed).toEqual(['Timestamp', 'UsernameToken', 'Body']);
  });

  test('and refuses an altered request, and what the Basic Security Profile forbids', async () => {
    await expect(wss4j.check((await request([sign(client)])).replace('4111', '4112'))).rejects.toThrow(
      /signature or decryption/,
    );
    const inclusive = [sign({ ...client, canonicalization: 'inclusive' })];
    await expect(judged(inclusive)).rejects.toThrow(/WSS4J refused/);
    expect((await judged(inclusive, {}, { bsp: false })).signed).toEqual(['Timestamp', 'Body']);
  });

  test.each(KEY_REFERENCES)('with the key reference %s, and the certificate signed too', async (keyReference) => {
    const certificate = authority.certificate + client.certificate;
    const { results, signed } = await judged([sign({ ...client, certificate, keyReference, protectToken: true })]);
    expect(results.at(-1).key).toBe('client');
    expect(signed).toHaveLength(3);
  });

  test('with ECDSA, and an issuer whose attributes Java has no names for', async () => {
    const { results } = await judged([sign({ ...elliptic, keyReference: 'issuerSerial' })]);
    expect(results.at(-1)).toMatchObject({ key: 'elliptic', algorithm: ECDSA });
  });

  test('with a PrefixList', async () => {
    const text = await request([sign({ ...client, prefixList: ['soap', 'xsd', '#default', 'absent'] })], {
      use: 'encoded',
    });
    expect((await wss4j.check(text)).signed).toEqual(['Timestamp', 'Body']);
    await expect(wss4j.check(text.replace(/xmlns:xsd="[^"]*/, '$&2'))).rejects.toThrow(/signature or decryption/);
  });

  test('with an endorsing signature, and a UsernameToken without a password', async () => {
    const { results } = await judged([
      sign({ ...elliptic, endorsing: true, signedToken: true }),
      sign(client),
      usernameToken({ username: 'ann' }),
    ]);
    expect(results.find(({ action }) => action === 'UsernameToken').username).toBe('ann');
    expect(results.filter(({ action }) => action === 'Signature')).toMatchObject([
      { key: 'client', parts: ['Timestamp', 'BinarySecurityToken', 'Body'] },
      { key: 'elliptic', parts: ['Signature'] },
    ]);
  });

  test('over a SAML assertion, by its own ID', async () => {
    const assertion = '<a:Assertion xmlns:a="urn:oasis:names:tc:SAML:2.0:assertion" ID="_a1"/>';
    const plugins = [sign({ ...client, headers: ['Assertion'] })];
    const text = await request(plugins, { soapHeaders: { '#content': xml.raw(assertion) } });
    expect(text).toContain(assertion);
    expect((await wss4j.check(text)).signed).toEqual(['Timestamp', 'Assertion', 'Body']);
  });
});

describe('WSS4J decrypts our requests', () => {
  test.each(Object.entries(ENCRYPTION_METHODS))('in %s', async (algorithm, uri) => {
    const text = await request([encrypting({ algorithm })]);
    expect(text).not.toContain('4111-1111');
    // The Basic Security Profile has no 192-bit AES.
    const found = await wss4j.check(text, algorithm.includes('192') ? { bsp: false } : {});
    expect(found.results).toMatchObject([{ parts: ['Body'], algorithm: uri, key: 'server' }]);
    expect(textOf(found.xml, 'Card')).toBe('4111-1111');
  });

  // This version of WSS4J has OAEP's mask only with SHA-1.
  test.each(['rsa-oaep-mgf1p', 'rsa-1_5'])('with the key transport %s', async (keyTransport) => {
    const { results } = await judged([encrypting({ keyTransport })]);
    expect(results).toMatchObject([{ parts: ['Body'], keyTransport: KEY_TRANSPORTS[keyTransport] }]);
  });

  test.each(KEY_REFERENCES)('with the key reference %s', async (keyReference) => {
    expect((await judged([encrypting({ keyReference })])).encrypted).toEqual(['Body']);
  });

  test('by element, and by content', async () => {
    const text = await request([encrypting({ elements: ['Card'], contents: ['{urn:shop}Note'] }), sign(client)]);
    expect(text).not.toMatch(/<Card|Grüße/);
    expect(await wss4j.check(text)).toMatchObject({ encrypted: ['Card', 'Note'], signed: ['Timestamp', 'Body'] });
  });

  describe.each(['1.1', '1.2'])('in SOAP %s', (version) => {
    test.each([
      ['signThenEncrypt', [], ['Timestamp', 'Encryption', 'UsernameToken', 'BinarySecurityToken', 'Signature']],
      [
        'encryptThenSign',
        [],
        ['Timestamp', 'Encryption', 'UsernameToken', 'BinarySecurityToken', 'Signature', 'Encryption'],
      ],
      ['signThenEncrypt', ['Session', 'UsernameToken', 'Signature']],
      ['encryptThenSign', ['Session', 'UsernameToken', 'Signature']],
    ])('%s, with the headers %j', async (order, headers, actions?) => {
      const plugins = [
        encrypting({ order, headers }),
        sign({ ...client, headers: ['To', 'Session', 'UsernameToken'] }),
        usernameToken(ann),
        addressing(),
      ];
      const text = await request(plugins, { version, soapHeaders: { Session: 'open sesame' } });
      expect(/open sesame|>secret<|SignatureValue/.test(text)).toBe(headers.length === 0);
      const found = await wss4j.check(text, ann);
      if (actions) expect(found.actions).toEqual(actions);
      expect(found.signed).toHaveLength(5);
      expect(found.encrypted).toHaveLength(headers.length + 1);
      expect([textOf(found.xml, 'Card'), textOf(found.xml, 'Session')]).toEqual(['4111-1111', 'open sesame']);
    });
  });

  test.each([
    ['signThenEncrypt', 'aes-256-gcm'],
    ['encryptThenSign', 'aes-128-cbc'],
  ])('with MTOM: %s in %s', async (order, algorithm) => {
    const bytes = randomBytes(200_001);
    const { url, checked, requests } = await wss4j.serve(() => BALANCE);
    const plugins = [mtom(), sign(client), encrypting({ order, algorithm })];
    await shop({ endpoint: url, plugins }).call('Put', { File: attachment(new Blob([bytes])) });
    expect(requests[0].body.includes(bytes.subarray(0, 32))).toBe(false);
    expect(textOf(checked[0].xml, 'File')).toBe(bytes.toString('base64'));
    expect(checked[0]).toMatchObject({ signed: ['Timestamp', 'Body'], encrypted: ['Body'] });
  });
});

describe('we verify what WSS4J signs', () => {
  test.each(KEY_REFERENCES)('with the key reference %s, and the STR transform', async (keyReference) => {
    const step = { do: 'sign', keyReference, parts: ['Timestamp', 'Body'], protectToken: true };
    expectBalance(await ask([trusting()], { do: 'timestamp' }, step));
  });

  test('with ECDSA', async () => {
    expectBalance(
      await ask([trusting({ certificate: elliptic.certificate })], { do: 'sign', key: 'elliptic', algorithm: ECDSA }),
    );
  });

  test("with a gateway's signature over the server's, and a part of a header", async () => {
    const gateway = { do: 'sign', key: 'elliptic', algorithm: ECDSA, parts: ['Signature', 'Body'] };
    expectBalance(await ask([trusting()], { do: 'sign', parts: ['Body', 'Ticket'] }, gateway));
  });

  test('with a SignatureConfirmation, which must be for this request', async () => {
    const values = [];
    const { url } = await wss4j.serve(({ results }) => {
      values.push(results.find(({ action }) => action === 'Signature').value);
      return wss4j.secure(
        BALANCE,
        { do: 'confirm', value: values[0] },
        { do: 'sign', parts: ['SignatureConfirmation', 'Body'] },
      );
    });
    const plugins = [sign(client), encrypting({ headers: ['Signature'] }), trusting({ confirmation: 'required' })];
    expectBalance(await shop({ endpoint: url, plugins }).call('Get', { Account: 'A' }));
    await expect(shop({ endpoint: url, plugins }).call('Get', { Account: 'B' })).rejects.toThrow(
      /answers another request/,
    );
  });
});

describe('we decrypt what WSS4J encrypts', () => {
  test.each(Object.values(ENCRYPTION_METHODS))('in %s', async (algorithm) => {
    expectBalance(await ask([decrypting()], { do: 'encrypt', algorithm }));
  });

  test.each(KEY_REFERENCES.filter((name) => name !== 'pkiPath'))('with the key reference %s', async (keyReference) => {
    expectBalance(await ask([decrypting()], { do: 'encrypt', keyReference }));
  });

  test('with the OAEP of XML Encryption 1.1', async () => {
    expectBalance(
      await ask([decrypting()], { do: 'encrypt', keyTransport: KEY_TRANSPORTS['rsa-oaep-sha256'], bsp: false }),
    );
  });

  test('with RSA 1.5 where Node does, and else we say so', async () => {
    const outcome = await ask([decrypting()], { do: 'encrypt', keyTransport: KEY_TRANSPORTS['rsa-1_5'] }).catch(
      (error) => error,
    );
    if (outcome instanceof SecurityError) expect(outcome.message).toMatch(/RSA 1.5, which this Node.js refuses/);
    else expectBalance(outcome);
  });

  const signing = (...parts) => ({ do: 'sign', parts: ['Timestamp', 'Body', ...parts] });
  const hiding = (...parts) => ({ do: 'encrypt', parts });
  test.each([
    ['signed, then encrypted', [signing('Session'), hiding('Body:Content')]],
    ['encrypted, then signed', [hiding('Body:Content'), signing('Session')]],
    ['with a list of its own', [signing('Session'), { ...hiding('Body:Content'), separateList: true }]],
    ['by element', [signing('Session'), hiding('Amount', 'Note:Content')]],
    ['by element, then signed', [hiding('Amount', 'Note:Content'), signing('Session')]],
    ['with a header and the signature', [signing('Session'), hiding('Body:Content', 'Session:Header', 'Signature')]],
    ['with a header, then signed', [hiding('Body:Content', 'Session:Header'), signing('EncryptedHeader')]],
    ['before signing, and the signature after', [hiding('Body:Content'), signing('Session'), hiding('Signature')]],
    ['twice', [hiding('Amount'), signing('Session'), hiding('Body:Content')]],
  ])('%s', async (_, steps) => {
    for (const plugins of [[decrypting(), trusting()], [trusting(), decrypting()], [decrypting()]]) {
      const reply = await ask(plugins, { do: 'timestamp' }, ...steps);
      expectBalance(reply);
      expect(reply.header.one('Session/Ticket', xs.int)).toBe(7);
    }
    for (const plugins of [[], [trusting()]]) {
      await expect(ask(plugins, { do: 'timestamp' }, ...steps)).rejects.toThrow(/is encrypted. Add decrypt/);
    }
  });

  test('a fault, in answer to a signed and encrypted call', async () => {
    const { url } = await wss4j.serve(() => wss4j.secure(plainReply(FAULT), { do: 'sign' }, { do: 'encrypt' }));
    const plugins = [sign(client), encrypting(), trusting(), decrypting()];
    await expect(shop({ endpoint: url, plugins }).call('Get')).rejects.toThrow(SoapFault);
  });
});
