import { readFileSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { Hydra, ServiceError, SoapService, xs } from 'soap-hydra';
import { expect, test } from 'vitest';
import { cutsOf, mutationsOf, SEED, xmlText } from '../support/arbitraries.js';
import { serve } from '../support/server.js';
import { collect, NS } from '../support/soap.js';

const LEAVES = '//v:LookupResponse//text()';
const options = { namespace: NS, namespaces: { v: 'urn:example.com:shop' }, retry: false };

function wireCase(name) {
  const read = (file) => readFileSync(new URL(`../../fixtures/wire-cases/${name}/${file}`, import.meta.url));
  return { ...JSON.parse(read('case.json').toString()), body: read('body') };
}

test.each(['UTF-8', 'ISO-8859-1', 'UTF-16'])('any text survives the round trip in %s', async (requestEncoding) => {
  const { url } = await serve(({ body, headers }, response) =>
    response.writeHead(200, { 'content-type': headers['content-type'] }).end(body),
  );
  const service = new SoapService({ ...options, endpoint: url, requestEncoding });
  const property = fc.asyncProperty(xmlText, async (text) => {
    const reply = await service.call('Echo', { V: { '@k': text, '#text': text } });
    expect(reply.all('V | V/@k', xs.string)).toEqual([text, text]);
  });
  await fc.assert(property, { ...SEED, numRuns: 150 });
});

test.each([
  'utf16le-bom',
  'shift-jis',
  'utf8-bom',
  'windows1252-declaration-only',
  'gzip-reply',
  'whitespace-before-declaration',
  'numeric-character-references',
  'mtom-root-not-first',
])('any cut of %s into chunks gives the same result', async (name) => {
  const { body, headers } = wireCase(name);
  let chunks = [body];
  const { url } = await serve(async (_, response) => {
    response.writeHead(200, headers);
    for (const chunk of chunks) {
      response.write(chunk);
      await nextTurn();
    }
    response.end();
  });
  const service = new SoapService({ ...options, endpoint: url });
  const expected = (await service.call('Lookup')).all(LEAVES, xs.string);
  expect(expected).not.toEqual([]);
  const property = fc.asyncProperty(cutsOf(body), async (cut) => {
    chunks = cut;
    expect((await service.call('Lookup')).all(LEAVES, xs.string)).toEqual(expected);
    expect(await collect(service.stream('Lookup', {}, '//v:LookupResponse/*/text()', xs.string))).toEqual(expected);
  });
  await fc.assert(property, { ...SEED, numRuns: 25 });
});

test.each([
  'multiref-href',
  'fault12-http400-nested-subcodes',
  'mtom-percent-encoded-cid',
  'soapenc-array',
  'utf16le-bom',
  'shift-jis',
  'gzip-reply',
])('any mutation of %s gives a result or a ServiceError', async (name) => {
  const { body, headers, status } = wireCase(name);
  const outcomes = new Set();
  const property = fc.asyncProperty(mutationsOf(body), fc.boolean(), async (mutated, lenient) => {
    const hydra = new Hydra({ transport: async () => ({ status, headers, body: mutated }) });
    const service = new SoapService({ ...options, endpoint: 'http://127.0.0.1/', hydra, lenient });
    const whole = service
      .call('Lookup')
      .then((reply) => [reply.toObject(), reply.dom(), reply.all('//*[not(*)]', xs.string.nillable())]);
    for (const outcome of await Promise.allSettled([
      whole,
      collect(service.stream('Lookup', {}, '*', xs.node.nillable())),
    ])) {
      if (outcome.status === 'rejected' && !(outcome.reason instanceof ServiceError)) throw outcome.reason;
      outcomes.add(outcome.reason?.name);
    }
  });
  await fc.assert(property, { ...SEED, numRuns: 300 });
  expect([...outcomes].some((name) => name?.endsWith('Error'))).toBe(true);
});
