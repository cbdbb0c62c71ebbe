import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliCompressSync, deflateRawSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { attachment, mtom, xs } from 'soap-hydra';
import { answer, RecordingHydra, UnmatchedRequestError } from 'soap-hydra/testing';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { CLOSING, readRecording, writeOpening, writeResponse } from '../../src/testing/recording/format.js';
import { serve } from '../support/server.js';
import { envelope, soap, studio, xmlRpc } from './support.js';

afterEach(() => {
  vi.unstubAllEnvs();
  vi.useRealTimers();
});

/** A server that answers each request with its number. */
async function counter() {
  const server = await serve((_request, response) => response.end(envelope(`<N>${server.requests.length}</N>`)));
  const ask = async (hydra, body = {}, options = {}) =>
    (await soap(hydra, { endpoint: server.url }).call('Get', body, options)).one('N', xs.int);
  return { ...server, ask };
}

test('the first run saves a readable file, and later runs replay it offline', async () => {
  const { ask, requests, url } = await counter();
  const { run, paths, saved } = studio();
  expect(await ask(run('missing'), { Id: 7 })).toBe(1);
  expect(paths()).toEqual([expect.stringMatching(/Get-\w{12}\.xml$/)]);
  expect(saved()).toContain(`<recording version="2">\n  <request method="POST" url="${url}/" operation="Get">`);
  expect(saved()).toContain('\n    <Reply xmlns="urn:shop">\n      <N>1</N>\n');
  expect([await ask(run('missing'), { Id: 7 }), await ask(run('off'), { Id: 7 }, { prefix: 'p' })]).toEqual([1, 1]);
  expect(requests).toHaveLength(1);
});

test('a repeated request replays its replies in turn; missing adds, all replaces, and a stub wins', async () => {
  const { ask } = await counter();
  const { run, paths } = studio();
  const thrice = async (hydra) => [await ask(hydra), await ask(hydra), await ask(hydra)];
  const first = run('missing');
  expect([await ask(first), await ask(first)]).toEqual([1, 2]);
  expect(await thrice(run('off'))).toEqual([1, 2, 2]);
  expect(await ask(run('missing'), { Other: 1 })).toBe(3);
  expect(await ask(run('all'))).toBe(4);
  expect(await thrice(run('off'))).toEqual([4, 4, 4]);
  expect(paths()).toHaveLength(2);
  const stubbed = run('off');
  stubbed.stub('Get', answer.result({ N: 0 }));
  expect(await ask(stubbed)).toBe(0);
});

test('a batch replays each item’s own reply, in any order', async () => {
  const { ask } = await counter();
  const { run } = studio();
  const ids = Array.from({ length: 20 }, (_, id) => id);
  const batch = (hydra, items: number[]) => hydra.batch(items, (Id) => ask(hydra, { Id }));
  const live = await batch(run('missing'), ids);
  expect(await batch(run('off'), ids.toReversed())).toEqual(live.toReversed());
  expect(live.every(({ ok }) => ok)).toBe(true);
});

test('a missing recording is an error that shows the nearest one', async () => {
  const { ask, requests } = await counter();
  const { run } = studio();
  await expect(ask(run('off'))).rejects.toThrow(/There are no recordings/);
  await ask(run('missing'), { Id: 7 });
  const error = await ask(run('off'), { Id: 8 }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(UnmatchedRequestError);
  expect(error.message).toMatch(/recorded: <Id>7<\/Id>\n {2}sent: +<Id>8<\/Id>.*SOAP_HYDRA_RECORD=missing/s);
  expect(requests).toHaveLength(1);
});

test.each([
  [{}, true],
  [{ CI: 'true' }, false],
  [{ CI: 'false' }, true],
  [{ JENKINS_URL: 'http://ci.example' }, false],
  [{ CI: '1', SOAP_HYDRA_RECORD: 'missing' }, true],
  [{ SOAP_HYDRA_RECORD: 'off' }, false],
])('with the variables %j, recording by default is %s', async (variables, records) => {
  const unset = { CI: '', JENKINS_URL: '', TF_BUILD: '', TEAMCITY_VERSION: '', SOAP_HYDRA_RECORD: '' };
  for (const [name, value] of Object.entries({ ...unset, ...variables })) vi.stubEnv(name, value);
  const { run, recordings } = studio();
  await (await counter()).ask(run(undefined)).catch((error) => expect(error).toBeInstanceOf(UnmatchedRequestError));
  expect(existsSync(recordings)).toBe(records);
});

test('a mistaken mode or folder is refused', () => {
  vi.stubEnv('SOAP_HYDRA_RECORD', '1');
  expect(() => new RecordingHydra({ recordings: 'a' })).toThrow(/^SOAP_HYDRA_RECORD: Expected/);
  expect(() => new RecordingHydra({ record: 'off' } as never)).toThrow(/^recordings:/);
});

test('matching ignores nonces, timestamps, message ids and the names in ignore, but not data', async () => {
  const { ask } = await counter();
  const { run } = studio({ ignore: ['Ref'] });
  const send = (hydra, data = {}) =>
    ask(
      hydra,
      {
        Nonce: crypto.randomUUID(),
        Timestamp: new Date(),
        '@ref': crypto.randomUUID(),
        MessageId: 5,
        From: { Timestamp: 1 },
        ...data,
      },
      { soapHeaders: { Info: { RequestId: crypto.randomUUID(), TimeStamp: Date.now() } } },
    );
  await send(run('missing'));
  vi.setSystemTime(Date.now() + 86_400_000);
  expect(await send(run('off'))).toBe(1);
  await expect(send(run('off'), { MessageId: 6 })).rejects.toThrow(UnmatchedRequestError);
  await expect(send(run('off'), { From: { Timestamp: 2 } })).rejects.toThrow(UnmatchedRequestError);
});

describe('a reply replays as it came', () => {
  const text = envelope('<A>Süß € &#233;</A><B> </B><C>x<D/> <D/></C>');
  const shiftJis = iconv.encode(envelope('<A>表示</A>'), 'shift_jis');

  test.each<[string, Uint8Array, Record<string, string>, object?]>([
    ['gzip', gzipSync(text), { 'content-encoding': 'gzip' }],
    ['brotli', brotliCompressSync(text), { 'content-encoding': 'br' }],
    ['raw deflate', deflateRawSync(text), { 'content-encoding': 'deflate' }],
    ['a BOM', Buffer.from(`\uFEFF${text}`), {}],
    ['UTF-16', Buffer.from(`\uFEFF${text}`, 'utf16le'), {}],
    ['Shift_JIS', shiftJis, { 'content-type': 'text/xml; charset=Shift_JIS' }],
    [
      'a wrong charset',
      iconv.encode(text, 'cp1252'),
      { 'content-type': 'text/xml; charset=utf-8' },
      { replyEncoding: 'cp1252' },
    ],
    [
      'noise and control characters',
      Buffer.from(`Warning: <b>x\n${envelope('<A>a\u0001]]&gt;</A>')}`),
      {},
      { lenient: true },
    ],
  ])('%s', async (_name, body, headers, options) => {
    const { url } = await serve((_request, response) => response.writeHead(200, headers).end(body));
    const { run, saved } = studio();
    const call = (hydra) => soap(hydra, { endpoint: url, ...options }).call('Get');
    const live = await call(run('missing'));
    expect((await call(run('off'))).response.body).toEqual(live.response.body);
    expect(saved()).toMatch(/<A>(Süß|表示|a)/);
  });

  test('binary, and an error status', async () => {
    const bytes = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
    const { url } = await serve((_request, response) => response.writeHead(404, { 'x-a': ['1', '2'] }).end(bytes));
    const { run } = studio();
    await run('missing').post(url, { body: bytes });
    const { status, headers, body } = await run('off').post(url, { body: bytes });
    expect([status, headers['x-a'], body]).toEqual([404, ['1', '2'], bytes]);
    await expect(run('off').post(url, { body: bytes.subarray(1) })).rejects.toThrow(UnmatchedRequestError);
  });

  test('MTOM both ways', async () => {
    const root = envelope('<File><x:Include xmlns:x="http://www.w3.org/2004/08/xop/include" href="cid:f"/></File>');
    const parts = `--b\r\nContent-ID: <f>\r\nContent-Transfer-Encoding: base64\r\n\r\nAA0K\r\n--b\r\nContent-ID: <r>\r\n\r\n${root}\r\n--b--`;
    const headers = { 'content-type': 'multipart/related; boundary=b; start="<r>"' };
    const { url } = await serve((_request, response) => response.writeHead(200, headers).end(parts));
    const { run } = studio();
    const upload = (hydra, byte: number) =>
      soap(hydra, { endpoint: url, plugins: [mtom()] }).call('Swap', { File: attachment(Uint8Array.of(byte)) });
    await upload(run('missing'), 1);
    expect([...(await upload(run('off'), 1)).one('File', xs.base64)]).toEqual([0, 13, 10]);
    await expect(upload(run('off'), 2)).rejects.toThrow(UnmatchedRequestError);
  });

  test('pretty printing changes no text at all', () => {
    const pieces = [
      '<a>',
      '</a>',
      '<b c=">"/>',
      ' ',
      '\n',
      '\r',
      'x',
      '&#10;',
      '<![CDATA[ ]]>',
      '<!-- -->',
      ']]>',
      '\0',
      '😀',
      '<',
    ];
    const request = { method: 'GET', url: 'u', operation: undefined, action: undefined, text: '', digests: [] };
    const lasts = fc.property(fc.string({ unit: fc.constantFrom(...pieces) }), (text) => {
      const response = {
        status: 200,
        auth: undefined,
        marks: [],
        headers: [],
        parts: [],
        body: { text, encoding: 'utf-8' },
      };
      const file = writeOpening(request, []) + writeResponse(response) + CLOSING;
      expect(readRecording(file)).toEqual({ version: 2, request, marks: [], responses: [response] });
    });
    fc.assert(lasts, { seed: 4, numRuns: 1000 });
  });
});

describe('the format', () => {
  const sample = new URL('../../fixtures/recordings/version-1/', import.meta.url);

  test('version 1 opens', async () => {
    const hydra = new RecordingHydra({ recordings: sample, record: 'off' });
    const reply = await soap(hydra, { plugins: [mtom()] }).call('Swap', {
      Password: 'any',
      File: attachment(Uint8Array.of(1)),
    });
    expect([reply.one('Name', xs.string), [...reply.one('File', xs.base64)]]).toEqual(['Süß', [0, 13, 10]]);
    expect(await xmlRpc(hydra, { lenient: true, idempotent: true }).call('stock.get', ['TEA-001'])).toBe('a\u0001');
  });

  test.each<[string, (text: string) => string | Uint8Array]>([
    ['a BOM', (text) => `\uFEFF${text}`],
    ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
    ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
  ])('a file saved again with %s still replays, beside other XML', async (_name, resave) => {
    const { ask } = await counter();
    const { run, paths, saved, recordings } = studio();
    await ask(run('missing'), { Note: 'é\nb' });
    writeFileSync(paths()[0], resave(saved()));
    writeFileSync(join(recordings, 'fixture.xml'), '<truncated');
    expect(await ask(run('off'), { Note: 'é\nb' })).toBe(1);
  });

  test.each<[RegExp, (text: string) => string]>([
    [/version 3.*Upgrade/, (text) => text.replace('<recording version="2"', '<recording version="3"')],
    [/Malformed XML/, (text) => text.slice(0, -20)],
    [/status attribute/, (text) => text.replace(' status=', ' state=')],
  ])('a file that cannot be read is named and left alone: %s', async (problem, spoil) => {
    const { ask } = await counter();
    const { run, paths, saved } = studio();
    await ask(run('missing'));
    const spoiled = spoil(saved());
    writeFileSync(paths()[0], spoiled);
    const { message } = await ask(run('missing')).catch((error) => error);
    expect(message).toMatch(problem);
    expect(message).toContain(paths()[0]);
    expect(readFileSync(paths()[0], 'utf8')).toBe(spoiled);
  });
});
