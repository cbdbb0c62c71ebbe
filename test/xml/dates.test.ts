import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readDateTime, writeDateTime } from '../../src/xml/values/dates.js';

test('any instant is read as it was written', () => {
  const dates = fc.oneof(
    fc.date({ min: new Date(-8e15), max: new Date(8e15), noInvalidDate: true }),
    fc.date({ min: new Date('1890-01-01'), max: new Date('2110-01-01'), noInvalidDate: true }),
  );
  const property = fc.property(dates, (date) => Number(readDateTime(writeDateTime(date))) === date.getTime());
  expect(fc.check(property, { seed: 1, numRuns: 5000 }).counterexample).toBeNull();
});

test.each([
  ['2000-02-29', true],
  ['0004-02-29', true],
  ['1900-02-29', false],
  ['2023-02-29', false],
  ['2024-02-30', false],
  ['2024-01-31', true],
  ['2024-04-31', false],
  ['2024-12-31', true],
])('%s is a day: %s', (day, exists) => {
  const text = `${day}T00:00:00Z`;
  expect(readDateTime(text)).toEqual(exists ? new Date(text) : undefined);
});
