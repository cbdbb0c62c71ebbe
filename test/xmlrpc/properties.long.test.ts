import { setImmediate as tick } from 'node:timers/promises';
import fc from 'fast-check';
import { rpc, ServiceError, XmlRpcService } from 'soap-hydra';
import { expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { answering, array, echo, member, read, response, struct } from './support.js';

const seed = 20310405;
const awkward = ['&', '<', ']]>', '&lt;', '&#65;', '\r\n', '\r', ' ', '\u0085', '\u2028', '007', 'x'.repeat(2100)];
const character = fc.string({ unit: 'binary', maxLength: 3 }).map((text) => text.replace(/[\p{Cc}\uFFFE\uFFFF]/gu, ''));
const text = fc.string({ unit: fc.oneof(character, fc.constantFrom(...awkward)) });
const name = fc.oneof(text, fc.constantFrom('__proto__', 'constructor', 'toString', 'faultCode'));
const finite = fc.double({ noNaN: true, noDefaultInfinity: true });
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { depthSize: 'small' },
    text,
    fc.maxSafeInteger(),
    finite.filter((number) => !Number.isInteger(number)),
    fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).filter((big) => !Number.isSafeInteger(Number(big))),
    fc.constantFrom(true, false, null),
    fc.uint8Array(),
    fc.integer({ min: -62_167_219_200, max: 253_402_300_799 }).map((seconds) => new Date(seconds * 1000)),
    fc.array(tie('value'), { maxLength: 5 }),
    fc.array(fc.tuple(name, tie('value')), { maxLength: 5 }).map(Object.fromEntries),
  ),
}));

test('any value survives the round trip', async () => {
  const service = answering(echo);
  const survives = fc.asyncProperty(value, fc.boolean(), async (sent, apacheExtensions) => {
    expect(await service.call('echo', [sent], { apacheExtensions })).toEqual(sent);
  });
  await fc.assert(survives, { seed, numRuns: 500 });
});

test('any double survives it, written without an exponent', async () => {
  const service = answering(echo);
  const survives = fc.asyncProperty(finite, async (number) => {
    expect(await service.envelope('echo', [rpc.double(number)])).toMatch(/<double>-?\d+\.\d+</);
    expect(await service.call('echo', [rpc.double(number)])).toBe(number);
  });
  await fc.assert(survives, { seed });
});

test('any cut into chunks gives the same result', async () => {
  const xml = response(struct(member('größe', '😀 &amp; 日本\r\n'), member('n', '<int>12</int>')));
  let chunks: Buffer[] = [];
  const { url } = await serve(async (_request, reply) => {
    for (const chunk of chunks) await new Promise((resolve) => reply.write(chunk, resolve)).then(() => tick());
    reply.end();
  });
  const service = new XmlRpcService({ endpoint: url });
  const encodings = fc.constantFrom(Buffer.from(xml), Buffer.from(`\uFEFF${xml}`, 'utf16le'));
  const same = fc.asyncProperty(encodings, fc.array(fc.nat(), { maxLength: 12 }), async (bytes, cuts) => {
    const starts = [...new Set([0, ...cuts.map((cut) => cut % bytes.length)])].sort((a, b) => a - b);
    chunks = starts.map((start, index) => bytes.subarray(start, starts[index + 1]));
    expect(await service.call('get')).toEqual({ größe: '😀 & 日本\n', n: 12 });
  });
  await fc.assert(same, { seed, numRuns: 40 });
});

const sample = response(array('<int>1</int>', 'a &amp; é', '<nil/>', struct(member('b', '<base64>aGk=</base64>'))));
const splinters = [
  '',
  '<',
  '>',
  '/',
  '&',
  ';',
  '"',
  "'",
  ' ',
  '\0',
  '\r',
  '<!--',
  '<!-- -->',
  '<?a ?>',
  '<![CDATA[',
  ']]>',
].concat(['<!DOCTYPE a>', '&#x110000;', '<value/>', '</value>', '<constructor/>', '<ex:dom>', '<a/>', 'x'.repeat(300)]);
const mutant = fc
  .array(fc.tuple(fc.nat(sample.length), fc.nat(9), fc.constantFrom(...splinters)), { minLength: 1, maxLength: 3 })
  .map((edits) => edits.reduce((xml, [at, cut, put]) => xml.slice(0, at) + put + xml.slice(at + cut), sample));

test('any mutation gives a result or a ServiceError', async () => {
  const typed = fc.asyncProperty(mutant, fc.boolean(), async (xml, lenient) => {
    await read(xml, { lenient }).catch((error) => {
      expect(error).toBeInstanceOf(ServiceError);
      expect(error.cause).toBeUndefined();
    });
  });
  await fc.assert(typed, { seed, numRuns: 2000 });
});
