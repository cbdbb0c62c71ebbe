import { inspect } from 'node:util';
import { attachment, mtom, rpc, ValidationError, xs } from 'soap-hydra';
import { answer, type RequestMatch, StubHydra, UnmatchedRequestError } from 'soap-hydra/testing';
import { describe, expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { ENDPOINT, envelope, soap, xmlRpc } from './support.js';

describe('matching', () => {
  const call = (match: string | RequestMatch, options = {}) => {
    const hydra = new StubHydra({ namespaces: { shop: 'urn:shop' } });
    hydra.stub(match, answer.result());
    const body = { Id: 7, Tag: ['a', 'b'], 'v:Note': null, At: new Date(0) };
    const settings = { action: 'urn:get', namespaces: { v: 'urn:vendor' }, headers: { 'X-Tenant': 't1' }, ...options };
    return soap(hydra, { endpoint: `${ENDPOINT}?v=2`, ...settings }).call('GetOrder', body);
  };

  test.each<string | RequestMatch>([
    {},
    'GetOrder',
    ENDPOINT,
    '/soap',
    { url: new URL(`${ENDPOINT}?v=2`) },
    { url: 'http://*.example/*' },
    { url: /v=2$/g, method: 'post' },
    { operation: /^Get/, action: 'urn:get', headers: { 'X-Tenant': /t\d/ } },
    { xpath: 'Id > 5 and count(Tag) = 2' },
    { xpath: "/soap:Envelope//shop:Tag[. = 'b']" },
    { xpath: { Id: 7, '//tns:Tag': ['a', /b/], 'v:Note': null, At: new Date(0), Absent: [] } },
    { when: (request) => request.one('Id', xs.int) === 7 },
  ])('%o matches', async (match) => {
    await expect(call(match)).resolves.toBeDefined();
  });

  test.each<string | RequestMatch>([
    'Get',
    '/so',
    { url: `${ENDPOINT}?v=3` },
    { method: 'GET' },
    { action: 'urn:put' },
    { headers: { 'x-other': 't1' } },
    { xpath: 'Id = 8' },
    { xpath: '//other:Id' },
    { xpath: { Tag: 'a' } },
    { params: [] },
    { operation: 'GetOrder', when: () => false },
  ])('%o does not', async (match) => {
    await expect(call(match)).rejects.toThrow(UnmatchedRequestError);
  });

  test('the action of SOAP 1.2, and a request in another encoding', async () => {
    await expect(call({ action: 'urn:get' }, { version: '1.2' })).resolves.toBeDefined();
    await expect(call({ xpath: { Id: 7 } }, { requestEncoding: 'UTF-16' })).resolves.toBeDefined();
  });

  test('XML-RPC by method and parameters; the later stub wins', async () => {
    const hydra = new StubHydra();
    hydra.stub('stock.get', answer.result('any'));
    hydra.stub({ operation: 'stock.get', params: [{ b: rpc.double(1), a: Buffer.of(1) }] }, answer.result('exact'));
    expect(await xmlRpc(hydra).call('stock.get', [{ a: Uint8Array.of(1), b: 1 }])).toBe('exact');
    expect(await xmlRpc(hydra).call('stock.get', ['other'])).toBe('any');
    expect(hydra.lastRequest().params).toEqual(['other']);
  });

  test('plain requests pass over XPath stubs', async () => {
    const hydra = new StubHydra();
    hydra.stub({ method: 'PUT', url: '/items/*' }, '{"ok":true}');
    hydra.stub({ xpath: '//Id' }, answer.status(500));
    const response = await hydra.put('http://api.example/items/1', { body: 'not XML' });
    expect(response.headers['content-type']).toMatch(/^application\/json/);
  });

  test('a mistaken stub is refused at once', () => {
    const hydra = new StubHydra();
    expect(() => hydra.stub({ opration: 'A' } as never, '')).toThrow(/match.opration/);
    expect(() => hydra.stub(/A/ as never, '')).toThrow(ValidationError);
    expect(() => hydra.stub('A', { Id: 1 } as never)).toThrow(/answer.result/);
    expect(() => hydra.stub({ xpath: '//[' }, '')).toThrow(/not valid XPath/);
  });
});

test('an unmatched request reaches no server, and shows itself and the nearest stubs', async () => {
  const { url, requests } = await serve((_request, response) => response.end());
  const hydra = new StubHydra();
  for (const operation of ['Far', 'Farther', 'Farthest']) hydra.stub(operation, '');
  hydra.stub({ operation: 'GetOrder', xpath: { Id: 8 } }, '');
  hydra.stub('GetOrders', '');
  const service = soap(hydra, { endpoint: url, redact: ['Iban'] });
  const error = await service.call('GetOrder', { Id: 7, Password: 'hunter2', Iban: 'DE02' }).catch((thrown) => thrown);
  expect(error.message).toContain(`No stub matches GetOrder (POST ${url}/)`);
  expect(error.message).toContain('\n      <Id>7</Id>\n');
  expect(error.message).toContain(
    '- operation GetOrder, xpath Id = 8\n  differs in: xpath Id = 8\n- operation GetOrders\n',
  );
  expect(inspect([error, hydra.requests])).not.toMatch(/hunter2|DE02/);
  expect(hydra.requests).toHaveLength(1);
  expect(requests).toEqual([]);
});

test('an unmatched XML-RPC call shows no unnamed string, unless asked', async () => {
  const message = (options = {}) => xmlRpc(new StubHydra(options)).call('login', ['ann', 'hunter2']).catch(String);
  expect(await message()).not.toMatch(/>ann<|hunter2/);
  expect(await message({ showParams: true, secrets: ['hunter2'] })).toMatch(/>ann<.*>\[redacted\]</s);
});

test('hydras that run side by side keep their own stubs', async () => {
  const results = await Promise.all(
    [1, 2, 3].map((number) => {
      const hydra = new StubHydra();
      hydra.stub('get', answer.delay(4 - number, answer.result(number)));
      return xmlRpc(hydra).call('get');
    }),
  );
  expect(results).toEqual([1, 2, 3]);
});

test('requests can be inspected, attachments included', async () => {
  const hydra = new StubHydra();
  const stub = hydra.stub({ xpath: { Name: 'é' } }, envelope(''));
  await soap(hydra, { plugins: [mtom()] }).call('Upload', { Name: 'é', File: attachment(Uint8Array.of(0, 255)) });
  const request = hydra.lastRequest('Upload');
  expect(stub.requests).toEqual([request]);
  expect([...(request.attachments[0]?.bytes ?? [])]).toEqual([0, 255]);
  expect([request.all('Name', xs.string), request.optional('Other', xs.string)]).toEqual([['é'], undefined]);
  expect(hydra.requestsTo('Other')).toEqual([]);
  expect(() => hydra.lastRequest('Other')).toThrow(/Nothing was sent that matches operation Other/);
});

test('assertAllUsed names unused stubs and answers, and a miss that a batch hid; clear forgets all', async () => {
  const hydra = new StubHydra();
  hydra.stub('used', '');
  hydra.stub('half', '', '');
  hydra.stub('never', '');
  await hydra.batch(['used', 'half', 'stray'], (method) => xmlRpc(hydra).call(method));
  expect(() => hydra.assertAllUsed()).toThrow(
    /:\n- operation half: 1 of its 2 answers used\n- operation never: never used\n- stray .*nothing answered it$/,
  );
  hydra.clear();
  hydra.assertAllUsed();
  expect(hydra.requests).toEqual([]);
  await expect(xmlRpc(hydra).call('used')).rejects.toThrow(/has no stubs/);
});
