import { InvalidArgumentError } from 'commander';
import { ValidationError } from '../../common/errors.js';

export type Pair = readonly [name: string, value: string];

/** Parses a flag's whole number. */
export function count(min: number): (text: string) => number {
  return (text) => {
    if (/^\d{1,9}$/.test(text) && Number(text) >= min) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number of at least ${min}.`);
  };
}

/** Collects a repeatable flag. Its error is not commander's, which would quote the value. */
export function pairs(pattern: RegExp, form: string): (text: string, earlier?: readonly Pair[]) => Pair[] {
  return (text, earlier = []) => {
    const [, name, value] = pattern.exec(text) ?? [];
    if (name === undefined || value === undefined) throw new ValidationError(`Expected a value of the form ${form}.`);
    return [...earlier, [name, value]];
  };
}
