import { CookieJar, LimitError, SecurityError } from 'soap-hydra';
import { expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { failureOf, job, reply, testHydra, textOf } from './support.js';

const redirecting = (status: number, location = '/new') =>
  serve(({ url, method, text }, response) =>
    url === '/' ? response.writeHead(status, { Location: location }).end() : response.end(`${method} ${url} ${text}`),
  );

test('are followed only on request', async () => {
  const { url } = await redirecting(302);
  expect((await testHydra().get(url)).status).toBe(302);
  expect(await testHydra().get(url, { redirects: true })).toMatchObject({
    status: 200,
    url: `${url}/new`,
    attempts: 1,
  });
  expect(await textOf((await testHydra().stream(url, { redirects: true })).body)).toBe('GET /new ');
});

test.each([
  [301, false, true],
  [307, false, true],
  [308, false, true],
  [302, true, true],
  [302, false, false],
  [303, true, false],
])(
  "a service's POST never becomes a GET: %i with idempotent %s is followed: %s",
  async (status, idempotent, followed) => {
    const { url } = await redirecting(status);
    const call = testHydra({ redirects: true, idempotent }).send(job(url));
    expect(await call.catch((error) => error.status)).toBe(followed ? 'POST /new <Lookup/>' : status);
  },
);

test('a plain POST takes a 303 as a GET', async () => {
  const { url, requests } = await redirecting(303, Buffer.from('/é').toString('latin1'));
  expect((await testHydra({ redirects: true }).post(url, { json: {} })).text()).toBe('GET /%C3%A9 ');
  expect(requests[1].headers).not.toHaveProperty('content-type');
});

test('credentials go to the same origin and a trusted one, and to no other', async () => {
  const other = await redirecting(200);
  const [away, home] = [await redirecting(302, `${other.url}/new`), await redirecting(302)];
  const cookies = new CookieJar();
  await cookies.set('s=hunter2', away.url);
  const headers = { 'X-Tenant-Code': 'hunter2', Accept: 'text/xml' };
  const hydra = testHydra({ redirects: true, cookies, headers, auth: { type: 'bearer', token: 'hunter2' } });
  await hydra.get(home.url);
  await hydra.get(away.url, { redirects: { trust: [other.url] } });
  await hydra.get(away.url);
  await hydra.get(away.url, { headers: { Authorization: 'hunter2', Cookie: 'a=hunter2' } });
  const secrets = ({ headers: sent }) => JSON.stringify(sent).split('hunter2').length - 1;
  expect([home.requests[1], ...other.requests].map(secrets)).toEqual([3, 3, 0, 0]);
  expect(other.requests[1].headers.accept).toBe('text/xml');
});

test('a body, which may hold credentials, does not go to another origin', async () => {
  const other = await redirecting(200);
  const { url } = await redirecting(307, `${other.url}/new`);
  await expect(testHydra({ redirects: true }).send(job(url))).rejects.toThrow(SecurityError);
  expect(other.requests).toEqual([]);
  expect(await testHydra({ redirects: { trust: [other.url] } }).send(job(url))).toBe('POST /new <Lookup/>');
});

test('an upgrade to https on one host is followed, and a downgrade is refused', async () => {
  const moving = (from, to) => {
    const transport = async ({ url, headers }) =>
      url === from ? reply('', 301, { location: to }) : reply(headers.authorization);
    return testHydra({ transport, redirects: true, auth: { type: 'bearer', token: 't' } }).get(from);
  };
  expect((await moving('http://a.test/', 'https://a.test/')).text()).toBe('Bearer t');
  await expect(moving('https://a.test/', 'http://a.test/')).rejects.toThrow(SecurityError);
  expect(await failureOf(moving('http://a.test/', 'mailto:al@a.test'))).toMatchObject({ code: 'BAD_RESPONSE' });
});

test('a loop ends at the limit', async () => {
  const { url, requests } = await redirecting(302, '/');
  await expect(testHydra({ redirects: { limit: 3 } }).get(url)).rejects.toThrow(LimitError);
  expect(requests).toHaveLength(4);
});
