import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TreeReader } from '../../src/xml/read/reader.js';
import { RecordReader } from '../../src/xml/read/records.js';
import { serialize } from '../../src/xml/write/serialize.js';
import { SEED } from '../support/arbitraries.js';

const sound = fc.constantFrom(
  '<p:r>1</p:r>',
  '<p:r k="&lt;"><v>😀 &amp; é</v></p:r>',
  '\r\n  <p:r xmlns:q="urn:q"><q:v/>\r</p:r>\n',
  '<p:r><p:r>inner</p:r></p:r>',
  '<p:r><![CDATA[</p:r>]]>\u0085</p:r>',
  '<!-- </p:r> -->',
  '</group><group xmlns:p="urn:other">',
);
const unsound = fc.constantFrom('<p:r>&nope;</p:r>', '<q:v/>', '</p:r>', ']]>', '<p:r><a><b><c/></b></a></p:r>');
const document = fc
  .tuple(fc.constantFrom('', ' \r\n', '<?xml version="1.1"?>'), fc.array(sound, { minLength: 20, maxLength: 60 }))
  .chain(([prolog, pieces]) =>
    fc.tuple(fc.option(unsound, { nil: '' }), fc.nat(pieces.length)).map(([mistake, at]) => {
      const content = pieces.toSpliced(at, 0, mistake).join('');
      return `${prolog}<top xmlns="urn:d" xmlns:p="urn:p"><group>${content}</group></top>`;
    }),
  );

function follow(create, xml, size) {
  const events = [];
  const trees = new Set();
  const reader = create({
    opened: ({ name }, depth) => events.push([name, depth, reader.position]),
    closed(element, depth) {
      trees.add(element.tree);
      if (depth === 3) events.push([serialize(element), reader.position]);
      return depth > 3;
    },
  });
  try {
    for (let at = 0; at < xml.length; at += size) reader.write(xml.slice(at, at + size));
    reader.end();
  } catch (error) {
    events.push(error.message);
  }
  return { events, trees };
}

test('scanning the records inside a piece changes no event, position or error', () => {
  let scanned = 0;
  const property = fc.property(document, fc.integer({ min: 1, max: 200 }), (xml, size) => {
    const quick = follow((listener) => new RecordReader({ maxDepth: 5 }, listener, 3), xml, size);
    expect(quick.events).toEqual(follow((listener) => new TreeReader({ maxDepth: 5 }, listener), xml, size).events);
    scanned += quick.trees.size - 1;
  });
  fc.assert(property, { ...SEED, numRuns: 300 });
  expect(scanned).toBeGreaterThan(100);
});
