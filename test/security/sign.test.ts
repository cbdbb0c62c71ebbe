import { X509Certificate } from 'node:crypto';
import { attachment, mtom, xml } from 'soap-hydra';
import { addressing, sign, timestamp, usernameToken } from 'soap-hydra/security';
import { describe, expect, test } from 'vitest';
import { parseXml } from '../../src/xml/read/reader.js';
import {
  AWKWARD,
  authority,
  client,
  elementOf,
  elliptic,
  isValid,
  plainReply,
  server,
  shop,
  shopWith,
  textOf,
  WSA,
  WSSE,
  WSU,
} from './support.js';

const signed = (options = {}, service = {}, body: unknown = { Note: AWKWARD }) =>
  shop({ ...service, plugins: [sign({ ...client, ...options }), ...(service.plugins ?? [])] }).envelope('Pay', body);

/** The local names of the elements that the signature refers to. */
function signedNames(text) {
  const descendants = (element) => element.elements().flatMap((child) => [child, ...descendants(child)]);
  const all = descendants(parseXml(text));
  return [...text.matchAll(/<ds:Reference URI="#([^"]+)"/g)].flatMap(([, id]) =>
    all.filter((element) => element.attribute('Id', WSU) === id).map(({ name }) => name.localName),
  );
}
const algorithmsOf = (text) => [...new Set([...text.matchAll(/Algorithm="([^"]+)"/g)].map(([, uri]) => uri))];

describe('what is signed', () => {
  test('the Timestamp and the Body, with RSA-SHA256 and exclusive canonicalization', async () => {
    const text = await signed();
    expect(signedNames(text)).toEqual(['Timestamp', 'Body']);
    expect(algorithmsOf(text)).toEqual([
      'http://www.w3.org/2001/10/xml-exc-c14n#',
      'http://www.w3.org/2001/04/xmldsig-more#rsa-sha256',
      'http://www.w3.org/2001/04/xmlenc#sha256',
    ]);
    expect(isValid(text)).toBe(true);
    expect(isValid(text.replace('Grüße', 'Gruße'))).toBe(false);
  });

  test('SHA-1 on request, for the signature, the digests or both', async () => {
    const hashes = async (options) =>
      algorithmsOf(await signed(options))
        .slice(1)
        .map((uri) => uri.split('#')[1]);
    expect(await hashes({ algorithm: 'rsa-sha1' })).toEqual(['rsa-sha1', 'sha1']);
    expect(await hashes({ algorithm: 'rsa-sha1', digest: 'sha256' })).toEqual(['rsa-sha1', 'sha256']);
    expect(await hashes({ digest: 'sha1' })).toEqual(['rsa-sha256', 'sha1']);
  });

  test('chosen headers and tokens, once each, from plugins that are listed later', async () => {
    const plugins = [addressing(), usernameToken({ username: 'a', password: 'b' })];
    const headers = ['wsa:To', `{${WSA}}Action`, 'To', 'Tenant', 'UsernameToken', 'BinarySecurityToken', 'Timestamp'];
    const text = await signed({ headers }, { plugins, action: 'urn:pay', soapHeaders: { Tenant: '', Trace: 1 } });
    expect(signedNames(text)).toEqual([
      'Timestamp',
      'To',
      'Action',
      'Tenant',
      'UsernameToken',
      'BinarySecurityToken',
      'Body',
    ]);
    expect(isValid(text)).toBe(true);
  });

  test('a chosen header that is missing stops the request', async () => {
    await expect(signed({ headers: ['{urn:x}Trace'] }, { soapHeaders: { Trace: 1 } })).rejects.toThrow(
      /sign.headers: The request has no header "{urn:x}Trace" to sign. It has: Trace, Timestamp/,
    );
  });

  test('the Body or the Timestamp can be left out, but not everything', async () => {
    expect(signedNames(await signed({ timestamp: false }))).toEqual(['Body']);
    expect(signedNames(await signed({ timestamp: false }, { plugins: [timestamp()] }))).toEqual(['Timestamp', 'Body']);
    expect(signedNames(await signed({ body: false }))).toEqual(['Timestamp']);
    await expect(signed({ body: false, timestamp: false })).rejects.toThrow(/Nothing is left to sign/);
  });

  test("the user's own ids and prefixes are respected", async () => {
    const service = { namespaces: { u: WSU, wsu: 'urn:mine' }, soapHeaders: { Tenant: { '@u:Id': 'mine' } } };
    const text = await signed({ headers: ['Tenant'] }, service, {
      'wsu:Line': [1, 2, 3].map((n) => ({ '@u:Id': `signed-${n}` })),
    });
    expect(signedNames(text)).toEqual(['Timestamp', 'Tenant', 'Body']);
    expect(text).toContain('URI="#mine"');
    expect(isValid(text)).toBe(true);
  });

  test('wildcards and optional names choose header blocks, and never tokens', async () => {
    const service = {
      plugins: [addressing(), usernameToken({ username: 'a' })],
      action: 'urn:pay',
      soapHeaders: { Trace: 1 },
    };
    const chosen = async (optionalHeaders) => signedNames(await signed({ optionalHeaders }, service)).slice(1, -1);
    expect(await chosen([`{${WSA}}*`, 'Absent'])).toEqual(['Action', 'MessageID', 'ReplyTo', 'To']);
    expect(await chosen(['*'])).toEqual(['Trace', 'Action', 'MessageID', 'ReplyTo', 'To']);
  });

  describe('a token with a signature of its own', () => {
    const own = '<Signature xmlns="http://www.w3.org/2000/09/xmldsig#"/>';
    const sending = (token) =>
      signed({ headers: ['Token'] }, { namespaces: { wsse: WSSE }, soapHeaders: { 'wsse:Security': xml.raw(token) } });

    test.each([
      `<Token xmlns="urn:oasis:names:tc:SAML:2.0:assertion" ID="_a1">${own}</Token>`,
      '<Token xmlns="urn:oasis:names:tc:SAML:1.0:assertion" AssertionID="_a1"/>',
      `<Token xmlns="urn:ticket" Id="_a1">${own}</Token>`,
    ])('stays as it is, and goes by its own ID: %s', async (token) => {
      const text = await sending(token);
      expect(text).toContain(token);
      expect(text).toContain('<ds:Reference URI="#_a1"');
    });

    test('is refused if it has no ID', async () => {
      await expect(sending(`<Token xmlns="urn:ticket">${own}</Token>`)).rejects.toThrow(/would break that signature/);
    });
  });

  test('a PrefixList covers a prefix that only a value uses', async () => {
    const rebound = async (prefixList) =>
      (await signed({ prefixList }, { use: 'encoded' }, { Count: 1 })).replace(/xmlns:xsd="[^"]*/, '$&2');
    expect([isValid(await rebound([])), isValid(await rebound(['xsd']))]).toEqual([true, false]);
    expect(isValid(await signed({ prefixList: ['xsd', 'soap'] }, { use: 'encoded' }))).toBe(true);
  });

  test('an empty Body', async () => {
    expect(isValid(await signed({}, { wrapper: false }, {}))).toBe(true);
  });

  test.each([0, 1, 2, 3, 49_152, 100_001])('MTOM: the base64 of an attachment of %i bytes', async (size) => {
    const bytes = Buffer.alloc(size, 'abcdefg\xff', 'latin1');
    const sources = [bytes, new Blob([bytes.subarray(0, 1), bytes.subarray(1)]), Buffer.from('x')];
    const parts = sources.map((source, id) => attachment(source, { id: `${id}` }));
    const service = { plugins: [mtom()], soapHeaders: { Seal: parts[2] } };
    const text = await signed({ headers: ['Seal'] }, service, { File: parts.slice(0, 2), Note: xml.cdata('&') });
    const inlined = text.replace(/<xop:Include [^>]*cid:(\d)"\/>/g, (_, id) =>
      id === '2' ? 'eA==' : bytes.toString('base64'),
    );
    expect([isValid(inlined), isValid(text)]).toEqual([true, false]);
  });

  test('signing stays synchronous without attachments', () => {
    const message = { xml: plainReply(), attachments: [] };
    expect(sign(client).egress(message)).toBeUndefined();
    expect(isValid(message.xml)).toBe(true);
  });
});

describe('the key reference', () => {
  const { raw, fingerprint } = new X509Certificate(client.certificate);

  test('BinarySecurityToken', async () => {
    const text = await signed();
    expect(textOf(text, 'BinarySecurityToken')).toBe(raw.toString('base64'));
    const [, id] = /wsu:Id="([^"]+)"/.exec(elementOf(text, 'wsse:BinarySecurityToken'));
    expect(elementOf(text, 'ds:KeyInfo')).toContain(`<wsse:SecurityTokenReference><wsse:Reference URI="#${id}"`);
  });

  test('issuer and serial', async () => {
    const text = await signed({ keyReference: 'issuerSerial' });
    expect(textOf(text, 'X509IssuerName')).toBe('CN=soap-hydra test authority,O=Müller \\+ Söhne\\, Test,C=DE');
    expect(textOf(text, 'X509SerialNumber')).toBe(0xf123456789abcdef0123n.toString());
    expect(text).not.toContain('BinarySecurityToken');
  });

  test('an issuer has numbers for the attribute types that only OpenSSL can name', async () => {
    const text = await signed({ ...elliptic, keyReference: 'issuerSerial' });
    expect(textOf(text, 'X509IssuerName')).toBe(
      'CN=soap-hydra test gateway,STREET=Main 1,2.5.4.17=#0c0431303131,2.5.4.42=#0c024a6f,2.5.4.4=#0c03446f65,2.5.4.12=#0c024472,' +
        'emailAddress=test@example.com,serialNumber=42,OU=\\#1+O=Søren \\"&amp;\\" Co,2.5.4.15=#0c0442616e6b,' +
        '2.5.4.97=#0c0e4e54524e4c2d3132333435363738,C=NL',
    );
  });

  test('subject key identifier', async () => {
    const text = await signed({ keyReference: 'subjectKeyIdentifier' });
    expect(Buffer.from(textOf(text, 'KeyIdentifier'), 'base64').toString('hex')).toBe(
      'ffa0c5738659ac530a053c81f14146b6c0a8f61e',
    );
  });

  test('a PKIPath begins with the authority, and leaves out strangers', async () => {
    const certificate = client.certificate + server.certificate + authority.certificate;
    const path = Buffer.from(
      textOf(await signed({ certificate, keyReference: 'pkiPath' }), 'BinarySecurityToken'),
      'base64',
    );
    expect(path.subarray(4)).toEqual(Buffer.concat([new X509Certificate(authority.certificate).raw, raw]));
  });

  test('thumbprint', async () => {
    const text = await signed({ keyReference: 'thumbprint' });
    expect(textOf(text, 'KeyIdentifier')).toBe(Buffer.from(fingerprint.replaceAll(':', ''), 'hex').toString('base64'));
    expect(text).toContain('1.1#ThumbprintSHA1"');
    expect(text).not.toContain('BinarySecurityToken');
  });
});

test('each attempt is signed anew, and the cache is kept apart by certificate', async () => {
  const { service, requests } = await shopWith(
    (_, number) => (number === 1 ? { status: 503, body: '' } : plainReply()),
    {
      idempotent: true,
      cache: true,
      retry: { delay: 10 },
    },
  );
  const cached = [];
  for (const keys of [client, client, server]) {
    cached.push((await service.call('Get', {}, { plugins: [sign(keys)] })).response.cached);
  }
  expect(cached).toEqual([false, true, false]);
  expect(requests.slice(0, 2).map(({ text }) => isValid(text))).toEqual([true, true]);
  expect(textOf(requests[0].text, 'SignatureValue')).not.toBe(textOf(requests[1].text, 'SignatureValue'));
});
