import { createReadStream } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { inspect } from 'node:util';
import { Hydra, ParseError, TransportError, ValidationError } from 'soap-hydra';
import { describe, expect, test } from 'vitest';
import { mergeOptions } from '../../src/hydra/options/merge.js';
import { freePort } from '../support/programs.js';
import { serve } from '../support/server.js';
import { failureOf, job, reply, scratchFolder, testHydra } from './support.js';

const echo = () => serve(({ body }, response) => response.end(body));

describe('requests', () => {
  test('every shortcut sends its method, and request sends any other', async () => {
    const { url, requests } = await echo();
    const hydra = testHydra();
    const shortcuts = ['get', 'head', 'post', 'put', 'patch', 'delete', 'options'];
    for (const name of shortcuts) await hydra[name](url);
    await hydra.request(new URL(url), { method: 'propfind' });
    await hydra.request(url, { body: 'x' });
    expect(requests.map(({ method }) => method.toLowerCase())).toEqual([...shortcuts, 'propfind', 'post']);
  });

  test('adds query parameters to those in the URL', async () => {
    const { url, requests } = await echo();
    const query = { q: 'a b&c+é', id: [1, 2n], since: new Date(0), on: true, empty: null, absent: undefined };
    await testHydra().get(`${url}/find?wsdl#top`, { query });
    expect(requests[0].url).toBe(
      '/find?wsdl&q=a%20b%26c%2B%C3%A9&id=1&id=2&since=1970-01-01T00%3A00%3A00.000Z&on=true&empty=',
    );
  });

  test.each([
    [{ body: 'Zoë' }, 'text/plain; charset=utf-8', 'Zoë'],
    [{ body: new Uint8Array([120, 65, 66, 120]).subarray(1, 3) }, 'application/octet-stream', 'AB'],
    [{ body: new Blob(['a,b'], { type: 'text/csv' }) }, 'text/csv', 'a,b'],
    [{ body: '<a/>', headers: { 'CONTENT-TYPE': 'text/xml' } }, 'text/xml', '<a/>'],
    [{ json: { a: [1] } }, 'application/json', '{"a":[1]}'],
    [{ form: { a: 'x y', b: ['&', '='] } }, 'application/x-www-form-urlencoded', 'a=x+y&b=%26&b=%3D'],
    [{ body: Readable.from(['a', Buffer.from('b')]) }, 'application/octet-stream', 'ab'],
    [{ body: () => Readable.from(['c', 'd']) }, 'application/octet-stream', 'cd'],
  ])('sends body %#', async (options, type, text) => {
    const { url, requests } = await echo();
    await testHydra().post(url, options);
    expect([requests[0].headers['content-type'], requests[0].text]).toEqual([type, text]);
  });

  test('sends multipart fields and files that another parser reads back', async () => {
    const { url, requests } = await echo();
    const path = join(await scratchFolder(), 'invoice.bin');
    const bytes = Buffer.from([0, 13, 10, 45, 45, 255]);
    await writeFile(path, bytes);
    const multipart = {
      note: 'Zoë',
      'a"\r\nb': 1,
      file: [{ path }, { data: 'x', filename: 'x.txt', contentType: 'a/b' }],
    };
    await testHydra().post(url, { multipart });
    const [{ body, headers }] = requests;
    const form = await new Response(body, { headers: { 'content-type': headers['content-type'] } }).formData();
    const [disk, memory] = form.getAll('file');
    expect([form.get('note'), form.get('a"\r\nb'), disk.name, memory.type]).toEqual(['Zoë', '1', 'invoice.bin', 'a/b']);
    expect(Buffer.from(await disk.arrayBuffer())).toEqual(bytes);
    expect(headers['content-length']).toBe(String(body.length));
  });

  test('takes a FormData', async () => {
    const { url } = await echo();
    const multipart = new FormData();
    multipart.append('scan', new Blob(['%PDF']), 'scan.pdf');
    expect((await testHydra().post(url, { multipart })).text()).toMatch(/filename="scan.pdf".*%PDF/s);
  });

  test('a body that cannot be read is a typed error, and is not retried', async () => {
    const { url } = await echo();
    const hydra = testHydra();
    const error = await failureOf(hydra.put(url, { body: createReadStream(join(await scratchFolder(), 'none')) }));
    expect(error).toMatchObject({ name: 'TransportError', code: 'BAD_BODY', cause: { code: 'ENOENT' } });
    expect(hydra.stats().retries).toBe(0);
  });

  test('nearer headers win whatever their case, and null removes one', async () => {
    const { url, requests } = await echo();
    const hydra = testHydra({ userAgent: 'shop/2', headers: { 'X-A': '1', 'X-B': '1', 'X-C': '1', SOAPAction: 'x' } });
    await hydra.send(job(url, { options: { headers: { 'x-a': '2', 'X-B': null, 'X-C': undefined } } }));
    expect(requests[0].headers).toMatchObject({ 'user-agent': 'shop/2', 'x-a': '2', 'x-c': '1', soapaction: '""' });
    expect(requests[0].headers).not.toHaveProperty('x-b');
  });
});

describe('responses', () => {
  test('an error status is a response', async () => {
    const { url } = await serve((_, response) => response.writeHead(404, ['X-N', '1', 'X-N', '2']).end('{"a":1}'));
    const response = await testHydra().get(url);
    expect(response).toMatchObject({ status: 404, ok: false, attempts: 1, cached: false, url: `${url}/` });
    expect([response.headers['x-n'], response.json()]).toEqual([['1', '2'], { a: 1 }]);
    const { connect, firstByte, total, queued } = response.timings;
    expect([queued === 0, connect > 0, firstByte >= connect, total >= firstByte]).toEqual([true, true, true, true]);
  });

  test('no response is a TransportError that shows no secret', async () => {
    const host = `127.0.0.1:${await freePort()}`;
    const error = await failureOf(testHydra().get(`http://al:hunter2@${host}/a;jsessionid=hunter2?key=hunter2`));
    expect(error).toBeInstanceOf(TransportError);
    expect(error).toMatchObject({ code: 'ECONNREFUSED', request: { method: 'GET' } });
    expect(error.message).toContain(`GET http://${host}/a failed`);
    expect(inspect(error)).not.toContain('hunter2');
  });

  test('text follows the byte order mark, then the charset, and never guesses', async () => {
    const get = (bytes, charset) => {
      const headers = { 'content-type': `text/plain; charset=${charset}` };
      return testHydra({ transport: async () => reply(bytes, 200, headers) }).get('http://shop.test');
    };
    expect((await get([0x80, 0xe9], 'windows-1252')).text()).toBe('€é');
    expect((await get([0xff, 0xfe, 0xe9, 0], 'utf-8')).text()).toBe('é');
    const wrong = await get([0xe9], 'utf-8');
    expect(() => wrong.text()).toThrow(ParseError);
    expect(wrong.text('latin1')).toBe('é');
    const html = await get('<html>', 'utf-8');
    expect(() => html.json()).toThrow(ParseError);
  });

  test('printing one shows no cookie, key or body', async () => {
    const { url } = await serve((_, response) => response.setHeader('Set-Cookie', 's=hunter2').end('hunter2'));
    const hydra = testHydra({ redact: ['pin'] });
    for (const printed of [await hydra.get(`${url}?api_key=hunter2&pin=hunter2`), await hydra.stream(url)]) {
      expect(inspect(printed) + JSON.stringify(printed)).not.toContain('hunter2');
      expect(inspect(printed)).toContain('200');
    }
  });
});

describe('options', () => {
  test.each([
    [{ timeout: -1 }, 'timeout'],
    [{ timeout: '5' }, 'timeout'],
    [{ retry: { limt: 1 } }, 'retry.limt'],
    [{ cache: { store: {} } }, 'cache.store'],
    [{ auth: { type: 'basic', username: 'a' } }, 'auth.password'],
    [{ auth: { username: 'a', password: 'b' } }, 'auth'],
    [{ tls: { rejectUnauthorized: false } }, 'tls.rejectUnauthorized'],
    [{ rateLimit: { limit: 1 } }, 'rateLimit'],
    [{ cookies: true }, 'cookies'],
    [{ headers: new Headers() }, 'headers'],
    [{ headers: { 'X-A': 'a\r\nX-B: b' } }, 'headers.X-A'],
    [{ headers: { 'X-A': '€' } }, 'headers.X-A'],
    [{ headers: { 'X\nA': 'a' } }, 'headers'],
    [{ headers: { 'Transfer-Encoding': 'chunked' } }, 'headers.Transfer-Encoding'],
    [{ userAgent: 'a\nb' }, 'userAgent'],
    [{ auth: { type: 'bearer', token: 'a\nb' } }, 'auth.token'],
    [{ method: 'GET /' }, 'method'],
    [{ query: { a: {} } }, 'query.a'],
    [{ form: { a: Number.NaN } }, 'form.a'],
    [{ body: { a: 1 } }, 'body'],
    [{ json: 1n }, 'json'],
    [{ body: 'a', form: {} }, 'form'],
    [{ multipart: { file: { path: '/no/such/file' } } }, 'multipart.file'],
  ])('refuses %o before sending', async (options, path) => {
    const { url, requests } = await echo();
    expect(await failureOf(testHydra().request(url, options))).toMatchObject({ name: 'ValidationError', path });
    expect(requests).toEqual([]);
  });

  test('refuses a line break in an action', async () => {
    const { url } = await echo();
    const message = () => ({ headers: { soapaction: '"a\r\nX-B: b"' } });
    await expect(testHydra().send(job(url, { message }))).rejects.toThrow(/soapaction.*CR or LF/);
  });

  test.each(['shop.test/soap', 'ftp://shop.test', 'http://shop.test/a\r\nb', undefined])('refuses the URL %j', (url) =>
    expect(testHydra().get(url)).rejects.toThrow(ValidationError),
  );

  test.each([{ maxConcurrency: 0 }, { maxPerHost: 1.5 }, { rateLimit: 5 }, { retry: -1 }])(
    'refuses a hydra of %o',
    (bad) => expect(() => new Hydra(bad)).toThrow(ValidationError),
  );

  test('merging keeps unknown keys and farther fields', () => {
    const store = new Map();
    const base = { endpoint: 'e', timeout: 1, retry: { delay: 5 }, cache: { store }, redact: ['a'] };
    expect(mergeOptions(base, undefined)).toBe(base);
    expect(mergeOptions(base, { timeout: undefined, retry: 4, cache: { ttl: 9 }, redact: ['b'], action: 'x' })).toEqual(
      {
        ...base,
        retry: { delay: 5, limit: 4 },
        cache: { store, ttl: 9 },
        redact: ['a', 'b'],
        action: 'x',
      },
    );
    expect(mergeOptions(base, { cache: true }).cache).toEqual({ store });
    expect(mergeOptions(base, { cache: false, retry: false })).toMatchObject({ cache: false, retry: false });
  });
});
