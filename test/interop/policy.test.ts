import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SecurityError, SoapFault } from 'soap-hydra';
import { fromPolicy } from 'soap-hydra/security';
import { loadWsdl } from 'soap-hydra/wsdl';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ENCRYPTION_METHODS, KEY_TRANSPORTS } from '../../src/security/standards/ciphers.js';
import { elliptic, FAULT, client as keys, plainReply, server } from '../security/support.js';
import {
  ADDRESSING,
  asymmetric,
  BODY,
  encrypted,
  header,
  listening,
  MTOM,
  policy,
  policyWsdl,
  signed,
  sp,
  TIMESTAMP,
  transport,
  username,
  wcfCertificateOverTransport,
  wcfMutualCertificate,
  x509,
} from '../wsdl/policy-support.js';
import { scratchFolder } from '../wsdl/support.js';
import { useWss4j } from './wss4j.js';

const wss4j = useWss4j();
const ann = { username: 'ann', password: 'secret' };
const all = { ...ann, ...keys, serverCertificate: server.certificate };
const DONE = plainReply('<Op xmlns="urn:t">done</Op>');
const DS = 'http://www.w3.org/2000/09/xmldsig#';
const STAMP = { do: 'timestamp' };
const SIGN = { do: 'sign', parts: ['Body', 'Timestamp'] };
const ENCRYPT = { do: 'encrypt' };
const PARTS = signed(BODY) + encrypted(BODY);
const suite = (name: string) => sp('AlgorithmSuite', sp(name));

/** Calls a server that WSS4J guards, and that secures its reply by these steps. */
async function exchange(text: string, steps, { credentials = all, reply = DONE, make = undefined, options = {} } = {}) {
  const answer = (found) => {
    const list = typeof steps === 'function' ? steps(found) : steps;
    return list.length > 0 ? wss4j.secure(reply, ...list) : reply;
  };
  const { url, checked, requests } = await wss4j.serve(answer, ann);
  const { logger, warnings } = listening();
  const settings = { endpoint: url, logger, plugins: [fromPolicy(credentials)], ...options };
  const wsdl = await loadWsdl(text);
  const output = await (make ? await make(wsdl, settings) : wsdl.client(settings)).invoke('Op', 'Grüße');
  expect(output).toBe('done');
  expect(checked[0].xml).toContain('Grüße');
  expect(warnings.filter((warning) => !warning.includes('sends: HTTPS.'))).toEqual([]);
  return { ...checked[0], signed: checked[0].signed.toSorted(), raw: requests[0].text };
}
/** The request's policy alone, so that the reply is plain. */
const judged = (assertions: string, more = {}) => exchange(policyWsdl({ input: policy(assertions) }), [], more);
const both = (assertions: string, steps, more = {}) =>
  exchange(policyWsdl({ binding: policy(assertions) }), steps, more);
const resultsOf = ({ results }, wanted: string) => results.filter(({ action }) => action === wanted);

describe('transport bindings', () => {
  test.each([
    ['', '#PasswordText'],
    [sp('HashPassword'), '#PasswordDigest'],
  ])('a UsernameToken and a Timestamp: %#', async (kind, type) => {
    const { actions, raw } = await judged(transport() + username('Signed', kind));
    expect(actions.toSorted()).toEqual(['Timestamp', 'UsernameToken']);
    expect(raw).toContain(type);
  });

  test("WCF's certificate over transport signs the Timestamp and To", async () => {
    const found = await exchange(wcfCertificateOverTransport(), [STAMP]);
    expect(found.signed).toEqual(['Timestamp', 'To']);
    expect(resultsOf(found, 'Signature')[0]).toMatchObject({ algorithm: `${DS}rsa-sha1`, digest: `${DS}sha1` });
  });
});

describe('asymmetric bindings', () => {
  const wcfReply = [
    STAMP,
    { ...SIGN, algorithm: `${DS}rsa-sha1` },
    { ...ENCRYPT, parts: ['Body:Content', 'Signature'], separateList: true },
  ];
  const generated = async (wsdl, settings) => {
    const { folder, remove } = scratchFolder();
    onTestFinished(remove);
    writeFileSync(join(folder, 'client.ts'), await wsdl.generate());
    return new (await import(join(folder, 'client.ts'))).SClient(settings);
  };

  test.each([
    ['loaded', undefined],
    ['generated', generated],
  ])("WCF's mutual certificates, by a %s client", async (_, make) => {
    const found = await exchange(wcfMutualCertificate(), wcfReply, { make });
    expect(found.signed).toEqual(['Action', 'Body', 'MessageID', 'ReplyTo', 'Timestamp', 'To']);
    expect(found.encrypted).toHaveLength(2);
    expect(found.raw).not.toMatch(/Grüße|SignatureValue/);
  });

  test.each([
    ['Basic128', `${DS}sha1`, 'aes-128-cbc', 'rsa-oaep-mgf1p'],
    ['Basic256Sha256', 'http://www.w3.org/2001/04/xmlenc#sha256', 'aes-256-cbc', 'rsa-oaep-mgf1p'],
    ['Basic256GCM', `${DS}sha1`, 'aes-256-gcm', 'rsa-oaep-mgf1p'],
    ['TripleDesRsa15', `${DS}sha1`, '3des-cbc', 'rsa-1_5'],
  ])('the suite %s', async (name, digest, cipher, keyTransport) => {
    const found = await judged(asymmetric({ suite: suite(name) }) + PARTS);
    expect(resultsOf(found, 'Signature')[0]).toMatchObject({ algorithm: `${DS}rsa-sha1`, digest });
    expect(resultsOf(found, 'Encryption')[0]).toMatchObject({
      algorithm: ENCRYPTION_METHODS[cipher],
      keyTransport: KEY_TRANSPORTS[keyTransport],
    });
  });

  test.each([
    [x509('Never', sp('RequireThumbprintReference')), 'ThumbprintSHA1'],
    [x509('Never', sp('RequireKeyIdentifierReference')), 'X509SubjectKeyIdentifier'],
    [x509('Never', sp('RequireIssuerSerialReference')), 'X509IssuerSerial'],
    [sp('X509Token', sp('WssX509PkiPathV1Token10')), 'X509PKIPathv1'],
  ])('both certificates are named as asked: %#', async (token, mark) => {
    const { raw } = await judged(asymmetric({ initiator: token, recipient: token }) + PARTS);
    expect(raw.match(/<ds:KeyInfo.*?<\/ds:KeyInfo>/g).filter((info) => info.includes(mark))).toHaveLength(2);
  });

  test.each([
    ['', ['Encryption', 'Signature'], [STAMP, SIGN, ENCRYPT]],
    [sp('EncryptBeforeSigning'), ['Signature', 'Encryption'], [STAMP, ENCRYPT, SIGN]],
  ])('the order, in both directions: %#', async (order, undone, steps) => {
    const { results } = await both(asymmetric({ more: TIMESTAMP + order }) + PARTS, steps);
    expect(results.filter(({ parts }) => parts.length > 0).map(({ action }) => action)).toEqual(undone);
  });

  test("Metro's signed and encrypted UsernameToken, with headers, a protected token and MTOM", async () => {
    const assertions =
      asymmetric({
        suite: sp('AlgorithmSuite signatureAlgorithm="SHA256withRSA"', sp('Basic256Sha256')),
        more: TIMESTAMP + sp('ProtectTokens'),
      }) +
      username('SignedEncrypted') +
      signed(BODY, header(''), header('Account', 'urn:t')) +
      encrypted(BODY, header('Account', 'urn:t')) +
      ADDRESSING +
      MTOM;
    const found = await judged(assertions, { options: { soapHeaders: { 'tns:Account': '4711-0815' } } });
    expect(found.signed).toEqual([
      'Account',
      'Action',
      'BinarySecurityToken',
      'Body',
      'MessageID',
      'ReplyTo',
      'Timestamp',
      'To',
      'UsernameToken',
    ]);
    expect(resultsOf(found, 'Signature')[0].algorithm).toContain('rsa-sha256');
    expect(found.raw).not.toMatch(/secret|4711-0815/);
  });

  test('without IncludeTimestamp there is none', async () => {
    expect((await judged(asymmetric({ more: '' }) + signed(BODY))).actions).not.toContain('Timestamp');
  });

  test.each([
    ['Endorsing', all, ['Body', 'Timestamp']],
    ['SignedEndorsing', { ...all, endorsing: elliptic }, ['BinarySecurityToken', 'Body', 'Timestamp']],
  ])('%sSupportingTokens', async (kind, credentials, first) => {
    const found = await judged(asymmetric() + signed(BODY) + sp(`${kind}SupportingTokens`, x509('AlwaysToRecipient')), {
      credentials,
    });
    expect(resultsOf(found, 'Signature').map(({ parts }) => parts.toSorted())).toEqual([first, ['Signature']]);
  });
});

describe('a reply is held to the policy', () => {
  const sealed = asymmetric() + PARTS;

  test.each([
    ['plain', []],
    ['not encrypted', [STAMP, SIGN]],
    ['not signed', [STAMP, ENCRYPT]],
    ['without a Timestamp', [{ do: 'sign' }, ENCRYPT]],
    ['signed by another', [STAMP, { ...SIGN, key: 'client' }, ENCRYPT]],
  ])('one that is %s is refused', async (_, steps) => {
    await expect(both(sealed, steps)).rejects.toThrow(SecurityError);
  });

  test('SHA-1 and CBC are refused where the suite has neither', async () => {
    const strong =
      asymmetric({ suite: sp('AlgorithmSuite signatureAlgorithm="SHA256withRSA"', sp('Basic256GCMSha256')) }) + PARTS;
    const gcm = { ...ENCRYPT, algorithm: ENCRYPTION_METHODS['aes-256-gcm'] };
    await both(strong, [STAMP, SIGN, gcm]);
    await expect(both(strong, [STAMP, { ...SIGN, algorithm: `${DS}rsa-sha1` }, gcm])).rejects.toThrow('allowSha1');
    await expect(
      both(strong, [STAMP, SIGN, { ...ENCRYPT, algorithm: ENCRYPTION_METHODS['aes-256-cbc'] }]),
    ).rejects.toThrow(SecurityError);
  });

  test('SignatureConfirmation is required where it is promised', async () => {
    const assertions = asymmetric() + signed(BODY) + sp('Wss11', sp('RequireSignatureConfirmation'));
    await both(assertions, (found) => [
      STAMP,
      { do: 'confirm', value: resultsOf(found, 'Signature')[0].value },
      { do: 'sign', parts: ['Body', 'Timestamp', 'SignatureConfirmation'] },
    ]);
    await expect(both(assertions, [STAMP, SIGN])).rejects.toThrow('SignatureConfirmation');
  });

  test('a fault is read if it is secured, or if allowUnsigned says so', async () => {
    await expect(both(sealed, [STAMP, SIGN, ENCRYPT], { reply: plainReply(FAULT) })).rejects.toThrow(SoapFault);
    await expect(both(sealed, [], { reply: plainReply(FAULT) })).rejects.toThrow('allowUnsigned');
    await expect(
      both(sealed, [], { reply: plainReply(FAULT), credentials: { ...all, allowUnsigned: ['faults'] } }),
    ).rejects.toThrow(SoapFault);
  });

  test('under RSA 1.5 it is read, or else the call is refused before it is sent', async () => {
    const steps = [STAMP, SIGN, { ...ENCRYPT, keyTransport: KEY_TRANSPORTS['rsa-1_5'] }];
    const outcome = await both(asymmetric({ suite: suite('Basic128Rsa15') }) + PARTS, steps).then(() => 'read', String);
    expect(outcome).toMatch(/^read$|^ValidationError: .*RSA 1\.5/);
  });
});
