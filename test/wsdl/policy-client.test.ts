import { addressing, attachment, Hydra, soapWithAttachments } from 'soap-hydra';
import { sign, timestamp, usernameToken } from 'soap-hydra/security';
import { loadWsdl } from 'soap-hydra/wsdl';
import { describe, expect, test } from 'vitest';
import { pem, serveTls } from '../hydra/support.js';
import { client as keys, WSSE } from '../security/support.js';
import { answering, envelope } from './build.js';
import {
  ADDRESSING,
  asymmetric,
  BODY,
  either,
  encrypted,
  header,
  listening,
  MTOM,
  policy,
  policyWsdl,
  signed,
  sp,
  transport,
  username,
  WSA,
} from './policy-support.js';

const REPLY = envelope('<t:Op>done</t:Op>');
const WSA_2004 = 'http://schemas.xmlsoap.org/ws/2004/08/addressing';
const ann = { username: 'ann', password: 'secret' };

async function clientOf(places, options = {}) {
  const { url, requests } = await answering(REPLY);
  const { logger, warnings } = listening();
  return {
    client: (await loadWsdl(policyWsdl(places))).client({ endpoint: url, logger, ...options }),
    requests,
    warnings,
  };
}

describe('a client that sends less than its policy asks', () => {
  const signing = asymmetric() + signed(BODY, header('To')) + ADDRESSING;
  const basic = '<h:BasicAuthentication xmlns:h="http://schemas.microsoft.com/ws/06/2004/policy/http"/>';

  test.each([
    [username(), [], 'a UsernameToken. Add fromPolicy(credentials)'],
    [username('', sp('HashPassword')), [usernameToken(ann)], 'a password digest'],
    [transport() + username(), [usernameToken(ann)], 'HTTPS and a Timestamp. Use an https endpoint.'],
    [signing, [timestamp()], 'sends: a signature.'],
    [signing, [sign(keys)], 'a signature over To'],
    [asymmetric() + encrypted(BODY), [sign(keys)], 'encryption of the Body'],
    [
      asymmetric() + username('SignedEncrypted'),
      [sign(keys), usernameToken(ann)],
      'a signature over UsernameToken and encryption of UsernameToken',
    ],
    [basic, [], 'HTTP Basic authentication. Set the auth option.'],
    [sp('SymmetricBinding'), [], 'a symmetric binding (not supported)'],
    [either(sp('SymmetricBinding'), signing, username()), [], 'sends: a UsernameToken.'],
  ])('warns once, and sends: %#', async (assertions, plugins, words) => {
    const { client, warnings } = await clientOf({ binding: policy(assertions) }, { plugins });
    expect([await client.invoke('Op', 'a'), await client.invoke('Op', 'b', { timeout: 90_000 })]).toEqual([
      'done',
      'done',
    ]);
    expect(warnings).toEqual([expect.stringContaining(words)]);
  });

  const written = (token) => ({ namespaces: { wsse: WSSE }, soapHeaders: { 'wsse:Security': token } });
  test.each([
    [username(), { plugins: [usernameToken(ann)] }],
    [username(), written({ 'wsse:UsernameToken': { 'wsse:Username': 'ann' } })],
    [sp('SupportingTokens', sp('SamlToken')), written({ 'wsse:Assertion': 'made elsewhere' })],
    [signing, { plugins: [sign({ ...keys, headers: ['To'] })] }],
    [basic, { auth: { type: 'basic', ...ann } }],
    [either(signing, username()), { plugins: [usernameToken(ann)] }],
    [either(username(), ''), {}],
  ])('is not one that meets it by other means: %#', async (assertions, options) => {
    const { client, warnings } = await clientOf({ binding: policy(assertions) }, options);
    await client.invoke('Op', 'a');
    expect(warnings).toEqual([]);
  });

  test("a call's plugins count, and a hand-written call falls under the port's policy", async () => {
    const { client, warnings } = await clientOf({ binding: policy(username()) });
    await client.invoke('Op', 'a', { plugins: [usernameToken(ann)] });
    expect(warnings).toEqual([]);
    await client.call('Unlisted');
    expect(warnings).toHaveLength(1);
  });
});

describe('an https WSDL with an http address', () => {
  async function behindGateway() {
    const inner = await answering(REPLY);
    const { url } = await serveTls((_, response) =>
      response.end(policyWsdl({}).replace(/location="[^"]*"/, `location="${inner.url}"`)),
    );
    const { logger, warnings } = listening();
    const wsdl = await loadWsdl(url, { tls: { ca: pem('ca.pem') }, hydra: new Hydra({ logger }) });
    return { wsdl, inner, warnings };
  }

  test.each([
    [{ auth: { type: 'bearer', token: 'secret' } }],
    [{ headers: { 'X-Api-Key': 'secret' } }],
    [{ plugins: [usernameToken(ann)] }],
    [{ soapHeaders: { Login: { Password: 'secret' } } }],
  ])('warns once, at the first call with credentials: %#', async (credentials) => {
    const { wsdl, inner, warnings } = await behindGateway();
    const client = wsdl.client();
    await client.invoke('Op', 'a');
    expect(warnings).toEqual([]);
    await Promise.all([client.invoke('Op', 'a', credentials), client.invoke('Op', 'a', credentials)]);
    expect(warnings).toEqual([
      expect.stringContaining(`${inner.url}, so credentials are about to be sent in the clear`),
    ]);
    expect(warnings[0]).not.toContain('secret');
  });

  test('does not warn of an endpoint that the user chose, and a generated client remembers', async () => {
    const { wsdl, inner, warnings } = await behindGateway();
    await wsdl.client({ endpoint: inner.url, plugins: [usernameToken(ann)] }).invoke('Op', 'a');
    expect(warnings).toEqual([]);
    expect(await wsdl.generate()).toContain('isDowngraded');
  });
});

describe('MTOM', () => {
  test.each([
    [{ binding: policy(MTOM) }, {}, true],
    [{ binding: policy('<m:MTOM xmlns:m="http://www.w3.org/2007/08/soap12-mtom-policy"/>') }, {}, true],
    [{ operation: policy(MTOM) }, {}, true],
    [{ binding: policy(MTOM.replace('/>', ' wsp:Optional="true"/>')) }, {}, false],
    [{ binding: policy(either(MTOM, '')) }, {}, false],
    [{ binding: policy(MTOM) }, { plugins: [soapWithAttachments()] }, false],
  ])('is on where every alternative requires it: %#', async (places, options, expected) => {
    const { client, requests } = await clientOf(places, options);
    await client.invoke('Op', 'a');
    expect(/^multipart\/related;.*xop\+xml/.test(requests[0].headers['content-type'])).toBe(expected);
  });

  test('lets a call have attachments without a plugin', async () => {
    const { client, requests } = await clientOf({ binding: policy(MTOM) });
    await client.call('Op', { File: attachment(Buffer.from('the bytes')) });
    expect(requests[0].text).toMatch(/<xop:Include.*the bytes/s);
  });
});

describe('WS-Addressing', () => {
  const old = (more = '') => policy(`<a:UsingAddressing xmlns:a="${WSA_2004}/policy" ${more}/>`);
  const sent = async (places, options?, own?) => (await clientOf(places, options)).client.envelopeFor('Op', 'a', own);
  const versions = (xml: string) => [...new Set(xml.match(/(?<=xmlns:wsa=")[^"]+/g))];
  const reference = (namespace: string, content: string) =>
    `<a:EndpointReference xmlns:a="${namespace}" xmlns:r="urn:r" xmlns:q="urn:q"><a:Address>urn:x</a:Address>${content}</a:EndpointReference>`;
  const BRANCH =
    '<a:ReferenceParameters><r:Branch kind="q:Main"><r:Name>A &amp; B</r:Name></r:Branch></a:ReferenceParameters>';

  test("the user's plugin takes the WSDL's version, unless it names one", async () => {
    const plugins = [addressing({ relatesTo: 'required' })];
    expect(versions(await sent({ binding: old() }, { plugins }))).toEqual([WSA_2004]);
    expect(versions(await sent({ binding: old() }, {}, { plugins }))).toEqual([WSA_2004]);
    expect(versions(await sent({ binding: old('wsp:Optional="true"') }, { plugins }))).toEqual([WSA_2004]);
    expect(versions(await sent({ binding: old() }, { plugins: [addressing({ version: '1.0' })] }))).toEqual([WSA]);
    const { client } = await clientOf({ binding: old() }, { plugins });
    await expect(client.invoke('Op', 'a')).rejects.toThrow('no RelatesTo');
  });

  test("an operation's policy turns it on", async () => {
    expect(versions(await sent({ operation: policy(ADDRESSING) }))).toEqual([WSA]);
  });

  test("a port's reference parameters are sent once, marked, with the prefixes that they use", async () => {
    const places = { port: reference(WSA, BRANCH) };
    const block = `<r:Branch xmlns:r="urn:r" xmlns:q="urn:q" kind="q:Main" xmlns:wsa="${WSA}" wsa:IsReferenceParameter="true"><r:Name>A &amp; B</r:Name></r:Branch>`;
    const own = { plugins: [addressing({ to: 'urn:to' })] };
    for (const xml of [await sent(places), await sent(places, own, own)]) {
      expect(xml.match(/<r:Branch.*<\/r:Branch>/)?.[0]).toBe(block);
    }
    const replaced = await sent(places, { namespaces: { r: 'urn:r' }, soapHeaders: { 'r:Branch': 'south' } });
    expect([replaced.includes('south'), replaced.includes('A &amp; B')]).toEqual([true, false]);
  });

  test('under 2004/08 properties are sent too, and nothing is marked', async () => {
    const xml = await sent({
      port: reference(WSA_2004, `<a:ReferenceProperties><Key xmlns="urn:k">7</Key></a:ReferenceProperties>${BRANCH}`),
    });
    expect(versions(xml)).toEqual([WSA_2004]);
    expect(xml).toContain('<Key xmlns="urn:k">7</Key><r:Branch');
    expect(xml).not.toContain('IsReferenceParameter');
  });

  test.each([
    [{ relatesto: 'required' }, 'Did you mean relatesTo?'],
    [{ from: 'urn:me' }, 'addressing.from: Unknown option'],
    [{ mustUnderstand: 'false' }, 'Expected true or false'],
    ['2004/08', 'Expected an object'],
    [null, 'Expected an object'],
  ])('a wrong option is refused: %j', (options, words) => {
    expect(() => addressing(options)).toThrow(words);
  });
});
