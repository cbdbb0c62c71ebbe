import { ValidationError } from '../common/errors.js';
import { refuseUnknown } from '../common/option-names.js';

/** Says what is wrong with an option's value, if anything. */
export type Rule = (value: unknown) => string | undefined;

/** Checks a plugin's options. An unknown one is refused, since a misspelling could leave a message unprotected. */
export function checkOptions<Options extends object>(
  plugin: string,
  options: Options,
  rules: Readonly<Record<keyof Options, Rule>>,
): void {
  refuseUnknown(options ?? null, Object.keys(rules), plugin);
  for (const [name, rule] of Object.entries<Rule>(rules)) {
    const problem = rule(options[name as keyof Options]);
    if (problem) throw new ValidationError(problem, { path: `${plugin}.${name}` });
  }
}

/** A rule for an option that may be left out. */
export function optional(test: (value: unknown) => boolean, expected: string): Rule {
  return (value) => (value === undefined || test(value) ? undefined : `Expected ${expected}.`);
}

export const flag = optional((value) => typeof value === 'boolean', 'true or false');

export const pem: Rule = (value) =>
  typeof value === 'string' || value instanceof Uint8Array ? undefined : 'Expected PEM text.';

export function oneOf(choices: readonly string[]): Rule {
  return optional((value) => choices.includes(value as string), `one of ${quoted(choices)}`);
}

export function someOf(choices: readonly string[]): Rule {
  const test = (value: unknown): boolean => Array.isArray(value) && value.every((item) => choices.includes(item));
  return optional(test, `a list of any of ${quoted(choices)}`);
}

export function milliseconds(least: number, most = Number.POSITIVE_INFINITY): Rule {
  const range = Number.isFinite(most) ? `from ${least} to ${most}` : `at least ${least}`;
  return optional((value) => typeof value === 'number' && value >= least && value <= most, `milliseconds, ${range}`);
}

function quoted(choices: readonly string[]): string {
  return choices.map((choice) => `'${choice}'`).join(', ');
}
