import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { SecurityError, xml, xs } from 'soap-hydra';
import { addressing, sign, timestamp, usernameToken, verify } from 'soap-hydra/security';
import { beforeAll, describe, expect, test } from 'vitest';
import {
  AWKWARD,
  AWKWARD_XML,
  client,
  draftReply,
  EXCLUSIVE,
  elementOf,
  keyFile,
  plainReply,
  server,
  shop,
  shopWith,
  timestampXml,
} from '../security/support.js';
import { need } from '../support/programs.js';

const INCLUSIVE = 'http://www.w3.org/TR/2001/REC-xml-c14n-20010315';
const IDS = ['Body', 'Timestamp', 'To', 'UsernameToken', 'BinarySecurityToken'].flatMap((name) => [
  '--id-attr:Id',
  name,
]);

beforeAll(() => need('xmlsec1', 'xmlsec1', '--version'));

function accepts(request: Uint8Array | string) {
  const args = ['--verify', '--pubkey-cert-pem', keyFile('client.crt'), ...IDS, '-'];
  const { status, stderr } = spawnSync('xmlsec1', args, { input: request, encoding: 'utf8' });
  // It must have reached a verdict, and not merely failed to read the request.
  expect(stderr).toMatch(/^(OK|FAIL)$/m);
  return status === 0;
}

/** A reply signed by xmlsec1, as bytes. */
function signed({
  method = EXCLUSIVE,
  prefixes = '',
  hash = 'sha256',
  declaration = '<?xml version="1.0" encoding="UTF-8"?>',
  stamp = timestampXml(),
  ...draft
} = {}) {
  const list = prefixes && `<InclusiveNamespaces xmlns="${EXCLUSIVE}" PrefixList="${prefixes}"/>`;
  const digest = hash === 'sha384' ? 'xmldsig-more' : 'xmlenc';
  const reference = (id) => `
    <ds:Reference URI="#${id}">
      ${method === INCLUSIVE ? '' : `<ds:Transforms><ds:Transform Algorithm="${method}">${list}</ds:Transform></ds:Transforms>`}
      <ds:DigestMethod Algorithm="http://www.w3.org/2001/04/${digest}#${hash}"/><ds:DigestValue/>
    </ds:Reference>`;
  const template = `<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#"><ds:SignedInfo>
    <ds:CanonicalizationMethod Algorithm="${method}">${list}</ds:CanonicalizationMethod>
    <ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#rsa-${hash}"/>${reference('ts')}${reference('body')}
    </ds:SignedInfo><ds:SignatureValue/><ds:KeyInfo><ds:X509Data/></ds:KeyInfo></ds:Signature>`;
  const key = `${keyFile('server.key')},${keyFile('server.crt')}`;
  const input = declaration + draftReply({ ...draft, security: stamp + template });
  const { status, stdout, stderr } = spawnSync('xmlsec1', ['--sign', '--privkey-pem', key, ...IDS, '-'], { input });
  expect(status, String(stderr)).toBe(0);
  return stdout;
}

async function ask(body, certificate = server.certificate) {
  return (await shopWith({ type: 'text/xml', body }, { plugins: [verify({ certificate })] })).service.call('Get');
}

describe.each(['1.1', '1.2'])('SOAP %s', (version) => {
  test.each([
    [{}, {}],
    [{ keyReference: 'issuerSerial' }, { envelopePrefix: 'SOAP-ENV', use: 'encoded' }],
    [{ keyReference: 'thumbprint' }, { requestEncoding: 'ISO-8859-1' }],
    [{ algorithm: 'rsa-sha1' }, { prefix: 'wsu' }],
    [{ algorithm: 'rsa-sha512', digest: 'sha384' }, { envelopePrefix: 'wsse' }],
    [{ canonicalization: 'inclusive' }, { namespaces: { Z: 'urn:z', a: 'urn:a' } }],
    [{ headers: ['To', 'UsernameToken', 'BinarySecurityToken'] }, { envelopePrefix: 'ds' }],
  ])('xmlsec1 accepts what we send, and rejects it once altered: %j %j', async (options, settings) => {
    const plugins = [
      sign({ ...client, ...options }),
      addressing(),
      usernameToken({ username: AWKWARD, password: 'x' }),
      timestamp(),
    ];
    const { service, requests } = await shopWith(plainReply(), { version, action: 'urn:pay', plugins, ...settings });
    await service.call('Pay', { '@note': AWKWARD, Amount: 100, Note: AWKWARD, Data: xml.cdata(AWKWARD), None: null });
    const sent = requests[0].body.toString('latin1');
    const acceptsWith = (from, to) => accepts(Buffer.from(sent.replace(from, to), 'latin1'));
    expect(accepts(requests[0].body)).toBe(true);
    expect(acceptsWith('>100<', '>999<')).toBe(false);
    expect(acceptsWith(/(Note[^>]*>[^<]*?)&#13;/, '$1\r')).toBe(false);
    expect(acceptsWith(/Expires>\d/, 'Expires>3')).toBe(false);
    expect(acceptsWith('127.0.0.1', '127.0.0.2')).toBe(options.headers === undefined);
  });

  test.each([
    {},
    { hash: 'sha384', method: `${EXCLUSIVE}WithComments` },
    { hash: 'sha512', method: INCLUSIVE, root: ' xml:lang="de" xmlns:Z="urn:z" xmlns="urn:default"' },
    { prefixes: 's Z #default missing', root: ' xmlns:Z="urn:z" xmlns="urn:default"' },
    { declaration: '' },
  ])('we accept what xmlsec1 signs, and reject it once altered: %j', async (options) => {
    const body = `\n <R xmlns="urn:shop" note="a&#9;&#10;&#13;\u2028\u0085b"><!-- c --><?p d?><Note>${AWKWARD_XML}</Note><Amount><![CDATA[100]]></Amount></R>\n`;
    const reply = signed({ version, body, ...options });
    const read = await ask(reply);
    expect([read.one('Note', xs.string), read.one('@note', xs.string)]).toEqual([AWKWARD, 'a\t\n\r\u2028\u0085b']);
    // Line ends are normalized before anything is digested.
    expect((await ask(String(reply).replaceAll('\n', '\r\n'))).one('Amount', xs.int)).toBe(100);
    await expect(ask(String(reply).replace('[100]', '[999]'))).rejects.toThrow(/altered: its Body/);
    await expect(ask(String(reply).replace(/d(\u2028|&#x2028;)e/, 'd\ne'))).rejects.toThrow(/altered: its Body/);
  });
});

test('both agree on long values, which are hashed in pieces', async () => {
  // The odd start puts half a surrogate pair at the end of each piece.
  const long = `x${'😀'.repeat(40_000)}${AWKWARD.repeat(3000)}`;
  const request = await shop({ plugins: [sign(client)] }).envelope('Put', { '@note': long, Row: [long, long] });
  expect(accepts(request)).toBe(true);
  const reply = signed({ body: `<R>x${'😀'.repeat(40_000)}${AWKWARD_XML.repeat(3000)}</R>` });
  expect((await ask(reply)).one('.', xs.string)).toBe(long);
});

test('a reply in another encoding', async () => {
  const reply = signed({ declaration: '<?xml version="1.0" encoding="ISO-8859-1"?>', body: '<R>&#233;&#8364;</R>' });
  expect(reply).toContain(0xe9);
  expect((await ask(reply)).one('.', xs.string)).toBe('é€');
});

test('an expired or rearranged reply, or one with only its own certificate behind it, is a SecurityError', async () => {
  const reply = String(signed());
  const body = elementOf(reply, 's:Body');
  const wrapped = reply.replace(body, '<s:Body><Forged/></s:Body>').replace('<s:Header>', `$&<Aside>${body}</Aside>`);
  await expect(ask(wrapped)).rejects.toThrow(/rearranged/);
  await expect(ask(signed({ stamp: timestampXml(-9000, -1000) }))).rejects.toThrow(/expired/);
  expect(reply).toContain('X509Certificate');
  await expect(ask(reply, client.certificate)).rejects.toThrow(SecurityError);
});

test('both agree on trees with tangled namespaces', async () => {
  // Prefixes whose order depends on the locale, and namespaces of which one begins the other.
  const root = { B: 'urn:a', a: 'urn:ab', 'a-b': 'urn:c', a_: 'urn:d' };
  const prefix = fc.constantFrom('', ...Object.keys(root).map((name) => `${name}:`));
  const declarations = fc.dictionary(
    fc.constantFrom('xmlns', 'xmlns:a', 'xmlns:B'),
    fc.constantFrom('urn:a', 'urn:ab', ''),
  );
  const attributes = fc.array(prefix, { maxLength: 4 });
  const { element } = fc.letrec((tie) => ({
    element: fc
      .tuple(
        prefix,
        declarations,
        attributes,
        fc.array(fc.oneof({ maxDepth: 3 }, fc.constantFrom(AWKWARD_XML, '<!--c-->', '<?p?>'), tie('element')), {
          maxLength: 3,
        }),
      )
      .map(([own, declared, prefixes, children]) => {
        const legal = Object.entries(declared).filter(([name, uri]) => uri !== '' || name === 'xmlns');
        const pairs = [...legal, ...prefixes.map((each, index) => [each + ['z', 'a', 'bz', 'A'][index], 'v'])];
        return `<${own}e${pairs.map(([name, value]) => ` ${name}="${value}"`).join('')}>${children.join('')}</${own}e>`;
      }),
  }));
  const methods = fc.constantFrom({}, { method: INCLUSIVE }, { prefixes: 'a #default' }, { prefixes: 'B a-b' });
  const declared = Object.entries(root)
    .map(([name, uri]) => ` xmlns:${name}="${uri}"`)
    .join('');
  const agree = fc.asyncProperty(
    element,
    methods,
    fc.constantFrom('', ' xmlns="urn:a"'),
    async (body, options, byDefault) => {
      const canonicalization = options.method ? 'inclusive' : 'exclusive';
      const service = shop({ namespaces: root, plugins: [sign({ ...client, canonicalization })] });
      expect(accepts(await service.envelope('Put', xml.raw(body)))).toBe(true);
      expect((await ask(signed({ body, root: declared + byDefault, ...options }))).isEmpty).toBe(false);
    },
  );
  await fc.assert(agree, { seed: 8, numRuns: 100 });
});
