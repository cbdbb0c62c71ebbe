import { DOMParser } from '@xmldom/xmldom';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import xpath from 'xpath';
import { START } from '../../src/xml/path/match.js';
import { compilePath } from '../../src/xml/path/path.js';
import { RecordSplitter, whyNotStreamable } from '../../src/xml/path/splitter.js';
import { itemAt } from '../../src/xml/path/steps.js';
import { parseXml, TreeReader } from '../../src/xml/read/reader.js';
import { SEED } from '../support/arbitraries.js';
import { named, run, runInFull, scope } from './paths.js';

const { element } = fc.letrec((tie) => ({
  element: fc
    .record({
      name: fc.constantFrom('a', 'a', 'b', 'b', 'x:a', 'y:a', 'y:b'),
      attributes: fc.subarray([' k="1"', ' j="2.0"', ' x:k="1"', ' xmlns="urn:service"']),
      children: fc.array(
        fc.oneof({ maxDepth: 4 }, fc.constantFrom('1', '2', ' 2 ', '<!--c-->'), tie('element'), tie('element')),
        { maxLength: 4 },
      ),
    })
    .map(({ name, attributes, children }) => `<${name} id="#"${attributes.join('')}>${children.join('')}</${name}>`),
}));
const document = fc.array(element, { minLength: 2, maxLength: 4 }).map((children) => {
  let id = 0;
  return `<a id="#" xmlns:x="urn:p" xmlns:y="urn:service">${children.join('')}</a>`.replaceAll('#', () => `n${id++}`);
});

const predicate = fc.constantFrom(
  '[1]',
  '[2]',
  '[last()]',
  '[@k]',
  "[@k='1']",
  '[@j=2]',
  '[@j!=2]',
  '[b]',
  "[a='1']",
  '[.=2]',
  '[text()="2"]',
  '[*/@k]',
  "[local-name()='a']",
  '[a[1]]',
  "[b!='1']",
);
const step = fc
  .tuple(
    fc.constantFrom('a', 'b', '*', 'p:a', 'p:*'),
    fc.array(predicate, { maxLength: 2, size: 'xsmall' }),
    fc.boolean(),
  )
  .map(([name, predicates, plain]) => name + (plain ? '' : predicates.join('')));
const path = fc
  .tuple(
    fc.constantFrom('', '/', '//', '//', './/', './'),
    step,
    fc.array(fc.tuple(fc.constantFrom('/', '//'), step), { maxLength: 2 }),
    fc.constantFrom('', '', '', '/@id', '//@k', '/@p:k', '/@*', '/text()', '//text()'),
  )
  .map((parts) => parts.flat(2).join(''))
  .filter((source) => compilePath(source).simple !== undefined);

describe('the two ways to run a path', () => {
  test('agree on any document', () => {
    let matched = 0;
    const property = fc.property(document, path, (xml, source) => {
      const [root] = parseXml(xml).elements();
      const direct = named(run(source, root, scope));
      matched += Math.sign(direct.length);
      expect(direct).toEqual(named(runInFull(source, root)));
    });
    fc.assert(property, { ...SEED, numRuns: 3000 });
    expect(matched).toBeGreaterThan(600);
  });

  test('agree with the xpath package on a real DOM, where no name needs the service namespace', () => {
    const select = xpath.useNamespaces({ p: 'urn:p' });
    const property = fc.property(
      document,
      path.filter((source) => !source.includes('@*')),
      (xml, source) => {
        const reference = select(source, new DOMParser().parseFromString(xml, 'text/xml').documentElement);
        const found = run(source, parseXml(xml).elements()[0], { ...scope, namespace: '' });
        expect(named(found)).toEqual(reference.map((node) => node.nodeValue ?? `<${node.getAttribute('id')}>`));
      },
    );
    fc.assert(property, { ...SEED, numRuns: 1000 });
  });

  test('agree with the unadapted package on every axis', () => {
    const axis = fc.constantFrom(
      'ancestor',
      'ancestor-or-self',
      'child',
      'descendant',
      'following',
      'following-sibling',
      'parent',
      'preceding',
      'preceding-sibling',
      'self',
    );
    const hop = fc.tuple(axis, step).map((parts) => parts.join('::'));
    const full = fc
      .tuple(hop, hop, predicate)
      .map(([first, second, filter]) => `(//b/${first} | //p:a/${first}/${second})${filter}`);
    const select = xpath.useNamespaces({ p: 'urn:p' });
    const property = fc.property(document, full, (xml, source) => {
      const reference = select(source, new DOMParser().parseFromString(xml, 'text/xml'));
      const found = run(source, parseXml(xml), { ...scope, namespace: '' });
      expect(named(found)).toEqual(reference.map((node) => `<${node.getAttribute('id')}>`));
    });
    fc.assert(property, { ...SEED, numRuns: 500 });
  });

  test('agree with a streamed reading', () => {
    const streamable = path.filter((source) => source.startsWith('/') && !whyNotStreamable(compilePath(source).simple));
    const property = fc.property(document, streamable, (xml, source) => {
      const splitter = new RecordSplitter(compilePath(source).simple.steps, START, scope);
      new TreeReader({}, { opened: (each) => splitter.opened(each), closed: (each) => splitter.closed(each) }).write(
        xml,
      );
      expect(named(splitter.found.map(({ item, record }) => itemAt(record.tree, item)))).toEqual(
        named(run(source, parseXml(xml), scope)),
      );
    });
    fc.assert(property, { ...SEED, numRuns: 1500 });
  });
});
