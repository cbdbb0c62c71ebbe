import { LimitError, ParseError } from 'soap-hydra';
import { expect, test, vi } from 'vitest';
import { parseXml } from '../../src/xml/read/reader.js';
import { toDom } from '../../src/xml/tree/dom.js';
import { serialize } from '../../src/xml/write/serialize.js';
import { failure } from '../support/soap.js';

const root = (xml, options?) => parseXml(xml, options).elements()[0];

test('joins text, references and CDATA, across comments', () => {
  expect(root('<a> x&amp;<![CDATA[<y>]]><!-- no -->&#x1F375;\r\n&#13;</a>').text()).toBe(' x&<y>🍵\n\r');
});

test('resolves prefixes by scope', () => {
  const a = root('<a xmlns="1" xmlns:p="2"><p:b xmlns:p="3" p:k="" k=""/><p:b/><b xmlns=""/><b/></a>');
  expect(a.elements().map(({ name }) => name.namespace)).toEqual(['3', '2', '', '1']);
  expect(a.elements()[0].attributes.map(({ name }) => name.namespace)).toEqual(['3', '']);
});

test('treats the names of Object.prototype as any other', async () => {
  expect(root('<constructor __proto__="1" xmlns:toString="u"><toString:a/></constructor>').attribute('__proto__')).toBe(
    '1',
  );
  expect(await failure(() => root('<a>&constructor;</a>'))).toBeInstanceOf(ParseError);
});

test.each([
  ['<a><b></a>', 1, 10],
  ['<a>\n <p:b/></a>', 2, 7],
  ['\n\n  <?xml version="1.0"?><a>&nope;</a>', 3, 32],
  ['<a x="1" x="2"/>', 1, 16],
  ['<a xmlns:p="u" xmlns:q="u" p:x="1" q:x="2"/>', 1, 44],
  ['<a:b:c xmlns:a="u"/>', 1, 20],
  ['<a/><b/>', 1, 7],
  ['<a>\u0001</a>', 1, 4],
  ['<a>', 1, 3],
])('refuses %j at line %i, column %i', async (xml, line, column) => {
  const error = await failure(() => parseXml(xml));
  expect(error).toBeInstanceOf(ParseError);
  expect([error.line, error.column]).toEqual([line, column]);
  expect(error.message).toContain(`line ${line}, column ${column}`);
});

test('never uses a DOCTYPE', () => {
  expect(() => parseXml('<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>')).toThrow(/DOCTYPE/);
  expect(() => parseXml('<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>', { ignoreDoctype: true })).toThrow(
    /undefined entity/,
  );
  expect(root('<!DOCTYPE a SYSTEM "a.dtd"><a>1</a>').text()).toBe('1');
});

test('keeps control characters when lenient, and is otherwise as strict', () => {
  expect(root('<?xml version="1.0"?><a b="\u0002">\u0001&#x1F;&#0;</a>', { lenient: true }).text()).toBe(
    '\u0001\u001F\0',
  );
  expect(() => parseXml('<a><b></a>', { lenient: true })).toThrow(ParseError);
});

test('allows exactly the depth and the nodes of its limits', () => {
  const nested = (depth) => '<a>'.repeat(depth) + '</a>'.repeat(depth);
  expect(root(nested(512)).name.localName).toBe('a');
  expect(() => parseXml(nested(513))).toThrow(LimitError);
  expect(root('<a><b/><b/></a>', { maxNodes: 3 }).elements()).toHaveLength(2);
  expect(() => parseXml('<a><b/><b/><b/></a>', { maxNodes: 3 })).toThrow(/maxNodes/);
});

test('writes an element back with the prefixes in scope', () => {
  const [b] = root('<a xmlns:p="u"><p:b k="&#10;">&#13;&lt;<c xmlns="v"/></p:b></a>').elements();
  expect(serialize(b)).toBe('<p:b xmlns:p="u" k="&#10;">&#13;&lt;<c xmlns="v"/></p:b>');
});

test('makes a DOM without changing U+2028 or U+0085, and without console output', () => {
  const printed = ['warn', 'error'].map((level) => vi.spyOn(console, level));
  const dom = toDom(parseXml('<!--c--><p:a xmlns:p="u" p:k="1">\u2028\u0085\uFFFD</p:a>'));
  expect(dom.documentElement.textContent).toBe('\u2028\u0085\uFFFD');
  expect(dom.documentElement.getAttributeNS('u', 'k')).toBe('1');
  for (const spy of printed) expect(spy).not.toHaveBeenCalled();
});

test('prefixes keep their meaning among many that are each used once', () => {
  const records = Array.from({ length: 12_000 }, (_, n) => `<ns${n}:a xmlns:ns${n}="urn:${n}"/>`).join('');
  const names = root(`<r xmlns:p="urn:p">${records}<p:z/></r>`)
    .elements()
    .map(({ name }) => name.namespace);
  expect(names.slice(-2)).toEqual(['urn:11999', 'urn:p']);
  expect(() => root(`<r>${records}<ns1:a/></r>`)).toThrow(/not declared/);
});

test.each([
  ['<a>\r\n <b>x</b> <![CDATA[ ]]>&#32;<!--x--></a>', false],
  ['<a/>', false],
  ['<a>x</a>', true],
  ['<a> x<b/></a>', true],
  ['<a><b/>&#160;<b/></a>', true],
  ['<a><b/><![CDATA[x]]></a>', true],
])('%j has loose text: %s, by either reader', (xml, expected) => {
  for (const { tree, index } of [root(xml), root(`<!DOCTYPE a>${xml}`)])
    expect(tree.hasLooseText(index)).toBe(expected);
});
