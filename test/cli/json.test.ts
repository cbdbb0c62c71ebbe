import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseJson } from '../../src/cli/io/parse-json.js';

const parse = (text: string) => parseJson(text, 'It', Number);

test.each([
  ['{\n  "a": 2,\n}\n', 'at line 2, character 9: no comma may follow the last item'],
  ['[1, 2, ]', 'at character 6: no comma may follow'],
  [' \n', 'is empty'],
  ['{"a": 1 // one\n}', 'no comments'],
  ['/* x */ {}', 'no comments'],
  ["{'a': 1}", 'not single ones'],
  ['{“a”: 1}', 'not curly ones'],
  ['{a: 1}', 'a name needs double quotes'],
  ['{"a": s3cret}', 'text needs double quotes'],
  ['{"a": 1 "b": 2}', 'a comma is missing.'],
  ['{"a": "5" s3cret"}', 'a comma is missing'],
  ['{"a": "say "s3cret""}', 'a quote within text'],
  ['{"a" = 1}', 'a colon'],
  ['{"a": }', 'a value is missing'],
  ['{"a": 1,, "b": 2}', 'a name is missing'],
  ['{"a": [1}', '} stands where ] is due'],
  ['{"a": {"b": 1}', 'ends before'],
  ['{"a": "s3cret', 'no closing quote'],
  ['{"a": "C:\\\\x\\s3cret"}', 'at character 13: a backslash'],
  ['{"a": "s3cret\n"}', 'a line break'],
  ['{"a": True}', 'lower case'],
  ['{"a": NaN}', 'no such value'],
  ['{"a": 007}', 'cannot start with 0'],
  ['{"a": .5}', 'a number is written as'],
  ['{"a":\u00a01}', 'no-break space'],
  ['{} {}', 'more follows'],
  ['{},', 'a comma follows'],
  ['{}}', 'closes nothing'],
  ['['.repeat(100_000), 'nested more than'],
])('bad JSON gets its own cause, and is not quoted: %#', (text, cause) => {
  expect(() => parse(text)).toThrow(cause);
  expect(() => parse(text)).not.toThrow('s3cret');
});

test('a long text full of escapes is read', () => {
  const text = '"a";"b"\\\n'.repeat(300_000);
  expect(parse(JSON.stringify([text]))[0] === text).toBe(true);
});

test('it takes what JSON.parse takes, and nothing else', () => {
  const outcome = (read, text) => {
    try {
      return JSON.stringify(read(text));
    } catch (error) {
      return /twice/.test(error.message) ? outcome(JSON.parse, text) : 'refused';
    }
  };
  const slip = fc.constantFrom('', ...'",:[]{}\\-.e0 \n');
  fc.assert(
    fc.property(fc.json(), fc.nat(), fc.nat(1), slip, (json, place, removed, added) => {
      const at = place % json.length;
      const text = json.slice(0, at) + added + json.slice(at + removed);
      expect(outcome(parse, text)).toBe(outcome(JSON.parse, text));
    }),
    { seed: 16, numRuns: 500 },
  );
  expect(Object.keys(parse('{"__proto__": 1}'))).toEqual(['__proto__']);
});
