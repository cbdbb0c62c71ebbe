import { DOMParser } from '@xmldom/xmldom';
import { MappingError } from 'soap-hydra';
import { describe, expect, test } from 'vitest';
import xpath from 'xpath';
import { compilePath } from '../../src/xml/path/path.js';
import { parseXml } from '../../src/xml/read/reader.js';
import { named, run, scope } from './paths.js';

describe('the rest of XPath 1.0', () => {
  const [root] = parseXml(
    '<r xmlns="urn:service" xmlns:v="urn:p" xml:lang="en"><i id="a">1</i><!--note--><i id="b" v:k="x">2</i><?pi data?><v:i id="c">4</v:i></r>',
  ).elements();

  test.each([
    ['count(//i)', ['2']],
    ['sum(*) div 2', ['3.5']],
    ['i[. > 1]/@id', ['b']],
    ['p:i/preceding-sibling::i[1]', ['<b>']],
    ['i[1]/following::*', ['<b>', '<c>']],
    ['(p:i | i)[last()]', ['<c>']],
    ['p:i | i', ['<a>', '<b>', '<c>']],
    ['//@p:k/..', ['<b>']],
    ['count(attribute::*)', ['1']],
    ['count(namespace::*)', ['3']],
    ['comment()', ['note']],
    ["processing-instruction('pi')", ['data']],
    ["id('b')", ['<b>']],
    ["i[lang('en')][starts-with(@id, 'b')]", ['<b>']],
    ['concat(name(p:i), "=", namespace-uri(p:i))', ['v:i=urn:p']],
    ['boolean(missing)', ['false']],
    ['count(i/ancestor::node())', ['2']],
  ])('%s', (source, expected) => {
    expect(compilePath(source).simple).toBeUndefined();
    expect(named(run(source, root, scope))).toEqual(expected);
  });

  test('leaves the package as it was for its other users', () => {
    run('//i | //*', root, scope);
    expect(xpath.select('//i', new DOMParser().parseFromString('<i xmlns="urn:service"/>', 'text/xml'))).toEqual([]);
  });

  test.each([
    '',
    'a[',
    '//',
    'a b',
    'nope(1)',
    'constructor(1)',
    'concat(1)',
    'substring()',
    'string(1, 2)',
    '$variable',
  ])('refuses %j', (source) => {
    expect(() => run(source, root, scope)).toThrow(MappingError);
  });

  test.each(['v:i', 'nothing/v:i', 'count(v:i)', 'i[@v:k]'])("does not take the server's prefix in %s", (source) => {
    expect(() => run(source, root, scope)).toThrow(/unknown prefix "v".*namespaces option/);
  });
});

test('a path is compiled once', () => {
  expect(compilePath('a/b')).toBe(compilePath('a/b'));
});

test('the cache of paths is bounded', () => {
  const first = compilePath('a/b');
  for (let id = 0; id < 1000; id += 1) compilePath(`a[@id='${id}']`);
  expect(compilePath('a/b')).not.toBe(first);
});

test('last() counts among the names of its own step', () => {
  const [root] = parseXml('<r><a id="1"/><b id="2"/><a id="3"/><b id="4"/><c id="5"/></r>').elements();
  const found = ['a[last()]', 'b[last()]', '*[last()]', 'a[last()]'].flatMap((source) => named(run(source, root)));
  expect(found).toEqual(['<3>', '<4>', '<5>', '<3>']);
});

describe('string functions', () => {
  const [root] = parseXml('<r><n>0.3</n><n>-0.1</n><n>-0.2</n><t> Hi 😀\u00A0 there </t></r>').elements();
  const tiny = '-0.000000000000000027755575615628914';

  test.each([
    ['sum(n)', tiny],
    ['string(sum(n))', tiny],
    ['concat("=", sum(n))', `=${tiny}`],
    ['starts-with(sum(n), "-")', 'true'],
    ['contains(sum(n), "0-")', 'false'],
    ['substring-before(sum(n), ".")', '-0'],
    ['substring-after(sum(n), "-")', tiny.slice(1)],
    ['normalize-space(sum(n))', tiny],
    ['0 - 1000000000000 * 1500000000000', '-1500000000000000000000000'],
    ['concat(1 div 0, " ", -1 div 0, " ", 0 div 0, " ", -0, " ", true())', 'Infinity -Infinity NaN 0 true'],
    ['string-length(t)', '13'],
    ['count(t[string-length() = 13][normalize-space() = "Hi 😀\u00A0 there"][string() = .])', '1'],
    ['substring(t, 5, 1)', '😀'],
    ['substring(t, 8)', 'there '],
    ['translate("a😀b😁", "😁😀ab", "x🍵")', '🍵x'],
    ['translate("aba", "aab", "xyz")', 'xzx'],
    ['substring-before("abc", "x")', ''],
    ['substring-after("abc", "")', 'abc'],
    // The examples of XPath 1.0, section 4.2.
    ['substring("12345", 1.5, 2.6)', '234'],
    ['substring("12345", 0, 3)', '12'],
    ['substring("12345", 0 div 0, 3)', ''],
    ['substring("12345", 0 div 0)', ''],
    ['substring("12345", 1, 0 div 0)', ''],
    ['substring("12345", -42, 1 div 0)', '12345'],
    ['substring("12345", -1 div 0, 1 div 0)', ''],
  ])('%s', (source, expected) => {
    expect(run(source, root)).toEqual([expected]);
  });
});
