import { createPrivateKey, sign as signBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { SecurityError, ValidationError } from 'soap-hydra';
import { fromPolicy, timestamp } from 'soap-hydra/security';
import { loadWsdl } from 'soap-hydra/wsdl';
import { describe, expect, test } from 'vitest';
import { ShopServiceClient } from '../../fixtures/wsdl/format-1/shop.js';
import { SecuredClient } from '../../fixtures/wsdl/format-2/secured.js';
import { pem, serveTls } from '../hydra/support.js';
import { answering, envelope } from '../wsdl/build.js';
import {
  ADDRESSING,
  asymmetric,
  BODY,
  either,
  encrypted,
  listening,
  MTOM,
  policy,
  policyWsdl,
  signed,
  sp,
  transport,
  username,
} from '../wsdl/policy-support.js';
import { authority, elliptic, keyFile, client as keys, server, shop, textOf } from './support.js';

const REPLY = envelope('<t:Op>done</t:Op>');
const ann = { username: 'ann', password: 'secret' };
const all = { ...keys, serverCertificate: server.certificate };
const SEALED = asymmetric() + signed(BODY) + encrypted(BODY);
const BASIC = '<h:BasicAuthentication xmlns:h="http://schemas.microsoft.com/ws/06/2004/policy/http"/>';

async function clientOf(assertions: string, credentials, options = {}) {
  const { url, requests } = await answering(REPLY);
  const { logger, warnings } = listening();
  const wsdl = await loadWsdl(policyWsdl({ binding: policy(assertions) }));
  return {
    client: wsdl.client({ endpoint: url, logger, plugins: [fromPolicy(credentials)], ...options }),
    requests,
    warnings,
  };
}
const sent = async (assertions: string, credentials, options = {}) =>
  (await clientOf(assertions, credentials, options)).client.envelopeFor('Op', 'a');

describe('before anything is sent', () => {
  const signer = (data) => signBytes('sha1', data, createPrivateKey(keys.privateKey));

  test.each([
    [username(), {}, 'fromPolicy.username', 'username, for a UsernameToken; password,'],
    [username(), { username: 'ann', password: undefined }, 'fromPolicy.password', 'for a UsernameToken'],
    [BASIC, { username: 'ann' }, 'fromPolicy.password', 'for HTTP authentication'],
    [SEALED, ann, 'fromPolicy.privateKey', 'to sign requests; serverCertificate, to encrypt requests.'],
    [asymmetric() + signed(BODY), keys, 'fromPolicy.serverCertificate', 'to verify replies'],
    [SEALED, { ...all, privateKey: signer }, 'fromPolicy.decrypting', 'to decrypt replies'],
    [SEALED, { ...all, ...elliptic }, 'fromPolicy.decrypting', 'an RSA key'],
    [either('', username()), { username: 'ann' }, 'fromPolicy.password', 'for a UsernameToken'],
    [
      sp('SymmetricBinding', sp('ProtectionToken', sp('SecureConversationToken'))),
      all,
      'fromPolicy',
      'a symmetric binding and WS-SecureConversation',
    ],
    [transport() + sp('SupportingTokens', sp('IssuedToken')), all, 'fromPolicy', 'an issued token'],
    [ADDRESSING, ann, 'fromPolicy', 'no security policy'],
  ])('what is missing is named: %#', async (assertions, credentials, path, words) => {
    const { client, requests } = await clientOf(assertions, credentials);
    const error = await client.invoke('Op', 'a').catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ValidationError);
    expect([error.path, error.message, requests]).toEqual([path, expect.stringContaining(words), []]);
  });

  test('a service without a WSDL, and a client in format 1, say that they have no policy', async () => {
    const plugins = [fromPolicy(ann)];
    await expect(shop({ plugins }).envelope('Op')).rejects.toThrow('Only a WSDL client');
    await expect(new ShopServiceClient({ plugins }).envelopeFor('GetCustomer', { Id: 1 })).rejects.toThrow(
      'generate it again',
    );
  });

  test.each([
    [undefined, 'Expected an object'],
    [{ userName: 'ann' }, 'Did you mean username?'],
    [{ privateKey: keys.privateKey }, 'fromPolicy.certificate'],
    [{ serverCertificate: 'bank.crt' }, 'fromPolicy.serverCertificate'],
    [{ endorsing: { key: keys.privateKey } }, 'fromPolicy.endorsing.key'],
    [{ allowUnsigned: 'faults' }, 'fromPolicy.allowUnsigned'],
  ])('a wrong option is refused at once: %#', (credentials, words) => {
    expect(() => fromPolicy(credentials)).toThrow(words);
  });
});

describe('of several alternatives', () => {
  const choices = either('', sp('SymmetricBinding'), username() + MTOM, SEALED + ADDRESSING);

  test.each([
    [{}, []],
    [ann, ['UsernameToken']],
    [all, ['MessageID', 'Signature']],
    [{ ...ann, serverCertificate: server.certificate }, ['UsernameToken']],
  ])('the credentials choose: %#', async (credentials, expected) => {
    const xml = await sent(choices, credentials);
    expect(['UsernameToken', 'MessageID', 'Signature'].filter((name) => xml.includes(`:${name}`))).toEqual(expected);
  });

  test("the chosen one's MTOM is turned on", async () => {
    const { client, requests } = await clientOf(choices, ann);
    await client.invoke('Op', 'a');
    expect(requests[0].headers['content-type']).toContain('xop+xml');
  });

  test("the endpoint's scheme decides between equals", async () => {
    const assertions = either(transport() + username(), username());
    expect(await sent(assertions, ann)).not.toContain('Timestamp');
    expect(await sent(assertions, ann, { endpoint: 'https://127.0.0.1:9/' })).toContain('Timestamp');
  });
});

describe('a transport binding', () => {
  test('at an http endpoint is followed, with one warning', async () => {
    const { client, requests, warnings } = await clientOf(transport() + username(), ann);
    await Promise.all([client.invoke('Op', 'a'), client.invoke('Op', 'b')]);
    expect([textOf(requests[0].text, 'Password'), requests[0].text.includes('wsu:Timestamp')]).toEqual([
      'secret',
      true,
    ]);
    expect(warnings).toEqual([expect.stringContaining('sends: HTTPS.')]);
  });

  test('gets its HTTP authentication, unless the options have one', async () => {
    const { client, requests } = await clientOf(BASIC, ann);
    await client.invoke('Op', 'a');
    await client.invoke('Op', 'a', { auth: { type: 'bearer', token: 'own' } });
    expect(requests.map(({ headers }) => headers.authorization)).toEqual([`Basic ${btoa('ann:secret')}`, 'Bearer own']);
  });

  test('gets its client certificate from the key', async () => {
    const { url } = await serveTls(
      (request, response) => response.end(envelope(`<t:Op>${request.socket.authorized}</t:Op>`)),
      { requestCert: true, ca: authority.certificate },
    );
    const assertions = transport('', sp('HttpsToken RequireClientCertificate="true"'));
    const options = { endpoint: url, tls: { ca: pem('ca.pem') } };
    const { client, warnings } = await clientOf(assertions, keys, options);
    expect([await client.invoke('Op', 'a'), warnings]).toEqual(['true', []]);
    await expect(sent(assertions, ann, options)).rejects.toThrow('for TLS');
  });
});

test("a call's credentials replace the service's, and an operation without a policy gets none", async () => {
  const text = policyWsdl({ operation: policy(username()) });
  const client = (await loadWsdl(text)).client({ plugins: [fromPolicy(ann)] });
  const xml = await client.envelopeFor('Op', 'a', { plugins: [fromPolicy({ ...ann, username: 'bob' })] });
  expect(xml.match(/(?<=Username>)\w+/g)).toEqual(['bob']);
  expect(await client.envelope('Ping')).not.toContain('Security');
});

test("the suite's signature can be overridden, and the user's Timestamp is kept", async () => {
  const pfx = readFileSync(keyFile('client-open.p12'));
  const plugins = [timestamp({ lifetime: 60_000 }), fromPolicy({ pfx, algorithm: 'rsa-sha512' })];
  const xml = await sent(asymmetric(), {}, { plugins });
  expect(xml).toContain('#rsa-sha512');
  expect(Date.parse(textOf(xml, 'Expires')) - Date.parse(textOf(xml, 'Created'))).toBe(60_000);
});

test('a cached reply belongs to its credentials, and printing the plugin shows none', async () => {
  const { client, requests } = await clientOf(username(), ann, { cache: true, idempotent: true });
  for (const password of ['secret', 'secret', 'other'])
    await client.invoke('Op', 'a', { plugins: [fromPolicy({ ...ann, password })] });
  expect(requests).toHaveLength(2);
  expect(inspect(fromPolicy(ann), { depth: 9, showHidden: true })).not.toContain('secret');
});

test('a client that was stored in format 2 keeps its policy', async () => {
  const { url, requests } = await answering(REPLY);
  const { logger, warnings } = listening();
  const client = new SecuredClient({ endpoint: url, logger });
  await expect(client.op('a', { plugins: [fromPolicy({ ...ann, ...all })] })).rejects.toThrow(SecurityError);
  expect([await client.op('a'), warnings]).toEqual(['done', [expect.stringContaining('a UsernameToken')]]);
  const [{ text, headers }] = requests;
  expect([headers['content-type'], textOf(text, 'Branch')]).toEqual([expect.stringContaining('xop+xml'), 'north']);
  expect([text.match(/<ds:Reference /g).length, text.match(/<xenc:EncryptedData /g).length]).toEqual([4, 2]);
});
