import { HttpError, Hydra, LimitError, ParseError, SecurityError, SoapFault, ValidationError, xs } from 'soap-hydra';
import { addressing, verify } from 'soap-hydra/security';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { replayHeader } from '../../src/soap/replay.js';
import {
  authority,
  client,
  draftReply,
  EXCLUSIVE,
  elementOf,
  FAULT,
  include,
  multipartReply,
  plainReply,
  server,
  shop,
  shopWith,
  signReply,
  textOf,
  timestampXml,
  WSA,
} from './support.js';

const trusting = (options = {}) => verify({ certificate: server.certificate, ...options });
async function ask(answer, options = {}, service = {}) {
  return (await shopWith(answer, { plugins: [trusting(options)], ...service })).service.call('Get');
}
const amountOf = async (asking) => (await asking).one('//Amount', xs.int);
async function refused(asking, message) {
  const error = await asking.catch((thrown) => thrown);
  expect(error).toBeInstanceOf(SecurityError);
  expect(error.message).toMatch(message);
  expect(error.response.status).toBeGreaterThanOrEqual(200);
}

const FORGED = '<Balance xmlns="urn:shop"><Amount>999</Amount></Balance>';
const good = signReply(draftReply({ header: '<Session xmlns="urn:shop" u:Id="h">7</Session>' }), {
  ids: ['ts', 'body', 'h'],
});
const [body, stamp, session, signature] = ['s:Body', 'u:Timestamp', 'Session', 'Signature'].map((name) =>
  elementOf(good, name),
);
const inHeader = (xml, block) => xml.replace('<s:Header>', `<s:Header>${block}`);
const withForgedBody = (id = '') => good.replace(body, `<s:Body${id}>${FORGED}</s:Body>`);

afterEach(() => void vi.useRealTimers());

describe('a signed reply', () => {
  test('is mapped, with its signed headers', async () => {
    const reply = await ask(good);
    expect(reply.one('Amount', xs.int)).toBe(100);
    expect(reply.header.one('Session', xs.int)).toBe(7);
  });

  test('in SOAP 1.2, without a Timestamp, or with an enveloped transform', async () => {
    expect(await amountOf(ask(signReply(draftReply({ version: '1.2' })), {}, { version: '1.2' }))).toBe(100);
    expect(await amountOf(ask(signReply(draftReply({ security: '' }), { ids: ['body'] })))).toBe(100);
    const transforms = ['http://www.w3.org/2000/09/xmldsig#enveloped-signature', EXCLUSIVE];
    expect(await amountOf(ask(signReply(draftReply(), { transforms })))).toBe(100);
  });

  test('keeps the prefixes that its values use, and its references', async () => {
    const content =
      '<Balance xmlns="urn:shop"><Amount href="#a"/><Kind>t:Cash</Kind></Balance><multiRef id="a">100</multiRef>';
    const reply = await ask(signReply(draftReply({ body: content, root: ' xmlns:t="urn:types"' })));
    expect(reply.one('Amount', xs.int)).toBe(100);
    expect(String(reply.one('Kind', xs.node))).toContain('xmlns:t="urn:types"');
  });

  test('that is a fault is thrown as one', async () => {
    await expect(ask({ status: 500, body: signReply(draftReply({ body: FAULT })) })).rejects.toThrow(SoapFault);
  });

  test('may be signed by any of several certificates, and by several keys', async () => {
    for (const certificate of [[client.certificate, server.certificate], client.certificate + server.certificate]) {
      expect(await amountOf(ask(good, { certificate }))).toBe(100);
    }
    expect(await amountOf(ask(signReply(signReply(draftReply(), { keys: client }))))).toBe(100);
  });

  test('is verified before other plugins see it, and by each verify()', async () => {
    const shout = { ingress: (message) => void Object.assign(message, { xml: message.xml.replace('>100<', '>200<') }) };
    expect(await amountOf(ask(good, {}, { plugins: [shout, trusting(), trusting()] }))).toBe(200);
    await refused(
      ask(good, {}, { plugins: [trusting(), trusting({ certificate: client.certificate })] }),
      /another key/,
    );
  });

  test('with SHA-1 needs allowSha1', async () => {
    const sha1 = {
      algorithm: 'http://www.w3.org/2000/09/xmldsig#rsa-sha1',
      digest: 'http://www.w3.org/2000/09/xmldsig#sha1',
    };
    for (const options of [{ algorithm: sha1.algorithm }, { digest: sha1.digest }]) {
      await refused(ask(signReply(draftReply(), options)), /SHA-1.*allowSha1: true/);
      expect(await amountOf(ask(signReply(draftReply(), options), { allowSha1: true }))).toBe(100);
    }
  });
});

describe('a SecurityError', () => {
  const spliced = signReply(draftReply(), { ids: ['ts'] });
  test.each([
    ['no signature', plainReply(FORGED), /not signed/],
    ['a stripped signature', good.replace(signature, ''), /not signed/],
    ['a signature outside the Security header', inHeader(good.replace(signature, ''), signature), /not signed/],
    ['a certificate that the reply brings', signReply(draftReply(), { keys: client }), /another key/],
    ['an altered Body', good.replace('>100<', '>999<'), /altered: its Body/],
    ['an added attribute', good.replace('<s:Body', '<s:Body a="1"'), /altered: its Body/],
    ['an added instruction', good.replace('>100<', '>1<?x 00?><'), /altered: its Body/],
    ['an altered header', good.replace('>7<', '>8<'), /altered: its Session/],
    ['an altered Timestamp', good.replace(/<u:Expires>\d/, '<u:Expires>3'), /altered: its Timestamp/],
    ['an altered digest', good.replace(textOf(good, 'DigestValue'), 'AAAA'), /signature was altered/],
    ['an altered signature value', good.replace(textOf(good, 'SignatureValue'), 'AAAA'), /signature was altered/],
    ['a signature value that is not base64', good.replace('<SignatureValue>', '$&!'), /malformed/],
    ['a second SignedInfo', good.replace(elementOf(good, 'SignedInfo'), '$&$&'), /malformed/],
    ['a switch to HMAC', good.replace('rsa-sha256', 'hmac-sha256'), /cannot be checked.*hmac/],
    ['an unknown canonicalization', good.replace('xml-exc-c14n#', 'other'), /cannot be checked/],
    ['a removed Timestamp', good.replace(stamp, ''), /"#ts" is missing/],
    ['a signature over the Timestamp alone', spliced, /Body is not signed/],
    ['the signed Body in a header', inHeader(withForgedBody(), `<W>${body}</W>`), /rearranged/],
    ['the signed Body as a header', inHeader(withForgedBody(), body), /rearranged/],
    [
      'the signed Body in the signature',
      withForgedBody().replace('</Signature>', `<Object>${body}</Object>$&`),
      /rearranged/,
    ],
    ['the signed Body inside another', good.replace(body, `<s:Body>${FORGED}${body}</s:Body>`), /rearranged/],
    ['a forged Body with the same Id', inHeader(withForgedBody(' u:Id="body"'), `<W>${body}</W>`), /several elements/],
    ['the same Id under another name', inHeader(good, '<W ID="body"/>'), /several elements/],
    ['a second Body', good.replace(body, `<s:Body>${FORGED}</s:Body>${body}`), /rearranged/],
    ['a second Header', good.replace(body, `<s:Header/>${body}`), /rearranged/],
    ['an element after the Body', good.replace(body, body + FORGED), /rearranged/],
    ['the Timestamp moved aside', good.replace(stamp, `<W>${stamp}</W>`), /rearranged/],
    ['the Timestamp as a header', inHeader(good.replace(stamp, ''), stamp), /rearranged/],
    ['a signed header moved aside', good.replace(session, `<W>${session}</W>`), /rearranged/],
    ['a signed header hidden in Security', good.replace(session, '').replace(stamp, stamp + session), /rearranged/],
    ['a heap of signatures', good.replace(signature, signature.repeat(9)), /9 signatures/],
    [
      'a heap of attributes',
      good.replace('<Amount', `$& ${Array.from({ length: 1001 }, (_, n) => `a${n}=""`).join(' ')}`),
      /too costly/,
    ],
    [
      'a huge namespace on many elements',
      good.replace('<Amount>', `<a xmlns:p="${'n'.repeat(100_000)}">${'<p:b/>'.repeat(2001)}</a>$&`),
      /too costly/,
    ],
    [
      'a huge PrefixList',
      good.replace(
        /c14n#"\/>/,
        `c14n#"><InclusiveNamespaces xmlns="${EXCLUSIVE}" PrefixList="${'a '.repeat(1001)}"/></CanonicalizationMethod>`,
      ),
      /too costly/,
    ],
  ])('for %s', async (_, xml, message) => {
    await refused(ask(xml), message);
    await refused(ask(xml, { allowUnsigned: ['faults', 'empty', 'headers', 'attachments'] }), message);
  });

  test("for the key of the certificate's authority, even if its chain was supplied", async () => {
    const certificate = server.certificate + authority.certificate;
    expect(await amountOf(ask(good, { certificate }))).toBe(100);
    await refused(ask(signReply(draftReply(), { keys: authority }), { certificate }), /another key/);
  });

  test('for a fresh Timestamp that was signed apart from the Body', async () => {
    await refused(ask(signReply(spliced, { ids: ['body'] }), { maxAge: 60_000 }), /no signed Timestamp/);
  });
});

describe('mapping sees only what was signed', () => {
  test.each([
    ['a header block', inHeader(good, FORGED)],
    ['a token', good.replace(stamp, stamp + FORGED)],
    ['the inside of the signature', good.replace('</Signature>', `<Object>${FORGED}</Object>$&`)],
    ['comments that split a value', good.replace('>100<', '>1<!--999-->00<')],
    [
      'loose text and attributes',
      good.replace('<s:Header>', '999<?a 999?><s:Header a="999">999').replace(/<s:Envelope|<o:Security/g, '$& a="999"'),
    ],
  ])('not %s', async (_, xml) => {
    const reply = await ask(xml);
    expect(reply.all('//Amount/text()', xs.string)).toEqual(['100']);
    expect(String(reply.dom()).replace(/\d{4}-[^<]*/g, '')).not.toContain('999');
  });

  test('unless unsigned headers are allowed', async () => {
    const reply = await ask(inHeader(good, FORGED), { allowUnsigned: ['headers'] });
    expect(reply.header.one('Balance/Amount', xs.int)).toBe(999);
  });
});

describe('time', () => {
  const stamped = (created, expires, ids = ['ts', 'body']) =>
    signReply(draftReply({ security: timestampXml(created, expires) }), { ids });

  test('an expired reply is refused, even if its Timestamp is unsigned', async () => {
    await refused(ask(stamped(-9000, -1000)), /expired at .*expiryGrace/);
    await refused(ask(stamped(-9000, -1000, ['body'])), /expired/);
    expect(await amountOf(ask(stamped(-9000, -1000), { expiryGrace: 60_000 }))).toBe(100);
  });

  test("the server's clock may be ahead by clockSkew", async () => {
    expect(await amountOf(ask(stamped(200_000, 900_000)))).toBe(100);
    await refused(ask(stamped(400_000, 900_000)), /clockSkew/);
    await refused(ask(stamped(200_000, 900_000), { clockSkew: 1000 }), /clockSkew/);
  });

  test('maxAge needs a signed and recent Created', async () => {
    expect(await amountOf(ask(stamped(0, 900_000), { maxAge: 60_000 }))).toBe(100);
    await refused(ask(stamped(-61_000, 900_000), { maxAge: 60_000 }), /maxAge/);
    await refused(ask(stamped(0, 900_000, ['body']), { maxAge: 60_000 }), /no signed Timestamp/);
  });

  test('an unreadable time is refused', async () => {
    const security = timestampXml().replace(/(<u:Expires>)[^<]*/, '$1never');
    await refused(ask(signReply(draftReply({ security }))), /Expires .* is no date and time/);
  });

  test('a cached reply is verified again, and fetched anew once it has expired', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const options = { plugins: [trusting()], idempotent: true, cache: { ttl: 3_600_000 } };
    const { service } = await shopWith(() => signReply(), options);
    const cached = [];
    for (const wait of [0, 200_000, 200_000]) {
      vi.setSystemTime(Date.now() + wait);
      cached.push((await service.call('Get')).response.cached);
    }
    expect(cached).toEqual([false, true, false]);
  });

  test('what a careless service has cached does not pass', async () => {
    const { service } = await shopWith(plainReply(FORGED), { idempotent: true, cache: true });
    await service.call('Get');
    await refused(service.call('Get', {}, { plugins: [trusting()] }), /not signed/);
  });

  test('a replayed recording may be old and redacted, and must otherwise match', async () => {
    const replay = (xml) => {
      const hydra = new Hydra({
        transport: async () => ({ status: 200, headers: replayHeader(), body: Buffer.from(xml) }),
      });
      return shop({ hydra, action: 'urn:get', plugins: [addressing(), trusting()] }).call('Get');
    };
    const header = `<RelatesTo xmlns="${WSA}" u:Id="r">urn:old</RelatesTo>`;
    const old = signReply(draftReply({ header, security: timestampXml(-9000, -1000) }), { ids: ['ts', 'body', 'r'] });
    expect(await amountOf(replay(old))).toBe(100);
    expect((await replay(old.replace('>100<', '>[redacted]<'))).one('Amount', xs.string)).toBe('[redacted]');
    await refused(replay(old.replace('>100<', '>999<')), /altered/);
    await refused(ask(good.replace('>100<', '>[redacted]<')), /altered/);
  });
});

describe('replies that are not signed envelopes', () => {
  test.each([
    ['HTML', '<html><body>Busy<br></body></html>'],
    ['well-formed HTML', '<html><body>Busy</body></html>'],
    ['nothing', ''],
    ['an envelope without a fault', plainReply()],
  ])('%s in a 503 stays an HttpError, and is retried', async (_, text) => {
    const busy = { status: 503, body: text };
    await expect(ask(busy)).rejects.toThrow(HttpError);
    const answer = (_request, number) => (number === 1 ? busy : good);
    expect(await amountOf(ask(answer, {}, { idempotent: true, retry: { delay: 1 } }))).toBe(100);
  });

  test('an unsigned fault is refused with its reason, unless faults are allowed', async () => {
    const fault = { status: 500, body: plainReply(FAULT) };
    await refused(ask(fault), /Unverified, it says "Client: No such account".*allowUnsigned: \['faults'\]/);
    await expect(ask(fault, { allowUnsigned: ['faults'] })).rejects.toThrow(SoapFault);
    await expect(ask(plainReply(FORGED + FAULT), { allowUnsigned: ['faults'] })).rejects.toThrow(SoapFault);
    const altered = signReply(draftReply({ body: FAULT })).replace('No such', 'Bad');
    await refused(ask(altered, { allowUnsigned: ['faults'] }), /altered/);
  });

  test('an empty 202 is refused, unless it is allowed', async () => {
    await refused(ask({ status: 202, body: '' }), /allowUnsigned: \['empty'\]/);
    expect((await ask({ status: 202, body: '' }, { allowUnsigned: ['empty'] })).isEmpty).toBe(true);
    await refused(ask(multipartReply('', { a: 'x' }), { allowUnsigned: ['empty'] }), /attachment "a" is not signed/);
  });

  test("the reader's strictness, limits and leniency hold", async () => {
    await expect(ask(`<!DOCTYPE a [<!ENTITY a "b">]>${good}`)).rejects.toThrow(ParseError);
    await expect(ask(plainReply('<a><b/></a>'), {}, { maxDepth: 3 })).rejects.toThrow(LimitError);
    await expect(ask(good, {}, { maxNodes: 40 })).rejects.toThrow(LimitError);
    expect(await amountOf(ask(`Warning: x\n${inHeader(good, '<a>\u0001</a>')}`, {}, { lenient: true }))).toBe(100);
  });

  test('stream() cannot verify, and says so', async () => {
    await expect(
      shop({ plugins: [trusting()] })
        .stream('Get', {}, 'Amount', xs.int)
        .next(),
    ).rejects.toThrow(/verify\(\)/);
  });
});

describe('attachments', () => {
  const bytes = Buffer.from([0, 13, 10, 255, 254]);
  const base64 = bytes.toString('base64');
  const withFile = (content, attributes = '') =>
    signReply(draftReply({ body: `<R xmlns="urn:shop"><File${attributes}>${content}</File></R>` }));
  const optimized = withFile(base64).replace(base64, include('a'));

  test('MTOM is verified in its base64 form, and mapped so', async () => {
    const reply = await ask(multipartReply(optimized, { a: bytes }));
    expect(reply.one('File', xs.base64)).toEqual(new Uint8Array(bytes));
    expect(reply.one('File', xs.string)).toBe(base64);
    expect(reply.attachments.map(({ id }) => id)).toEqual(['a']);
  });

  test('turning part of a value into an attachment does not change what is read', async () => {
    const xml = withFile('AAAABBBB').replace('AAAABBBB', `AAAA${include('a')}`);
    expect((await ask(multipartReply(xml, { a: Buffer.from('BBBB', 'base64') }))).one('File', xs.base64)).toHaveLength(
      6,
    );
  });

  test('an attachment of an unsigned header goes with it', async () => {
    const reply = await ask(multipartReply(inHeader(optimized, `<H>${include('b')}</H>`), { a: bytes, b: 'x' }));
    expect(reply.attachments.map(({ id }) => id)).toEqual(['a']);
  });

  test.each([
    ['altered', optimized, { a: 'other' }, /altered: its Body/],
    ['missing', optimized, { b: bytes }, /lacks the attachment "cid:a"/],
    ['added', optimized, { a: bytes, b: 'x' }, /attachment "b" is not signed/],
    ['included twice', inHeader(optimized, `<H>${include('a')}</H>`), { a: bytes }, /included twice/],
  ])('one that is %s is refused', async (_, xml, parts, message) => {
    await refused(ask(multipartReply(xml, parts)), message);
  });

  test.each([
    ['SOAP with Attachments', withFile('', ' href="cid:a"')],
    ['a signature over the xop:Include itself', withFile(include('a'))],
  ])('%s leaves the bytes unsigned', async (_, xml) => {
    await refused(ask(multipartReply(xml, { a: bytes })), /allowUnsigned: \['attachments'\]/);
    const reply = await ask(multipartReply(xml, { a: bytes }), { allowUnsigned: ['attachments'] });
    expect(reply.one('File', xs.base64)).toEqual(new Uint8Array(bytes));
  });
});

describe('with addressing', () => {
  const answer = (ids, id?) => (request) => {
    const header = `<RelatesTo xmlns="${WSA}" u:Id="r">${id ?? textOf(request.text, 'MessageID')}</RelatesTo>`;
    return signReply(draftReply({ header }), { ids });
  };
  const service = (relatesTo) => ({ action: 'urn:get', plugins: [addressing({ relatesTo }), trusting()] });

  test('a required RelatesTo must be signed', async () => {
    expect(await amountOf(ask(answer(['body', 'r']), {}, service('required')))).toBe(100);
    expect(await amountOf(ask(answer(['body']), {}, service('optional')))).toBe(100);
    await refused(ask(answer(['body']), {}, service('required')), /no signed one/);
  });

  test.each([[['body', 'r']], [['body']]])('a reply to another request is refused, with %j signed', async (ids) => {
    await refused(ask(answer(ids, 'urn:other'), {}, service('optional')), /answers another request/);
  });
});

test.each([
  undefined,
  {},
  { certificate: [] },
  { certificate: server.privateKey },
  { certificate: server.certificate, allowUnsigned: true },
])('bad options are refused at once (%#)', (options) => {
  expect(() => verify(options)).toThrow(ValidationError);
});
