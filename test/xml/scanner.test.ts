import { expect, test } from 'vitest';
import { parseXml } from '../../src/xml/read/reader.js';
import { scan } from '../../src/xml/read/scanner.js';
import { compare } from './differential.js';

test("on sound and on mutated documents the scanner gives saxes's tree, or gives up", () => {
  const counts = { agreed: 0, refused: 0 };
  for (let seed = 0; seed < 400; seed += 1) compare(seed, counts);
  expect(counts.agreed).toBeGreaterThan(500);
  expect(counts.refused).toBeGreaterThan(1500);
});

test.each([
  ['a DOCTYPE', '<!DOCTYPE a SYSTEM "a.dtd"><a>x</a>', {}, 'x'],
  ['XML 1.1', '<?xml version="1.1"?><a>x\u0085</a>', {}, 'x\n'],
  ['a control character', '<a>\u0001</a>', { lenient: true }, '\u0001'],
  ['a very long name', `<${'a'.repeat(400)}>x</${'a'.repeat(400)}>`, {}, 'x'],
])('%s is left to saxes', (_, xml, options, text) => {
  expect(scan(xml, options)).toBeUndefined();
  expect(parseXml(xml, options).text()).toBe(text);
});

test('what was learnt of a name in one document does not mislead in the next', () => {
  const inner = (xml) => parseXml(xml).elements()[0].elements()[0].name;
  expect(inner('<r xmlns:p="1"><p:item/></r>')).toMatchObject({ localName: 'item', namespace: '1' });
  expect(inner('<r xmlns:p="2"><p:items/></r>')).toMatchObject({ localName: 'items', namespace: '2' });
  expect(inner('<r xmlns:p="3"><p:item/></r>')).toMatchObject({ localName: 'item', namespace: '3' });
  expect(() => inner('<r><p:item/></r>')).toThrow(/not declared/);
});

test('an instruction that only looks like the declaration has its own place', () => {
  const xml = '<?xml\uFEFF x?><!DOCTYPE a><a/>';
  expect(parseXml(xml).tree.span(1)).toMatchObject({ start: 0, end: xml.indexOf('<!') });
});
