import { join } from 'node:path';
import { loadWsdl } from 'soap-hydra/wsdl';
import { describe, expect, test } from 'vitest';
import { policyNotes } from '../../src/wsdl/policy/words.js';
import { cli } from '../cli/support.js';
import { folderWith } from './build.js';
import {
  asymmetric,
  BODY,
  either,
  encrypted,
  header,
  MTOM,
  policy,
  policyDocument,
  policyWsdl,
  SP_11,
  signed,
  sp,
  TIMESTAMP,
  transport,
  username,
  WSA,
  wcfCertificateOverTransport,
  wcfMutualCertificate,
  x509,
} from './policy-support.js';

const read = async (text: string, options = {}) => (await loadWsdl(text, options)).operation('Op', {}).model.policy;
const onBinding = (...assertions: string[]) => read(policyWsdl({ binding: policy(...assertions) }));
const TOKEN = [{ username: { password: 'text' } }];

describe('where a policy is found', () => {
  const named = `<wsp:Policy wsu:Id="id" Name="urn:name">${username()}</wsp:Policy>`;

  test.each(['service', 'port', 'binding', 'portType', 'operation', 'message', 'input'])('on the %s', async (place) => {
    expect(await read(policyWsdl({ [place]: policy(username()) }))).toEqual(TOKEN);
  });

  test.each([
    ['by Id', { top: named, binding: '<wsp:PolicyReference URI="#id"/>' }],
    ['by Name', { top: named, binding: '<wsp:PolicyReference URI="urn:name"/>' }],
    ['from inside a policy, as SAP does', { top: named, binding: policy('<wsp:PolicyReference URI="#id"/>') }],
    ['twice', { top: named, binding: '<wsp:PolicyReference URI="#id"/>', input: '<wsp:PolicyReference URI="#id"/>' }],
    ['to one that stands elsewhere', { output: named, input: '<wsp:PolicyReference URI="#id"/>' }],
  ])('through a reference %s', async (_, places) => {
    expect(await read(policyWsdl(places))).toEqual(TOKEN);
  });

  test('through PolicyURIs', async () => {
    expect(await read(policyWsdl({ top: named }).replace('<w:portType ', '$&wsp:PolicyURIs="#id" '))).toEqual(TOKEN);
  });

  test.each(['p/a.xml', 'p/a.xml#a'])('in other documents: %s', async (uri) => {
    const folder = folderWith({
      'p/a.xml': policyDocument('<wsp:PolicyReference URI="b.xml"/>', 'wsu:Id="a"'),
      'p/b.xml': policyDocument(username()),
    });
    expect(await read(policyWsdl({ input: `<wsp:PolicyReference URI="${uri}"/>` }), { folder })).toEqual(TOKEN);
  });

  test.each(['#gone', 'gone.xml', 'policy:Gone'])('a reference that leads nowhere is named: %s', async (uri) => {
    const found = await read(policyWsdl({ binding: `<wsp:PolicyReference URI="${uri}"/>` }));
    expect(found).toEqual([{ unsupported: [`the missing policy ${uri}`] }]);
  });

  test("a token on the output, a vendor's settings and an empty policy ask nothing of a request", async () => {
    expect(await read(policyWsdl({ output: policy(username()) }))).toBeUndefined();
    expect(
      await onBinding('<k:KeyStore xmlns:k="http://schemas.sun.com/2006/03/wss/server"/>', either()),
    ).toBeUndefined();
  });
});

describe('alternatives', () => {
  test('multiply across subjects, nested policies and optional assertions', async () => {
    const suites = sp('AlgorithmSuite', either(sp('Basic128'), sp('TripleDesRsa15')));
    const found = await read(
      policyWsdl({
        binding: policy(asymmetric({ suite: suites })),
        input: policy(sp('SupportingTokens wsp:Optional="true"', sp('UsernameToken'))),
      }),
    );
    expect(found.map(({ suite, username }) => [suite.cipher, suite.keyTransport, username?.password])).toEqual([
      ['aes-128-cbc', 'rsa-oaep-mgf1p', 'text'],
      ['aes-128-cbc', 'rsa-oaep-mgf1p', undefined],
      ['3des-cbc', 'rsa-1_5', 'text'],
      ['3des-cbc', 'rsa-1_5', undefined],
    ]);
  });

  test('too many of them, or an endless chain of references, are named and take no time', async () => {
    const large = [{ unsupported: ['a policy that is too large to work out'] }];
    expect(await onBinding(sp('Wss10 wsp:Optional="true"').repeat(60))).toEqual(large);
    const link = (_, n) =>
      `<wsp:Policy wsu:Id="p${n}">${`<wsp:PolicyReference URI="#p${n + 1}"/>`.repeat(2)}</wsp:Policy>`;
    const top = Array.from({ length: 1000 }, link).join('');
    expect(await read(policyWsdl({ top, binding: '<wsp:PolicyReference URI="#p0"/>' }))).toEqual(large);
  });
});

describe('what is asked', () => {
  test('over TLS, parts and tokens need no signature of their own', async () => {
    const https = sp('HttpsToken', sp('RequireClientCertificate'), sp('HttpBasicAuthentication'));
    expect(
      await onBinding(
        transport(TIMESTAMP, https),
        username('SignedEncrypted', sp('HashPassword')),
        signed(BODY),
        encrypted(BODY),
      ),
    ).toEqual([
      { https: true, clientCertificate: true, httpAuth: 'basic', timestamp: true, username: { password: 'digest' } },
    ]);
  });

  test("WCF's HTTP schemes, and its attribute for a client certificate", async () => {
    const ntlm = '<h:NtlmAuthentication xmlns:h="http://schemas.microsoft.com/ws/06/2004/policy/http"/>';
    expect(await onBinding(ntlm, transport('', sp('HttpsToken RequireClientCertificate="true"')))).toEqual([
      { https: true, clientCertificate: true, httpAuth: 'ntlm' },
    ]);
  });

  test.each([
    [sp('AlgorithmSuite', sp('Basic192')), 'sha1 sha1 aes-192-cbc'],
    [sp('AlgorithmSuite', sp('Basic256Sha256')), 'sha1 sha256 aes-256-cbc'],
    [sp('AlgorithmSuite signatureAlgorithm="SHA512withRSA"', sp('Basic128Sha256')), 'sha512 sha256 aes-128-cbc'],
    [
      sp('AlgorithmSuite', '<c:Basic128GCM xmlns:c="http://cxf.apache.org/custom/security-policy"/>'),
      'sha1 sha1 aes-128-gcm',
    ],
    ['', 'sha256 sha256 aes-256-gcm'],
  ])('the algorithm suite: %#', async (suite, expected) => {
    const [{ suite: found }] = await onBinding(asymmetric({ suite }));
    expect(`${found.signature} ${found.digest} ${found.cipher}`).toBe(expected);
  });

  test.each([
    [x509('AlwaysToRecipient', sp('RequireThumbprintReference')), 'binarySecurityToken'],
    [sp('X509Token', sp('WssX509PkiPathV1Token10')), 'pkiPath'],
    [x509('Never', sp('RequireThumbprintReference')), 'thumbprint'],
    [x509('AlwaysToInitiator', sp('RequireKeyIdentifierReference')), 'subjectKeyIdentifier'],
    [x509('Never'), 'issuerSerial'],
  ])('how a certificate is named: %#', async (token, reference) => {
    const [found] = await onBinding(asymmetric({ initiator: token, recipient: token }), encrypted());
    expect([found.signature.reference, found.encryption.reference]).toEqual([reference, reference]);
  });

  test('empty lists of parts mean the Body, and for a signature every header too', async () => {
    const [{ signature, encryption }] = await onBinding(asymmetric(), signed(), encrypted());
    expect([signature.body, signature.headers, encryption.body, encryption.headers]).toEqual([
      true,
      [{}],
      true,
      undefined,
    ]);
  });

  test('a binding without a certificate for the client asks for no signature', async () => {
    const binding = sp('AsymmetricBinding', sp('RecipientToken', x509('Never')), TIMESTAMP);
    const [found] = await onBinding(binding, encrypted(BODY));
    expect([found.timestamp, found.encryption.body, found.signature]).toEqual([true, true, undefined]);
  });

  test('a path that only names a header or a token is followed', async () => {
    const step = (name) => `/*[namespace-uri()='urn:x' and local-name()='${name}']`;
    const paths = [
      ['Envelope', 'Header', 'Security', 'Timestamp'].map(step).join(''),
      '//s:Header/a:To',
      '/s:Envelope/s:Body',
    ];
    const [{ signature }] = await onBinding(
      asymmetric(),
      `<sp:SignedElements><sp:XPath>${paths.join('</sp:XPath><sp:XPath>')}</sp:XPath></sp:SignedElements>`,
    );
    expect(signature).toMatchObject({ body: true, headers: [{ localName: 'Timestamp' }, { localName: 'To' }] });
  });

  test('a reply has its own parts, and none when the binding is on the input alone', async () => {
    const [both] = await read(
      policyWsdl({
        binding: policy(asymmetric()),
        input: policy(encrypted(BODY)),
        output: policy(signed(BODY, header(''))),
      }),
    );
    expect(both.reply).toEqual({ signed: { body: true, headers: [{ namespace: WSA }] }, timestamp: true });
    expect(both.signature.body).toBeUndefined();
    const [inputOnly] = await read(policyWsdl({ input: policy(asymmetric(), signed(BODY)) }));
    expect([inputOnly.signature.body, inputOnly.reply]).toEqual([true, undefined]);
  });

  test('a signed UsernameToken is encrypted under 1.1, which has no word for that', async () => {
    const binding = policy(asymmetric(), username(), encrypted(BODY));
    expect((await read(policyWsdl({ binding }, SP_11)))[0].username).toEqual({
      password: 'text',
      signed: true,
      encrypted: true,
    });
    expect((await read(policyWsdl({ binding })))[0].username).toEqual({ password: 'text', signed: true });
  });

  test.each([
    [
      sp('SymmetricBinding', sp('ProtectionToken', sp('SecureConversationToken', sp('BootstrapPolicy', username())))) +
        signed(BODY),
      ['a symmetric binding', 'WS-SecureConversation'],
    ],
    [
      transport() + sp('EndorsingSupportingTokens', sp('IssuedToken'), signed(header('To'))),
      ['an issued token (WS-Trust)'],
    ],
    [asymmetric({ initiator: sp('SamlToken') }), ['a SAML token']],
    [asymmetric({ initiator: x509('Always', sp('RequireDerivedKeys')) }), ['derived keys']],
    [asymmetric({ suite: sp('AlgorithmSuite', sp('Basic512')) }), ['the assertion Basic512']],
    [asymmetric() + signed(BODY, sp('Attachments')), ['signed attachments']],
    [
      `${asymmetric()}<sp:EncryptedElements><sp:XPath>//Card[1]</sp:XPath></sp:EncryptedElements>`,
      ['encrypted elements at //Card[1]'],
    ],
    [asymmetric({ more: '<wsp:PolicyReference URI="#gone"/>' }), ['the missing policy #gone']],
    ['<r:RMAssertion xmlns:r="http://schemas.xmlsoap.org/ws/2005/02/rm/policy"/>', ['WS-ReliableMessaging']],
  ])('what is not supported is named: %#', async (assertions, expected) => {
    expect((await onBinding(assertions))[0].unsupported).toEqual(expected);
  });
});

describe('in words', () => {
  const describing = (text: string, ...more: string[]) =>
    cli(['describe', join(folderWith({ 'a.wsdl': text }), 'a.wsdl'), ...more]);

  test('describe says it for a port, for an operation and as JSON, without a warning', async () => {
    const words = `The policy asks for:
  - a Timestamp
  - a signature with your certificate over the Body, the Timestamp and the headers To/From/FaultTo/ReplyTo/MessageID/RelatesTo/Action
  - encryption of the Body and the signature for the server's certificate, after signing
  - the Basic256 algorithm suite: RSA-SHA1 signatures, SHA1 digests, AES-256-CBC and RSA-OAEP
  - replies with the Body and the headers To/From/FaultTo/ReplyTo/MessageID/RelatesTo/Action signed and the Body encrypted
  - WS-Addressing 1.0`;
    expect((await describing(wcfMutualCertificate())).stdout).toContain(words.replace(/^/gm, '  '));
    expect(await describing(wcfMutualCertificate(), 'Op')).toMatchObject({
      stdout: expect.stringContaining(words),
      stderr: '',
    });
    expect(JSON.parse((await describing(wcfMutualCertificate(), '--json')).stdout)[0].policy).toBe(words);
  });

  test("a generated client's comment says it", async () => {
    const code = await (await loadWsdl(wcfCertificateOverTransport())).generate();
    expect(code.replace(/\n \* /g, ' ')).toContain(
      'The policy asks for: HTTPS; a Timestamp; an endorsing signature with your certificate over the Timestamp and the header To;',
    );
  });

  test('alternatives are listed, and operations that ask the same are named together', async () => {
    const found = await onBinding(either(username() + MTOM, sp('SupportingTokens', sp('KerberosToken')), ''));
    expect(
      policyNotes([{ name: 'A', policy: found }, { name: 'Ping' }, { name: 'B', policy: found }], 'prose'),
    ).toEqual([
      'The policy of A and B asks for: a UsernameToken with a password; MTOM.\nOr it asks for: a Kerberos token (not supported).\nOr it asks for nothing.',
    ]);
  });

  test('describe marks a broken operation', async () => {
    const { stdout } = await describing(policyWsdl({}).replace('<s:binding/>', '$&<w:operation name="Old"/>'));
    expect(stdout).toMatch(/Old .*broken/);
  });
});
