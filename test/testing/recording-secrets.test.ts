import { writeFileSync } from 'node:fs';
import { xs } from 'soap-hydra';
import { addressing, sign, timestamp, usernameToken, verify } from 'soap-hydra/security';
import { UnmatchedRequestError } from 'soap-hydra/testing';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { authority, client, draftReply, server, signReply, textOf, WSA } from '../security/support.js';
import { serve } from '../support/server.js';
import { array, member, response, struct } from '../xmlrpc/support.js';
import { envelope, soap, studio, xmlRpc } from './support.js';

afterEach(() => void vi.useRealTimers());

test('no secret is saved, and a replay needs none of them', async () => {
  const content =
    '<Note>pw-body, pw-basic and pw-listed are wrong</Note><ApiKey>pw-reply</ApiKey><Pin>918273</Pin>' +
    '<PasswordExpired>false</PasswordExpired><NextPageToken>page-2</NextPageToken><P name="secret" value="pw-pair"/>' +
    '<Inner>&lt;a&gt;&lt;Password&gt;pw-inner&lt;/Password&gt;&lt;/a&gt;</Inner><!-- pw-body -->';
  const headers = { 'set-cookie': 'sid=pw-cookie; Path=/', 'x-auth-token': 'pw-header' };
  const { url } = await serve((_request, reply) => reply.writeHead(200, headers).end(envelope(content)));
  const { run, saved } = studio({ keep: ['NextPageToken'], logger: { debug() {}, warn() {} } });
  const call = (mode, pw: string) =>
    soap(run(mode, { secrets: [`${pw}-listed`, undefined] }), {
      endpoint: `${url}/${pw}-listed?apikey=${pw}-query`,
      auth: { type: 'basic', username: 'ann', password: `${pw}-basic` },
      redact: ['Iban'],
    }).call('Get', { Password: `${pw}-body`, Iban: `${pw}-named`, '@token': `${pw}-attribute`, Id: 7 });

  expect((await call('missing', 'pw')).one('ApiKey', xs.string)).toBe('pw-reply');
  expect(saved()).not.toMatch(/pw-|918273/);
  const reply = await call('off', 'other');
  expect(reply.toObject()).toMatchObject({ ApiKey: '[redacted]', PasswordExpired: 'false', NextPageToken: 'page-2' });
  expect(reply.one('Pin', xs.int)).toBe(0);
});

test('a call that was recorded with credentials replays without any', async () => {
  const { url } = await serve((_request, reply) => reply.end('ok'));
  const { run } = studio();
  await run('missing').get(url, { auth: { type: 'basic', username: 'ann', password: 'pw-1' } });
  expect(String((await run('off').get(url)).body)).toBe('ok');
});

test('JSON and forms are redacted too', async () => {
  const { url } = await serve((_request, reply) => reply.end('{"access_token":"pw-1","expires_in":60}'));
  const { run, saved } = studio();
  await run('missing').post(url, { body: 'grant_type=a&client_secret=pw-2' });
  expect(saved()).not.toContain('pw-');
  const { body } = await run('off').post(url, { body: 'grant_type=a&client_secret=other' });
  expect(JSON.parse(String(body))).toEqual({ access_token: '[redacted]', expires_in: 60 });
});

describe('XML-RPC', () => {
  async function shop() {
    const { url } = await serve(({ text }, reply) => {
      const sku = /SKU-\d/.exec(text)?.[0];
      reply.end(
        response(sku ? struct(member('sku', sku), member('secret', '<base64>cHctYg==</base64>')) : 'pw-session'),
      );
    });
    return async (hydra, password: string, skus = ['SKU-1', 'SKU-2']) => {
      const service = xmlRpc(hydra, { endpoint: url });
      const session = await service.call('login', ['ann', password, { apiKey: `${password}-key` }]);
      return Promise.all(skus.map((sku) => service.call('stock.get', [session, sku])));
    };
  }

  test('unnamed strings are fingerprints, which still tell calls apart', async () => {
    const work = await shop();
    const { run, saved } = studio();
    await work(run('missing'), 'pw-password');
    expect(saved()).not.toMatch(/pw-|>ann<|cHctYg/);
    expect(await work(run('off'), 'pw-password', ['SKU-2', 'SKU-1'])).toMatchObject([
      { sku: 'SKU-2' },
      { sku: 'SKU-1' },
    ]);
    await expect(work(run('off'), 'pw-password', ['SKU-3'])).rejects.toThrow(UnmatchedRequestError);
  });

  test('with the password listed, the rest can be shown, and CI can use another', async () => {
    const work = await shop();
    const { run, saved } = studio({ showParams: true });
    await work(run('missing', { secrets: ['pw-password'] }), 'pw-password');
    expect(saved()).not.toContain('pw-');
    expect(saved()).toContain('<string>ann</string>');
    expect(await work(run('off', { secrets: ['a'] }), 'a')).toHaveLength(2);
  });

  test('a token is hidden when a login gives it in a list, or in a multicall', async () => {
    const { url } = await serve((_request, reply) => reply.end(response(array(array(array('OK', 'pw-session'))))));
    const { run, saved } = studio();
    const login = (hydra) => xmlRpc(hydra, { endpoint: url }).multicall([{ method: 'auth.login' }]);
    await login(run('missing'));
    expect(saved()).not.toContain('pw-');
    expect(await login(run('off'))).toMatchObject([{ value: ['OK', '[redacted]'] }]);
  });

  test('a token from a recording is never sent to the server', async () => {
    const work = await shop();
    const { run } = studio();
    await work(run('missing'), 'pw-password');
    await expect(work(run('missing'), 'pw-password', ['SKU-3'])).rejects.toThrow(/SOAP_HYDRA_RECORD=all/);
  });
});

describe('a handshake replays in any order', () => {
  const NTLM_CHALLENGE = Buffer.alloc(52);
  NTLM_CHALLENGE.write('NTLMSSP\0\x02');
  NTLM_CHALLENGE.writeUInt32LE(0x00880201, 20);
  NTLM_CHALLENGE.write('\x04\0\x04\0\x30', 40);

  test.each([
    ['digest', (sent = '') => (sent ? undefined : 'Digest realm="r", nonce="n", qop="auth"')],
    [
      'ntlm',
      (sent = '') => (sent.startsWith('NTLM TlRMTVNTUAAD') ? undefined : `NTLM ${NTLM_CHALLENGE.toString('base64')}`),
    ],
  ])('%s', async (type, challengeFor) => {
    const { url, requests } = await serve(({ headers, text }, reply) => {
      const challenge = challengeFor(headers.authorization);
      if (challenge) reply.writeHead(401, { 'www-authenticate': challenge }).end();
      else reply.end(envelope(`<Id>${textOf(text, 'Id')}</Id>`));
    });
    const { run, saved } = studio();
    const ask = async (hydra, ids: number[], auth: unknown = { type, username: 'ann', password: 'pw-1' }) => {
      for (const Id of ids)
        expect((await soap(hydra, { endpoint: url, auth }).call('Get', { Id })).one('Id', xs.int)).toBe(Id);
    };
    await ask(run('missing'), [1, 2]);
    const sent = requests.length;
    await ask(run('off'), [2, 1]);
    expect(requests).toHaveLength(sent);
    expect(saved()).not.toMatch(/response=|TlRMTVNTUAAD/);
  });
});

test('signed and addressed calls replay a year on, and the reply still verifies', async () => {
  const { url } = await serve(({ text }, reply) => {
    const header = `<a:RelatesTo xmlns:a="${WSA}" u:Id="to">${textOf(text, 'MessageID')}</a:RelatesTo>`;
    const body = '<Balance xmlns="urn:shop"><Amount>100</Amount></Balance>';
    const secret = '<Session xmlns="urn:shop" u:Id="more"><Pin>918273</Pin></Session>';
    reply.end(signReply(draftReply({ header: header + secret, body }), { ids: ['ts', 'body', 'to', 'more'] }));
  });
  const { run, saved, paths } = studio();
  const call = (hydra, password: string, keys = client) => {
    const token = usernameToken({ username: 'ann', password, passwordType: 'digest' });
    const plugins = [
      addressing({ relatesTo: 'required' }),
      token,
      timestamp(),
      sign(keys),
      verify({ certificate: server.certificate }),
    ];
    return soap(hydra, { endpoint: url, action: 'urn:get', plugins }).call('GetBalance', { Account: 1 });
  };
  await call(run('missing'), 'pw-1');
  expect(saved()).not.toContain('918273');
  vi.setSystemTime(Date.now() + 365 * 86_400_000);
  expect((await call(run('off'), 'other', authority)).one('Amount', xs.int)).toBe(100);
  writeFileSync(paths()[0], saved().replace('>100<', '>999<'));
  await expect(call(run('off'), 'pw-1')).rejects.toThrow(/altered/);
});

test('a Key is hidden, and still tells one request from another', async () => {
  const { url } = await serve(({ text }, reply) =>
    reply.end(envelope(`<Price>${text.includes('sku-a') ? 10 : 99}</Price>`)),
  );
  const { run, saved } = studio();
  const price = async (hydra, Key, secret = 'pw-1') =>
    (await soap(hydra, { endpoint: url }).call('Get', { Key, Credential: { Key: secret } })).one('Price', xs.int);
  const recording = run('missing');
  expect([await price(recording, 'sku-a'), await price(recording, 'sku-b')]).toEqual([10, 99]);
  expect(saved()).not.toMatch(/sku-|pw-/);
  const replay = run('off');
  expect([await price(replay, 'sku-b', 'other'), await price(replay, 'sku-a')]).toEqual([99, 10]);
  await expect(price(replay, 'sku-c')).rejects.toThrow(UnmatchedRequestError);
});

test("a proxy's login is not saved where a reply repeats it", async () => {
  const { url, requests } = await serve(({ headers }, reply) =>
    reply.end(envelope(`<Seen>${headers['proxy-authorization']}</Seen>`)),
  );
  const { run, saved } = studio();
  const proxy = url.replace('//', '//ann:pw-proxy@');
  await soap(run('missing'), { endpoint: `${url}/soap`, proxy }).call('Get');
  const sent = requests[0].headers['proxy-authorization'].replace('Basic ', '');
  expect(saved()).toContain('<Seen>');
  expect(saved()).not.toContain(sent);
});
