import { readFile, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { CookieJar, ParseError, ValidationError } from 'soap-hydra';
import { afterEach, expect, test, vi } from 'vitest';
import { serve } from '../support/server.js';
import { failureOf, fixture, scratchFolder, testHydra } from './support.js';

afterEach(() => vi.useRealTimers());

const ERP = 'https://erp.example.com/soap';

const shop = () =>
  serve(({ url, headers }, response) => {
    const cookies = ['session=1; HttpOnly', 'admin=1; Path=/admin', 'foreign=1; Domain=example.com'];
    if (url === '/login') response.writeHead(302, { 'Set-Cookie': cookies, Location: '/' });
    response.end(headers.cookie ?? 'none');
  });

test('a jar keeps cookies by their rules, across redirects, and only for calls that use it', async () => {
  const { url } = await shop();
  const hydra = testHydra({ redirects: true });
  const cookies = new CookieJar();
  const sent = async (path, options) => (await hydra.get(url + path, options)).text();
  expect(await sent('/login', { cookies })).toBe('session=1');
  expect(await sent('/admin', { cookies, headers: { Cookie: 'session=mine' } })).toBe('session=mine; admin=1');
  expect([await sent('/login', {}), await sent('/', { cookies: new CookieJar() })]).toEqual(['none', 'none']);
  await cookies.clear();
  expect(await sent('/', { cookies })).toBe('none');
});

test('Max-Age runs out even while the cookie is in use', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  const jar = new CookieJar();
  await jar.set('a=1; Max-Age=10', ERP);
  vi.advanceTimersByTime(6000);
  expect(await jar.get(ERP)).toBe('a=1');
  vi.advanceTimersByTime(6000);
  expect(await jar.get(ERP)).toBe('');
});

test.each(['http://localhost:8080', 'http://erp', 'http://erp.local', 'http://192.0.2.7', 'http://[::1]'])(
  'is saved privately and loaded again for %s',
  async (url) => {
    const file = join(await scratchFolder(), 'jar.json');
    const jar = await CookieJar.load(file);
    await jar.set('session=1', url);
    await jar.save(file);
    expect(await (await CookieJar.load(file)).get(url)).toBe('session=1');
    if (process.platform !== 'win32') expect((await stat(file)).mode & 0o777).toBe(0o600);
  },
);

test('opens a jar of version 1, however an editor saved it', async () => {
  const text = await readFile(fixture('cookies-v1.json'), 'utf8');
  const file = join(await scratchFolder(), 'jar.json');
  for (const saved of [text, `\ufeff${text.replaceAll('\n', '\r\n')}`, Buffer.from(`\ufeff${text}`, 'utf16le')]) {
    await writeFile(file, saved);
    const jar = await CookieJar.load(file);
    expect([await jar.get(ERP), await jar.get('http://www.example.com')]).toEqual([
      'JSESSIONID=A1B2C3; region=eu',
      'region=eu',
    ]);
  }
});

test.each([
  ['hunter2', /not JSON/],
  ['{}', /not a cookie jar/],
  ['{"format":"soap-hydra-cookies","version":2,"cookies":[]}', /version 2/],
  ['{"format":"soap-hydra-cookies","version":1,"cookies":[{"value":"hunter2"}]}', /Cookie 1/],
])('refuses the file %s', async (text, message) => {
  const file = join(await scratchFolder(), 'jar.json');
  await writeFile(file, text);
  const error = await failureOf(CookieJar.load(file));
  expect(error).toBeInstanceOf(ParseError);
  expect(error.message).toMatch(message);
  expect(error.message).not.toContain('hunter2');
});

test('refuses a cookie with a line break, and a folder that is not there', async () => {
  await expect(new CookieJar().set('a=1\r\nX: y', ERP)).rejects.toThrow(ValidationError);
  await expect(new CookieJar().save(join(await scratchFolder(), 'no/jar.json'))).rejects.toThrow(ValidationError);
});

test.each([
  ['depot', 'depot'],
  ['depot', '.DEPOT'],
  ['localhost', 'localhost'],
  ['test', 'test'],
  ['127.0.0.1', '127.0.0.1'],
  ['[::1]', '[::1]'],
])('the host %s may name itself as the domain %s', async (host, domain) => {
  const jar = new CookieJar();
  await jar.set(`SESSION=41; Path=/; Domain=${domain}`, `http://${host}:8080/login`);
  expect(await jar.get(`http://${host}:8080/orders`)).toBe('SESSION=41');
});

test('a one-word domain reaches no other host', async () => {
  const jar = new CookieJar();
  await jar.set('SESSION=41; Domain=depot', 'http://depot/');
  expect(await jar.get('http://shop.depot/')).toBe('');
  await expect(jar.set('SESSION=42; Domain=depot', 'http://shop.depot/')).rejects.toThrow(/cannot be stored/);
});
