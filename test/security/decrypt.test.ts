import { HttpError, LimitError, SecurityError, SoapFault, xs } from 'soap-hydra';
import { decrypt, verify } from 'soap-hydra/security';
import { describe, expect, test } from 'vitest';
import {
  AWKWARD,
  AWKWARD_XML,
  client,
  draftReply,
  elementOf,
  encryptedReply,
  FAULT,
  include,
  multipartReply,
  plainReply,
  sealed,
  server,
  shopWith,
  signReply,
  timestampXml,
  WSSE11,
  XENC,
} from './support.js';

const BALANCE = '<Balance xmlns="urn:shop"><Amount>100</Amount></Balance>';
const FORGED = BALANCE.replace('100', '999');
const decrypting = (options = {}) => decrypt({ privateKey: client.privateKey, ...options });
const own = decrypting();
const trusting = verify({ certificate: server.certificate });
const serviceFor = async (answer, plugins = [own], options = {}) =>
  (await shopWith(answer, { plugins, ...options })).service;
const ask = async (answer, plugins?, options?) => (await serviceFor(answer, plugins, options)).call('Get');
const amountOf = async (asking) => (await asking).one('//Amount', xs.int);
async function streamed(answer, plugins) {
  const amounts = [];
  for await (const amount of (await serviceFor(answer, plugins)).stream('Get', {}, 'Amount', xs.int))
    amounts.push(amount);
  return amounts;
}

const amount = sealed('<Amount>100</Amount>');
const session = sealed('<Session xmlns="urn:shop">7</Session>');
const inBalance = (content) => `<Balance xmlns="urn:shop">${content}</Balance>`;
const hiddenBlock = `<EncryptedHeader xmlns="${WSSE11}" u:Id="h">${session.data}</EncryptedHeader>`;
const KINDS = [
  ['its Body', encryptedReply()],
  ['its Body, with the key inside', plainReply(sealed(BALANCE).withOwnKey)],
  ['one element', draftReply({ security: amount.key, body: inBalance(amount.data) })],
  ['an EncryptedHeader', draftReply({ security: session.key, header: hiddenBlock })],
  ['a header block, as in WS-Security 1.0', draftReply({ security: session.key, header: session.data })],
];

describe.each(KINDS)('a reply with %s encrypted', (_, reply) => {
  test('is read, by call() and stream()', async () => {
    expect(await amountOf(ask(reply))).toBe(100);
    expect(await streamed(reply, [own])).toEqual([100]);
  });

  test('is refused without decrypt(), by call(), stream() and verify()', async () => {
    for (const read of [() => ask(reply, []), () => streamed(reply, []), () => ask(reply, [trusting])]) {
      await expect(read()).rejects.toMatchObject({
        name: 'SecurityError',
        message: expect.stringMatching(/Add decrypt\(/),
      });
    }
  });
});

test('the plain text inherits its prefixes, and may have a declaration', async () => {
  const { key, data } = sealed(`\uFEFF<?xml version="1.0"?><t:R><t:Note>${AWKWARD_XML}</t:Note></t:R>`, {
    mode: 'cbc',
  });
  const reply = await ask(draftReply({ security: key, body: data, root: ' xmlns:t="urn:shop"' }));
  expect(reply.one('tns:Note', xs.string)).toBe(AWKWARD);
});

test('a value keeps the U+FEFF that it begins with', async () => {
  const { key, data } = sealed('\uFEFFa,b');
  const reply = await ask(draftReply({ security: key, body: inBalance(`<Note>${data}</Note>`) }));
  expect(reply.one('Note', xs.string)).toBe('\uFEFFa,b');
});

test("an EncryptedData that no header lists is the application's, unless it is for our key", async () => {
  const theirs = plainReply(inBalance(`<Amount>100</Amount>${sealed('<a/>', { to: server }).withOwnKey}`));
  for (const plugins of [[], [own]]) {
    expect((await ask(theirs, plugins)).all('//*[local-name()="CipherValue"]', xs.base64)).toHaveLength(2);
    expect(await streamed(theirs, plugins)).toEqual([100]);
  }
  expect(await amountOf(ask(plainReply(inBalance(amount.withOwnKey))))).toBe(100);
});

test("a plugin of the user's own may do the decrypting", async () => {
  const mine = {
    ingress: (message) =>
      void Object.assign(message, { xml: message.xml.replace(amount.data, '<Amount>100</Amount>') }),
  };
  expect(await amountOf(ask(KINDS[2][1], [mine]))).toBe(100);
  expect(await amountOf(ask(encryptedReply(), [{ ingress: (message) => own.ingress(message) }]))).toBe(100);
});

test('any of several keys may fit, of ours and of the reply', async () => {
  const other = decrypting({ privateKey: server.privateKey });
  expect(await amountOf(ask(encryptedReply(), [other, own]))).toBe(100);
  const { key, data } = sealed(BALANCE);
  expect(await amountOf(ask(draftReply({ security: sealed('', { to: server }).key + key, body: data })))).toBe(100);
});

test('every failure is the same error', async () => {
  const flip = (at, bits = 1) => ({
    alter: (bytes) => bytes.map((byte, index) => (index === (at + bytes.length) % bytes.length ? byte ^ bits : byte)),
  });
  const cut = (end) => ({ alter: (bytes) => bytes.subarray(0, end) });
  const good = encryptedReply();
  const replies = [
    encryptedReply(BALANCE, { to: server }),
    ...[flip(0), flip(20), flip(-1), cut(-4), cut(14), cut(0)].map((how) => encryptedReply(BALANCE, how)),
    // The padding is too long, the first character is no `<`, or the last block is cut.
    ...[flip(-17, 0x40), flip(1, 0x40), cut(-1), cut(16)].map((how) =>
      encryptedReply(BALANCE, { mode: 'cbc', ...how }),
    ),
    encryptedReply(Buffer.from([0x3c, 0x61, 0x3e, 0xff, 0x3c, 0x2f, 0x61, 0x3e])),
    ...['<a>', '<p:a/>', '&b;', '<!DOCTYPE a><a/>', `</s:Body><s:Body>${FORGED}`].map((text) => encryptedReply(text)),
    good.replace('<e:CipherValue>', '$&AAAA'),
    good.replace(/(.*<e:CipherValue>)/, '$1!'),
    good.replace(/<e:EncryptedKey.*EncryptedKey>/, ''),
    good.replace('aes256', 'aes128'),
  ];
  const service = await serviceFor((_, number) => replies[number - 1]);
  const outcomes = new Set();
  for (const _ of replies) {
    const error = await service.call('Get').catch((thrown) => thrown);
    outcomes.add(JSON.stringify([error.name, error.message, error.cause, Object.keys(error)]));
  }
  expect([...outcomes]).toEqual([expect.stringMatching(/^\["SecurityError","The reply cannot be decrypted.*",null,/)]);
});

test('two plain texts cannot hide what stands between them', async () => {
  const [opening, closing] = [sealed('<!--', { id: 'a' }), sealed('-->', { id: 'b' })];
  const body = inBalance(`${opening.data}<Amount>100</Amount>${closing.data}`);
  await expect(ask(draftReply({ security: opening.key + closing.key, body }))).rejects.toThrow(/cannot be decrypted/);
});

test.each([
  ['a cipher', ['aes256-gcm', 'camellia'], /the algorithm ".*camellia", which decrypt\(\) does not have/],
  ['a key transport', ['rsa-oaep-mgf1p', 'kw-aes256'], /the key transport ".*kw-aes256"/],
  [
    'a mask',
    [
      'mgf1p"/>',
      `mgf1p"><DigestMethod xmlns="http://www.w3.org/2000/09/xmldsig#" Algorithm="${XENC}sha256"/></e:EncryptionMethod>`,
    ],
    /same hash for both/,
  ],
])('%s that we lack is named', async (_, [from, to], message) => {
  await expect(ask(encryptedReply().replace(from, to))).rejects.toThrow(message);
});

test('an attachment that is encrypted by reference is never taken for its content', async () => {
  const data = session.data.replace(/<e:CipherValue>.*CipherValue>/, '<e:CipherReference URI="cid:a"/>');
  const reply = multipartReply(draftReply({ security: session.key + data }), { a: session.bytes });
  await expect(ask(reply, [])).rejects.toThrow(/is encrypted/);
  await expect(ask(reply)).rejects.toThrow(/SOAP with Attachments/);
});

test('algorithms and required narrow what is accepted', async () => {
  const strict = [decrypting({ algorithms: ['aes-256-gcm'], required: true })];
  expect(await amountOf(ask(encryptedReply(), strict))).toBe(100);
  await expect(ask(encryptedReply(BALANCE, { mode: 'cbc' }), strict)).rejects.toThrow(
    /'aes-256-cbc', which is not among/,
  );
  expect(await amountOf(ask(plainReply(BALANCE)))).toBe(100);
  await expect(ask(plainReply(BALANCE), strict)).rejects.toThrow(/not encrypted.*required/);
  await expect(ask({ status: 500, body: plainReply(FAULT) }, strict)).rejects.toThrow(SoapFault);
  await expect(ask({ status: 503, body: '<html>Busy' }, strict)).rejects.toThrow(HttpError);
  expect((await ask({ status: 202, body: '' }, strict)).isEmpty).toBe(true);
});

test('an encrypted fault is thrown as one', async () => {
  const fault = { status: 500, body: encryptedReply(FAULT) };
  await expect(ask(fault)).rejects.toThrow(SoapFault);
  await expect(ask(fault, [])).rejects.toThrow(SecurityError);
  await expect(ask(fault, [own, trusting])).rejects.toThrow(
    /not signed. Unverified, it says "Client: No such account"/,
  );
});

test('the limits apply to the plain text', async () => {
  const nested = (depth) => encryptedReply('<a>'.repeat(depth) + '</a>'.repeat(depth));
  expect((await ask(nested(8), [own], { maxDepth: 10 })).isEmpty).toBe(false);
  await expect(ask(nested(9), [own], { maxDepth: 10 })).rejects.toThrow(/more than 10 deep/);
  await expect(ask(encryptedReply('<a/>'.repeat(200)), [own], { maxNodes: 150 })).rejects.toThrow(LimitError);
});

test('a reply cannot make unbounded work', async () => {
  const keys = Array.from({ length: 257 }, (_, n) =>
    amount.key.replace(/(?<=CipherValue>).{4}/, `${n}`.padStart(4, 'A')),
  );
  await expect(ask(draftReply({ security: keys.join(''), body: amount.data }))).rejects.toThrow(
    /over 256 encrypted keys/,
  );
  const some = draftReply({ security: keys.slice(0, 17).join(''), body: amount.data });
  await expect(ask(some)).rejects.toThrow(/one part has over 16 keys/);
  let body = BALANCE;
  for (let layer = 0; layer < 9; layer += 1) body = sealed(body).withOwnKey;
  await expect(ask(plainReply(body))).rejects.toThrow(/over 8 layers/);
});

test('ciphertext may come as an MTOM attachment, once', async () => {
  const { key, data, bytes } = sealed(BALANCE);
  const optimized = data.replace(bytes.toString('base64'), include('a'));
  const signed = signReply(draftReply({ security: key, body: data }), { ids: ['body'] }).replace(
    bytes.toString('base64'),
    include('a'),
  );
  for (const plugins of [[own], [own, trusting]]) {
    const reply = await ask(multipartReply(signed, { a: bytes }), plugins);
    expect([reply.one('Amount', xs.int), reply.attachments]).toEqual([100, []]);
  }
  const twice = draftReply({ security: key, body: optimized + optimized });
  await expect(ask(multipartReply(twice, { a: bytes }))).rejects.toThrow(/cannot be decrypted/);
});

test('a cache store sees only ciphertext, and a cached reply is decrypted again', async () => {
  const entries = new Map();
  const options = {
    idempotent: true,
    cache: { store: { get: (key) => entries.get(key), set: (key, value) => entries.set(key, value) } },
  };
  const service = await serviceFor(encryptedReply(), [own], options);
  await service.call('Get');
  const reply = await service.call('Get');
  expect([reply.response.cached, reply.one('Amount', xs.int)]).toEqual([true, 100]);
  expect([...entries.values()].map((entry) => atob(JSON.parse(entry).body))).toEqual([
    expect.not.stringContaining('Amount'),
  ]);
});

describe('with verify()', () => {
  const signedFirst = (hidden = BALANCE, sealing = {}, signing = {}) => {
    const { key, data } = sealed(hidden, sealing);
    return signReply(draftReply({ body: BALANCE }), signing)
      .replace(BALANCE, data)
      .replace('<u:Timestamp', `${key}$&`);
  };
  const encryptedFirst = signReply(encryptedReply(), { ids: ['body'] });
  const both = [trusting, own];

  test('either order is undone, in stream() too, and by each verify()', async () => {
    for (const reply of [signedFirst(), encryptedFirst]) {
      expect(await streamed(reply, both)).toEqual([100]);
      expect(await amountOf(ask(reply, [own, trusting, verify({ certificate: server.certificate })]))).toBe(100);
    }
  });

  test('anyone can encrypt for us, so that proves nothing', async () => {
    await expect(ask(encryptedReply(FORGED), both)).rejects.toThrow(/not signed/);
    await expect(ask(signedFirst(FORGED), both)).rejects.toThrow(/altered: its Body/);
    const swapped = encryptedReply(FORGED).replace(
      '</o:Security>',
      `${/<Signature.*Signature>/s.exec(encryptedFirst)}$&`,
    );
    await expect(ask(swapped, both)).rejects.toThrow(/altered: its Body/);
  });

  describe('under CBC', () => {
    const cbc = { mode: 'cbc' };
    const withIv = (at, bits) => ({
      ...cbc,
      alter: (bytes) => bytes.map((byte, i) => (i === at ? byte ^ bits : byte)),
    });
    // The first keeps the text well-formed, since it turns `xmlns` into the attribute `ymlns`.
    const [harmless, breaking] = [withIv(9, 1), withIv(1, 0x40)];
    const unsigned = (reply) => reply.replace(elementOf(reply, 'Signature'), '');
    const hidingSignature = (reply) => {
      const { key, data } = sealed(elementOf(reply, 'Signature'), { ...cbc, id: 'signature' });
      return reply.replace(elementOf(reply, 'Signature'), key + data);
    };
    const failure = (reply) => ask(reply, both).then(() => 'accepted', String);

    test.each([
      ['signed', (how) => signedFirst(BALANCE, how)],
      ['with its signature encrypted', (how) => hidingSignature(signedFirst(BALANCE, how))],
      ['with its signature taken out', (how) => unsigned(signedFirst(BALANCE, how))],
      ['unsigned, with an error status', (how) => ({ status: 500, body: encryptedReply(BALANCE, how) })],
    ])('a reply %s does not show whether its altered text is well-formed', async (_, reply) => {
      expect(await failure(reply(breaking))).toMatch(/^SecurityError: The reply cannot be decrypted/);
      expect(await failure(reply(harmless))).toBe(await failure(reply(breaking)));
    });

    test('a readable signature is judged before anything is decrypted', async () => {
      const sha1 = { algorithm: 'http://www.w3.org/2000/09/xmldsig#rsa-sha1' };
      for (const how of [cbc, harmless, breaking]) {
        expect(await failure(signedFirst(BALANCE, how, { keys: client }))).toMatch(/made with another key/);
        expect(await failure(signedFirst(BALANCE, how, sha1))).toMatch(/uses SHA-1/);
      }
    });

    test('a sound reply is read, and so is a fault that may be unsigned', async () => {
      expect(await amountOf(ask(hidingSignature(signedFirst(BALANCE, cbc)), both))).toBe(100);
      const fault = { status: 500, body: encryptedReply(FAULT, cbc) };
      expect(await failure(fault)).toMatch(/cannot be decrypted.*allowUnsigned/);
      const lenient = verify({ certificate: server.certificate, allowUnsigned: ['faults'] });
      await expect(ask(fault, [own, lenient])).rejects.toThrow(SoapFault);
    });
  });

  test('a token that was encrypted and then signed is judged like a readable one', async () => {
    const hiding = (token, ids = ['data', 'body']) => {
      const { key, data } = sealed(token);
      return signReply(draftReply({ security: key + data }), { ids });
    };
    const strict = [
      own,
      verify({ certificate: server.certificate, requireTimestamp: true, allowUnsigned: ['headers'] }),
    ];
    expect(await amountOf(ask(hiding(timestampXml()), strict))).toBe(100);
    await expect(ask(hiding(timestampXml(), ['body']), strict)).rejects.toThrow(/no signed Timestamp/);
    await expect(ask(hiding(timestampXml(-9000, -1000)), both)).rejects.toThrow(/expired/);
    const confirmation = `<SignatureConfirmation xmlns="${WSSE11}" Value="AAAA"/>`;
    await expect(ask(hiding(confirmation), both)).rejects.toThrow(/answers another request/);
  });

  test('signed ciphertext cannot be moved into the Security header, or out of it', async () => {
    const signing = { ids: ['data', 'body'] };
    const block = signReply(draftReply({ header: session.data, security: session.key }), signing);
    expect((await ask(block, both)).header.one('Session', xs.int)).toBe(7);
    const movedIn = block.replace(session.data, '').replace(session.key, `$&${session.data}`);
    await expect(ask(movedIn, both)).rejects.toThrow(/rearranged.*Session/);
    const { key, data } = sealed(timestampXml(-9000, -1000));
    const token = signReply(draftReply({ security: key + data }), signing);
    const movedOut = token.replace(data, '').replace('<s:Header>', `$&${data}`);
    await expect(ask(movedOut, both)).rejects.toThrow(/rearranged.*Timestamp/);
  });

  test('taking the key out does not hide a signed element', async () => {
    const reply = signReply(KINDS[2][1], { ids: ['body'] });
    expect(await amountOf(ask(reply, both))).toBe(100);
    await expect(ask(reply.replace(amount.key, ''), both)).rejects.toThrow(/cannot be decrypted/);
  });

  test('an unsigned header block is removed, though it came encrypted', async () => {
    const { key, data } = sealed(FORGED, { id: 'extra' });
    for (const reply of [signedFirst(), encryptedFirst]) {
      const added = reply.replace('<s:Header>', `$&${data}`).replace('</o:Security>', `${key}$&`);
      expect((await ask(added, both)).all('//Amount', xs.int)).toEqual([100]);
    }
  });
});
