// What src/xml/read/saxes.ts and src/xml/path/xpath.ts take from their packages without documentation.
import { SaxesParser } from 'saxes';
import { expect, test } from 'vitest';
import xpath from 'xpath';
import { createSaxesParser, pendingText } from '../../src/xml/read/saxes.js';

const EVENTS = [
  'opentag',
  'closetag',
  'attribute',
  'text',
  'cdata',
  'comment',
  'processinginstruction',
  'doctype',
  'error',
];

test("saxes's handlers go into the fields that were declared for them", () => {
  const added = (parser) => {
    const before = Object.keys(parser).length;
    for (const event of EVENTS) parser.on(event, () => {});
    return Object.keys(parser).length - before;
  };
  expect([added(new SaxesParser()), added(createSaxesParser(false, false))]).toEqual([EVENTS.length, 0]);
});

test('saxes shows the text that it has not yet reported', () => {
  const parser = createSaxesParser(false, false);
  parser.on('text', () => {});
  expect(pendingText(parser.write('<a>x&amp;y'))).toBe('x&y');
});

test("saxes's test of character references can be replaced, whatever the declaration", () => {
  const xml = '<?xml version="1.0"?><a>&#1;</a>';
  expect(() => createSaxesParser(false, false).write(xml)).toThrow(/malformed character entity/);
  expect(() => createSaxesParser(false, true).write(xml)).not.toThrow();
});

test('a parsed expression of xpath has the parts that are adapted', () => {
  const { Step, PathExpr, BarOperation, NodeTest, XNodeSet, XNumber } = xpath;
  const union = xpath.parse('(a)[1]//p:b[2] | /c').expression.expression;
  expect([union, union.lhs, union.rhs].map(({ constructor: type }) => type)).toEqual([
    BarOperation,
    PathExpr,
    PathExpr,
  ]);
  expect([union.lhs.filterPredicates.length, union.rhs.locationPath.absolute]).toEqual([1, true]);
  const [search, named] = union.lhs.locationPath.steps;
  expect([Step.STEPNAMES[search.axis], search.nodeTest.type]).toEqual(['descendant-or-self', NodeTest.NODE]);
  expect(named).toBeInstanceOf(Step);
  expect(named).toMatchObject({ nodeTest: { prefix: 'p', localName: 'b', type: NodeTest.NAMETESTQNAME } });
  expect([Step.STEPNAMES[Step.ATTRIBUTE], Step.STEPNAMES[Step.NAMESPACE]]).toEqual(['attribute', 'namespace']);
  for (const name of ['getRoot', 'applyStep', 'predicateMatches']) expect(PathExpr[name]).toBeTypeOf('function');
  expect([new XNodeSet(), new XNumber(2)]).toMatchObject([{ nodes: [], size: 0 }, { num: 2 }]);
});
