import fc from 'fast-check';
import iconv from 'iconv-lite';
import { ParseError, ValidationError } from 'soap-hydra';
import { expect, test } from 'vitest';
import { decodeXml } from '../../src/xml/read/decode.js';
import { decodePieces } from '../../src/xml/read/pieces.js';
import { parseXml } from '../../src/xml/read/reader.js';
import { encodeXml } from '../../src/xml/write/encode.js';
import { cutsOf, SEED } from '../support/arbitraries.js';
import { collect, failure } from '../support/soap.js';

const doc = (text, declared?) => `${declared ? `<?xml version="1.0" encoding="${declared}"?>` : ''}<a>${text}</a>`;
const read = (bytes, hints?) => parseXml(decodeXml(bytes, hints)).text();

const SAMPLES = [
  ['windows-1252', '“Café” – 12 €'],
  ['ISO-8859-1', 'Açúcar'],
  ['ISO-8859-15', 'œuf 3 €'],
  ['ISO-8859-2', 'Łódź'],
  ['windows-1251', 'Привет'],
  ['KOI8-R', 'Привет'],
  ['IBM850', 'Grüße'],
  ['Shift_JIS', '価格表 ソ'],
  ['EUC-JP', '緑茶'],
  ['GBK', '绿茶'],
  ['GB18030', '绿茶 🍵 \uFFFD'],
  ['Big5', '綠茶'],
  ['EUC-KR', '녹차'],
  ['UTF-16LE', 'Tee 🍵'],
  ['UTF-16BE', 'Tee 🍵'],
  ['UTF-8', 'Tee 🍵 \uFFFD'],
];

test.each(SAMPLES)('reads %s by the declaration, by the charset, and in any pieces', async (encoding, text) => {
  const bytes = iconv.encode(doc(text, encoding), encoding);
  expect(read(bytes)).toBe(text);
  expect(read(iconv.encode(doc(text, 'UTF-8'), encoding), { charset: encoding })).toBe(text);
  const property = fc.asyncProperty(cutsOf(bytes), async (chunks) => {
    expect((await collect(decodePieces(chunks, {}))).join('')).toBe(doc(text, encoding));
  });
  await fc.assert(property, { ...SEED, numRuns: 30 });
});

test.each(['utf-8', 'utf-16le', 'utf-16be', 'utf-32le', 'utf-32be'])('lets a %s byte order mark win', (encoding) => {
  expect(read(iconv.encode(`\uFEFF${doc('é🍵', 'Shift_JIS')}`, encoding), { charset: 'iso-8859-1' })).toBe('é🍵');
});

test.each(['utf-16le', 'utf-16be'])('finds the order of %s that is labelled only utf-16', (encoding) => {
  expect(read(iconv.encode(doc('é'), encoding), { charset: 'UTF-16' })).toBe('é');
});

test('reads a stateful encoding', () => {
  expect(read(Buffer.from('<a>\x1B$BCc\x1B(B</a>', 'latin1'), { charset: 'ISO-2022-JP' })).toBe('茶');
});

test('reads UTF-8 whose declaration claims UTF-16', () => {
  expect(read(Buffer.from(doc('é', 'utf-16')))).toBe('é');
});

test('does not take the declaration of a quoted document', () => {
  const quoted = '<?xml version="1.0" encoding="ISO-8859-1"?>é';
  expect(read(Buffer.from(doc(`<![CDATA[${quoted}]]>`)))).toBe(quoted);
  expect(read(Buffer.from(`<!-- ${quoted} -->${doc('é')}`))).toBe('é');
});

test('lets the override beat everything', () => {
  expect(read(Buffer.from(doc('\x80', 'UTF-8'), 'latin1'), { charset: 'utf-8', override: 'windows-1252' })).toBe('€');
});

test.each([
  ['UTF-8', [0xe9]],
  ['US-ASCII', [0xe9]],
  ['WINDOWS-1252', [0x81]],
  ['SHIFT_JIS', [0x81, 0x20]],
  ['UTF-16', [0x41]],
])('refuses bytes that are not %s', async (charset, bad) => {
  const error = await failure(() =>
    decodeXml(Buffer.from([...Buffer.from('<a>'), ...bad, ...Buffer.from('</a>')]), { charset }),
  );
  expect(error).toBeInstanceOf(ParseError);
  expect(error.message).toMatch(new RegExp(`${charset}.*replyEncoding`));
});

test.each(['klingon', 'base64', 'hex', 'constructor', '__proto__', '_internal'])(
  'refuses the encoding %s',
  (charset) => {
    expect(() => decodeXml(Buffer.from('<a/>'), { charset })).toThrow(/is unknown.*replyEncoding/);
  },
);

test('sends what an encoding lacks as references, in text, attributes and CDATA', () => {
  const xml = '<?xml version="1.0" encoding="ISO-8859-1"?><é k="€>">é€🍵<![CDATA[a€b]]></é>';
  const [root] = parseXml(decodeXml(encodeXml(xml, 'ISO-8859-1'))).elements();
  expect([root.name.localName, root.attribute('k'), root.text()]).toEqual(['é', '€>', 'é€🍵a€b']);
  expect(() => encodeXml('<茶/>', 'ISO-8859-1')).toThrow(ValidationError);
});
