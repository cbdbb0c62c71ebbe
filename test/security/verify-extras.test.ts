// What servers add to a signature, and for each kind the forgery that must still be refused.
import { createHash, sign as signBytes } from 'node:crypto';
import { xs } from 'soap-hydra';
import { decrypt, sign, verify } from 'soap-hydra/security';
import { describe, expect, test } from 'vitest';
import {
  client,
  draftReply,
  EXCLUSIVE,
  elementOf,
  elliptic,
  sealed,
  server,
  shop,
  shopWith,
  signReply,
  textOf,
  WSA,
  WSSE,
  WSSE11,
  WSU,
} from './support.js';

const FORGED = '<Balance xmlns="urn:shop"><Amount>999</Amount></Balance>';
const ask = async (answer, options = {}, plugins = []) =>
  (
    await shopWith(answer, { plugins: [verify({ certificate: server.certificate, ...options }), ...plugins] })
  ).service.call('Get');
const amountsIn = async (asking) => (await asking).all('//Amount', xs.int);
const inHeader = (xml, block) => xml.replace('<s:Header>', `$&${block}`);
const inSecurity = (xml, token) => xml.replace('</o:Security>', `${token}$&`);

/** A signature with a reference that xml-crypto cannot make. Its SignedInfo is written in canonical form. */
function withReference(reply, uri, transform, digested = '') {
  const digest = createHash('sha256').update(digested).digest('base64');
  const reference = `<Reference URI="${uri}"><Transforms>${transform}</Transforms><DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><DigestValue>${digest}</DigestValue></Reference>`;
  const signedInfo = elementOf(reply, 'SignedInfo');
  const canonical = signedInfo
    .replace('</SignedInfo>', `${reference}$&`)
    .replace('<SignedInfo', '$& xmlns="http://www.w3.org/2000/09/xmldsig#"')
    .replace(/<(\w+)([^<>]*)\/>/g, '<$1$2></$1>');
  const value = signBytes('sha256', Buffer.from(canonical), server.privateKey).toString('base64');
  return reply.replace(signedInfo, canonical).replace(textOf(reply, 'SignatureValue'), value);
}

describe('a reference that cannot be checked', () => {
  const XPATH = '<Transform Algorithm="http://www.w3.org/TR/1999/REC-xpath-19991116"/>';
  const draft = draftReply({ header: FORGED.replace('>', ' u:Id="h">') });

  test.each(['#h', 'cid:scan', ''])('to %j is passed over, and what it covers is unsigned', async (uri) => {
    expect(await amountsIn(ask(withReference(signReply(draft), uri, XPATH)))).toEqual([100]);
  });

  test('does not do for the Body, or for a Timestamp', async () => {
    await expect(ask(withReference(signReply(draft, { ids: ['ts'] }), '#body', XPATH))).rejects.toThrow(
      /cannot be checked.*xpath/,
    );
    const reply = withReference(signReply(draft, { ids: ['body'] }), '#ts', XPATH);
    await expect(ask(reply, { requireTimestamp: true })).rejects.toThrow(/no signed Timestamp/);
  });
});

describe('the STR transform', () => {
  const signedBy = (options) =>
    shop({ plugins: [sign({ ...server, ...options })] }).envelope('Balance', { Amount: 100 });
  const WSS = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss';
  const transform = `<Transform Algorithm="${WSS}-soap-message-security-1.0#STR-Transform"><o:TransformationParameters xmlns:o="${WSS}-wssecurity-secext-1.0.xsd"><CanonicalizationMethod Algorithm="${EXCLUSIVE}"/></o:TransformationParameters></Transform>`;
  const token = '<t:Token xmlns:t="urn:token" Id="token"><t:Amount>5</t:Amount></t:Token>';
  const pointer = (id) => `<o:SecurityTokenReference u:Id="str"><o:Reference URI="#${id}"/></o:SecurityTokenReference>`;
  const reply = withReference(
    signReply(draftReply({ security: token + pointer('token') }), { ids: ['body'] }),
    '#str',
    transform,
    token.replace(' ', ' xmlns="" '),
  );

  test('may cover a token, or a certificate that is only named', async () => {
    expect(await amountsIn(ask(reply))).toEqual([100]);
    expect(await amountsIn(ask(await signedBy({ keyReference: 'thumbprint', protectToken: true })))).toEqual([100]);
  });

  test('does not let the token be altered or removed, or stand for the Body', async () => {
    await expect(ask(reply.replace('>5<', '>6<'))).rejects.toThrow(/altered: its Token/);
    await expect(ask(reply.replace(token, ''))).rejects.toThrow(/"#token" is missing/);
    const onlyIndirect = withReference(signReply(draftReply(), { ids: ['ts'] }), '#body', transform);
    await expect(ask(onlyIndirect)).rejects.toThrow(/Body is not signed/);
  });
});

describe('a signed part of a header block', () => {
  const ticket = '<h:Ticket xmlns:h="urn:shop" u:Id="t">7</h:Ticket>';
  const trace = (content) => `<h:Trace xmlns:h="urn:shop">${content}</h:Trace>`;
  const reply = signReply(draftReply({ header: trace(ticket + FORGED) }), { ids: ['body', 't'] });

  test('is checked, and removed with its block, which says where it stands and is unsigned', async () => {
    const read = await ask(reply);
    expect([read.all('//Amount', xs.int), read.all('//Ticket', xs.int)]).toEqual([[100], []]);
    expect((await ask(reply, { allowUnsigned: ['headers'] })).header.one('Trace/Ticket', xs.int)).toBe(7);
    await expect(ask(reply.replace('>7<', '>8<'))).rejects.toThrow(/altered: its Ticket/);
  });

  test("needs allowUnsigned in a block of another namespace, as a forger's wrapper is", async () => {
    const wrapped = reply.replace('<h:Trace xmlns:h="urn:shop"', '<h:Trace xmlns:h="urn:other"');
    await expect(ask(wrapped)).rejects.toThrow(/rearranged.*allowUnsigned: \['headers'\]/);
    expect((await ask(wrapped, { allowUnsigned: ['headers'] })).one('//Ticket', xs.int)).toBe(7);
  });

  test.each([
    ['has mustUnderstand', ticket.replace('u:Id', 's:mustUnderstand="1" u:Id'), undefined],
    ['has an actor', ticket.replace('u:Id', 's:actor="urn:next" u:Id'), undefined],
    ['was in the request', ticket, { Ticket: 7 }],
  ])('is no cover for a wrapped block that %s', async (_, block, soapHeaders) => {
    const good = signReply(draftReply({ header: block }), { ids: ['body', 't'] });
    const call = async (answer) =>
      (await shopWith(answer, { soapHeaders, plugins: [verify({ certificate: server.certificate })] })).service.call(
        'Get',
      );
    expect((await call(good)).header.one('Ticket', xs.int)).toBe(7);
    await expect(call(good.replace(block, trace(block)))).rejects.toThrow(/rearranged.*belongs outside/);
  });

  test.each([
    ['SignatureConfirmation', `<SignatureConfirmation xmlns="${WSSE11}" u:Id="t"/>`],
    ['EncryptedHeader', `<EncryptedHeader xmlns="${WSSE11}" u:Id="t"/>`],
  ])('is never a %s', async (_, part) => {
    const moved = signReply(draftReply({ header: trace(part) }), { ids: ['body', 't'] });
    await expect(ask(moved, { allowUnsigned: ['headers'] })).rejects.toThrow(/rearranged/);
  });

  test('is never a Security header, nor ciphertext that was moved below a token', async () => {
    const other = `<o:Security xmlns:o="${WSSE}" s:actor="urn:gateway" u:Id="t"/>`;
    const { key, data } = sealed('<Token/>', { id: 't' });
    const last = (block) => draftReply().replace('</s:Header>', `${block}$&`);
    for (const [draft, part, wrapper, refusal, plugins] of [
      [last(other), other, trace(other), /rearranged/, []],
      [
        draftReply({ security: key + data }),
        data,
        `<o:Embedded>${data}</o:Embedded>`,
        /"#t" is missing/,
        [decrypt({ privateKey: client.privateKey })],
      ],
    ]) {
      const good = signReply(draft, { ids: ['body', 't'] });
      const options = { allowUnsigned: ['headers'] };
      expect(await amountsIn(ask(good, options, plugins))).toEqual([100]);
      await expect(ask(good.replace(part, wrapper), options, plugins)).rejects.toThrow(refusal);
    }
  });

  test('is no cover for a part that was moved', async () => {
    const relation = `<RelatesTo xmlns="${WSA}" u:Id="r">urn:other</RelatesTo>`;
    const good = signReply(draftReply({ header: ticket + relation }), { ids: ['ts', 'body', 't', 'r'] });
    const aside = (part, instead = '') => inHeader(good.replace(part, instead), trace(part));
    for (const moved of [
      aside(ticket, ticket.replace(' u:Id="t">7', '>8')),
      aside(relation),
      aside(elementOf(good, 'u:Timestamp')),
      aside(elementOf(good, 's:Body'), `<s:Body>${FORGED}</s:Body>`),
    ]) {
      await expect(ask(moved, { allowUnsigned: ['headers'] })).rejects.toThrow(/rearranged/);
    }
  });
});

describe("the application's own ids", () => {
  const echo = (body, options = {}, header = undefined) =>
    shop({ soapHeaders: header, plugins: [sign({ ...server, ...options }), fixedId] }).envelope('Balance', body);
  const fixedId = {
    egress(message) {
      message.xml = message.xml.replace(':Body>', `:Body xmlns:u="${WSU}" u:Id="Body">`);
    },
  };

  test.each(['@id', '@Id', '@ID', '@xml:id'])('may repeat a signed Id as %s, in signed parts', async (name) => {
    const reply = await echo(
      { [name]: 'Body', Amount: 100 },
      { headers: ['Row'] },
      { Row: { Key: { [name]: 'Body' } } },
    );
    expect(await amountsIn(ask(reply))).toEqual([100]);
  });

  test('may do so in lower case anywhere, and never stand for the signed part', async () => {
    const good = signReply();
    expect(await amountsIn(ask(inHeader(good, FORGED.replace('>', ' id="body">'))))).toEqual([100]);
    const body = elementOf(good, 's:Body');
    const wrapped = good.replace(body, `<s:Body id="body">${FORGED}</s:Body>`);
    await expect(ask(inHeader(wrapped, `<h:W xmlns:h="urn:shop">${body}</h:W>`))).rejects.toThrow(/Body is not signed/);
    await expect(ask(good.replace(body, `<s:Body u:Id="body">${FORGED}${body}</s:Body>`))).rejects.toThrow(
      /altered: its Body/,
    );
  });

  test('a part of the Body may be signed too, and does not stand for a part that was removed', async () => {
    const body = '<Balance xmlns="urn:shop" id="ts"><Amount u:Id="a">100</Amount></Balance>';
    const reply = signReply(draftReply({ body }), { ids: ['ts', 'body', 'a'] });
    expect(await amountsIn(ask(reply))).toEqual([100]);
    await expect(ask(reply.replace(elementOf(reply, 'u:Timestamp'), ''))).rejects.toThrow(/altered/);
  });
});

describe("another's signature", () => {
  const good = signReply();
  const signature = elementOf(good, 'Signature');
  const gateways = [
    ['ECDSA', signature.replace('rsa-sha256', 'ecdsa-sha256')],
    ['HMAC', signature.replace('rsa-sha256', 'hmac-sha256')],
    ['SHA-1', signature.replace('2001/04/xmldsig-more#rsa-sha256', '2000/09/xmldsig#rsa-sha1')],
    ['another canonicalization', signature.replace('xml-exc-c14n#', 'other')],
    ['no value', signature.replace(elementOf(good, 'SignatureValue'), '')],
  ];

  test.each(gateways)('with %s is passed over, and never does instead', async (_, other) => {
    expect(await amountsIn(ask(inSecurity(good, other)))).toEqual([100]);
    expect(await amountsIn(ask(good.replace(signature, other + signature)))).toEqual([100]);
    await expect(ask(good.replace(signature, other))).rejects.toMatchObject({ name: 'SecurityError' });
    await expect(ask(inSecurity(good, other).replace('>100<', '>999<'))).rejects.toThrow(/altered: its Body/);
  });

  test('makes nothing signed', async () => {
    const plugins = [sign(server), sign({ ...elliptic, headers: ['Amount'] })];
    const reply = await shop({ plugins, soapHeaders: { Amount: 999 } }).envelope('Balance', { Amount: 100 });
    expect(await amountsIn(ask(reply))).toEqual([100]);
  });
});

describe('a SignatureConfirmation', () => {
  const confirming =
    (valueFor, ids = ['body', 'c']) =>
    ({ text }) => {
      const value = valueFor(textOf(text, 'SignatureValue'));
      const security = `<SignatureConfirmation xmlns="${WSSE11}" u:Id="c"${value ? ` Value="${value}"` : ''}/>`;
      return signReply(draftReply({ security }), { ids });
    };
  const signing = [sign(client)];
  const required = { confirmation: 'required' };
  const [same, other, none] = [(value) => value?.replace(/.{64}/g, '$&&#10;'), () => 'AAAA', () => undefined];

  test("is accepted if it is for the request's signature, or for none", async () => {
    expect(await amountsIn(ask(confirming(same), required, signing))).toEqual([100]);
    expect(await amountsIn(ask(confirming(none), required))).toEqual([100]);
  });

  test('is refused if it is for another request, signed or not, unless it is ignored', async () => {
    for (const [answer, plugins] of [
      [confirming(other), signing],
      [confirming(other, ['body']), signing],
      [confirming(none), signing],
      [confirming(other), []],
    ]) {
      await expect(ask(answer, {}, plugins)).rejects.toThrow(/answers another request.*confirmation: 'ignored'/);
    }
    expect(await amountsIn(ask(confirming(other), { confirmation: 'ignored' }, signing))).toEqual([100]);
  });

  test('that is required must be there, and signed', async () => {
    for (const answer of [signReply(), confirming(same, ['body'])]) {
      await expect(ask(answer, required, signing)).rejects.toThrow(/lacks a signed SignatureConfirmation/);
    }
  });
});

test.each([
  ['a line end', '1\n\n0', '1\r<!---->\n0'],
  ['the end of a CDATA section', ']]&gt;', ']]<!---->>'],
  ['a comment', '&lt;!--x-->', '<![CDATA[<!--x-->]]>'],
])('taking a comment out does not make or lose %s', async (_, signed, sent) => {
  const good = signReply(draftReply({ body: `<R>${signed}</R>` }));
  const text = async (reply) => (await ask(reply)).one('.', xs.string);
  expect(await text(good.replace(elementOf(good, 'R'), `<R>${sent}</R>`))).toBe(await text(good));
});

test('a huge Header is refused before it is searched', async () => {
  await expect(ask(inHeader(signReply(), '<a/>'.repeat(100_000)))).rejects.toThrow(/too costly.*Header/);
});
