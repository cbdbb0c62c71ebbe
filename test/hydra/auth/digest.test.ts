import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { challengesOf } from '../../../src/hydra/messages/credentials/challenges.js';
import { digestCredentials, digestSession } from '../../../src/hydra/messages/credentials/digest.js';
import { serve } from '../../support/server.js';
import { reply, testHydra } from '../support.js';

const auth = { type: 'digest', username: 'Zoë', password: 'pä"ss' };
const refusal = (header) => ({ headers: { 'www-authenticate': header } });

/** Checks answers by the formulas of RFC 7616. */
async function digestServer(algorithm: string, qop?: string) {
  const state = { nonce: 'one', nextNonce: undefined };
  const name = algorithm.replace('-sess', '').replace('SHA-', 'sha');
  const hash = (text) => createHash(name).update(text).digest('hex');
  const server = await serve(({ method, url, headers, text }, response) => {
    const field = (key) => new RegExp(`\\b${key}="?([^",]*)`).exec(headers.authorization)?.[1];
    const [nonce, cnonce] = [field('nonce'), field('cnonce')];
    const login = hash(`${auth.username}:a, "b":${auth.password}`);
    const secret = algorithm.endsWith('-sess') ? hash(`${login}:${nonce}:${cnonce}`) : login;
    const subject = hash(qop === 'auth-int' ? `${method}:${url}:${hash(text)}` : `${method}:${url}`);
    const right =
      field('response') === hash([secret, nonce, ...(qop ? [field('nc'), cnonce, qop] : []), subject].join(':'));
    if (right && nonce === state.nonce) {
      state.nonce = state.nextNonce ?? state.nonce;
      if (state.nextNonce) response.setHeader('Authentication-Info', `nextnonce="${state.nonce}"`);
      return response.end(field('nc'));
    }
    const challenge = `Digest realm="a, \\"b\\"", nonce="${state.nonce}", algorithm=${algorithm}, stale=${right}`;
    response.writeHead(401, { 'WWW-Authenticate': qop ? `${challenge}, qop="${qop}"` : challenge }).end();
  });
  return { ...server, state };
}

describe('Digest', () => {
  test.each([
    ['MD5', '8ca523f5e9506fed4657c9700eebdbec'],
    ['SHA-256', '753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1'],
  ])('gives the %s answer of the example in RFC 7616', (algorithm, answer) => {
    const request = { method: 'GET', target: { path: '/dir/index.html' } };
    const nonce = '7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v';
    const challenge = `Digest realm="http-auth@example.org", qop="auth, auth-int", algorithm=${algorithm}, nonce="${nonce}"`;
    const session = {
      ...digestSession(refusal(challenge), request),
      clientNonce: 'f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ',
    };
    expect(digestCredentials(session, { username: 'Mufasa', password: 'Circle of Life' }, request)).toContain(answer);
  });

  test.each([
    ['MD5', 'auth'],
    ['MD5', undefined],
    ['MD5-sess', 'auth'],
    ['SHA-256', 'auth'],
    ['SHA-256', 'auth-int'],
    ['SHA-512-256', 'auth'],
  ])('%s with qop %s is challenged once for many calls', async (algorithm, qop) => {
    const { url, requests } = await digestServer(algorithm, qop);
    const hydra = testHydra({ auth });
    expect((await hydra.post(`${url}/a?b=c`, { body: 'é' })).ok).toBe(true);
    expect((await hydra.get(url)).text()).toBe(qop ? '00000002' : '');
    expect(requests).toHaveLength(3);
  });

  test('recovers from a stale nonce, and takes the next one when it is offered', async () => {
    const { url, requests, state } = await digestServer('MD5', 'auth');
    const hydra = testHydra({ auth });
    await hydra.get(url);
    Object.assign(state, { nonce: 'two', nextNonce: 'three' });
    expect([(await hydra.get(url)).ok, (await hydra.get(url)).ok, requests.length]).toEqual([true, true, 5]);
  });

  test('tries a wrong password once, and refuses a body that cannot be sent twice', async () => {
    const { url, requests } = await digestServer('MD5', 'auth');
    expect((await testHydra({ auth: { ...auth, password: 'x' } }).get(url)).status).toBe(401);
    await expect(testHydra({ auth }).post(url, { body: Readable.from(['x']) })).rejects.toThrow(
      /function that opens it/,
    );
    expect(requests).toHaveLength(2);
  });
});

test('challenges are told apart within one header and across several', () => {
  const headers = ['Negotiate, NTLM TlRM+/A==, Digest realm="Basic, x=1" , nonce = n', 'Basic realm=""'];
  expect(challengesOf(refusal(headers))).toEqual([
    { scheme: 'negotiate', parameters: new Map() },
    { scheme: 'ntlm', parameters: new Map(), token: 'TlRM+/A==' },
    { scheme: 'digest', parameters: new Map(Object.entries({ realm: 'Basic, x=1', nonce: 'n' })) },
    { scheme: 'basic', parameters: new Map([['realm', '']]) },
  ]);
});

describe('auto', () => {
  const offering = (offer, accepts = true) => {
    const sent = [];
    const transport = async ({ headers: { authorization } }) => {
      sent.push(authorization?.replace(/ .*?(algorithm=[\w-]+|$).*/, ' $1').trim());
      return authorization && accepts ? reply() : reply('', 401, { 'www-authenticate': offer });
    };
    return { sent, hydra: testHydra({ transport, auth: { ...auth, type: 'auto' } }) };
  };

  test.each([
    ['Basic realm=a', 'Basic'],
    ['Basic realm=a, Digest nonce=n, algorithm=MD5, Digest nonce=n, algorithm=SHA-256', 'Digest algorithm=SHA-256'],
    ['Digest nonce=n, algorithm=ROT13, Basic realm=a', 'Basic'],
    ['Basic realm=a, Digest nonce=n, NTLM, Negotiate', 'NTLM'],
  ])('from %s picks %s, and remembers it', async (offer, scheme) => {
    const { sent, hydra } = offering(offer);
    await hydra.get('http://a.test');
    await hydra.get('http://a.test');
    expect(sent).toEqual([undefined, scheme, scheme]);
  });

  test('does not try a refused password in a weaker scheme, nor one that is not offered', async () => {
    const refusing = offering('Basic realm=a, Digest nonce=n', false);
    const unknown = offering('Hawk');
    for (const { hydra } of [refusing, unknown]) expect((await hydra.get('http://a.test')).status).toBe(401);
    expect([refusing.sent, unknown.sent]).toEqual([[undefined, 'Digest'], [undefined]]);
  });
});
