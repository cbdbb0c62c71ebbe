import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { TimeoutError } from 'soap-hydra';
import { describe, expect, test, vi } from 'vitest';
import { serve } from '../../support/server.js';
import { range, testHydra } from '../support.js';

const accepting = (wanted?: string) =>
  serve(({ url, headers }, response) => {
    if (url === '/token') return response.end('new');
    response.writeHead(wanted && headers.authorization !== wanted ? 401 : 200).end(headers.authorization);
  });

describe('Basic', () => {
  test('goes with the first request, in UTF-8', async () => {
    const { url } = await accepting();
    const response = await testHydra().get(url, { auth: { type: 'basic', username: 'test', password: '123£' } });
    expect(response.text()).toBe('Basic dGVzdDoxMjPCow==');
  });

  test("a URL, a header and false are all nearer than the hydra's option", async () => {
    const { url } = await accepting();
    const hydra = testHydra({ auth: { type: 'bearer', token: 'far' } });
    const fromUrl = await hydra.get(url.replace('//', '//al:p%40ss@'));
    expect([fromUrl.text(), fromUrl.url]).toEqual([`Basic ${btoa('al:p@ss')}`, `${url}/`]);
    expect((await hydra.get(url, { headers: { Authorization: 'Own 1' } })).text()).toBe('Own 1');
    expect([(await hydra.get(url, { auth: false })).text(), (await hydra.get(url)).text()]).toEqual(['', 'Bearer far']);
  });

  test('refuses a user name that the server would misread', async () => {
    const auth = { type: 'basic', username: 'a:b', password: 'c' };
    await expect(testHydra({ auth }).get((await accepting()).url)).rejects.toThrow(/colon/);
  });
});

describe('Bearer', () => {
  test('fifty calls fetch one token and refresh it once', async () => {
    const { url } = await accepting('Bearer new');
    const token = vi.fn(({ refresh }) => sleep(5, refresh ? 'new' : 'old'));
    const hydra = testHydra({ auth: { type: 'bearer', token } });
    const responses = await Promise.all(range(50).map(() => hydra.post(url, { body: 'pay' })));
    expect(responses.every(({ ok }) => ok)).toBe(true);
    expect(token.mock.calls.flat()).toEqual([{ refresh: false }, { refresh: true }]);
  });

  test('a second 401 is the answer, and so is the first when the body cannot be sent again', async () => {
    const { url, requests } = await accepting('Bearer never');
    const hydra = testHydra({ auth: { type: 'bearer', token: () => 'wrong' } });
    expect([(await hydra.get(url)).status, requests.length]).toEqual([401, 2]);
    expect([(await hydra.post(url, { body: Readable.from(['x']) })).status, requests.length]).toEqual([401, 3]);
  });

  test('the source may use the same hydra, even with one slot', async () => {
    const { url } = await accepting('Bearer new');
    const token = async () => (await hydra.get(`${url}/token`, { auth: false })).text();
    const hydra = testHydra({ maxConcurrency: 1, auth: { type: 'bearer', token } });
    expect(await Promise.all(range(3).map(async () => (await hydra.get(url)).status))).toEqual([200, 200, 200]);
  });

  test.each([false, true])('a source that fails or hangs spoils no later call (cache: %s)', async (cache) => {
    const { url } = await accepting('Bearer new');
    const token = vi
      .fn()
      .mockRejectedValueOnce(new Error('login down'))
      .mockReturnValueOnce(new Promise(() => {}))
      .mockReturnValue('new');
    const hydra = testHydra({ cache, auth: { type: 'bearer', token } });
    await expect(hydra.get(url)).rejects.toThrow('login down');
    await expect(hydra.get(url, { timeout: 30 })).rejects.toThrow(TimeoutError);
    expect((await hydra.get(url)).ok).toBe(true);
  });
});

test('Negotiate without its package says what to install', async () => {
  const { url, requests } = await accepting();
  await expect(testHydra({ auth: { type: 'negotiate' } }).get(url)).rejects.toThrow(/npm install kerberos/);
  expect(requests).toEqual([]);
});
