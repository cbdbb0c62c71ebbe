import { X509Certificate } from 'node:crypto';
import { types } from 'node:util';
import { ValidationError } from '../../common/errors.js';
import { refuseUnknown } from '../../common/option-names.js';
import type { KeyOptions, SigningKeyOptions } from './options.js';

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

export const names = optional(
  (value) => Array.isArray(value) && value.every((name) => typeof name === 'string'),
  "a list of names, such as ['To']",
);

const isFile = (value: unknown): boolean => typeof value === 'string' || types.isUint8Array(value);
const isKey = (value: unknown): boolean => isFile(value) || types.isKeyObject(value);
const KEY = 'PEM text, the bytes of a key file, or a KeyObject';

export const certificates: Rule = (value) => {
  const list = [value].flat();
  const isSound = list.length > 0 && list.every((each) => isFile(each) || each instanceof X509Certificate);
  return isSound ? undefined : 'Expected PEM text, the bytes of a certificate file, or an X509Certificate.';
};

export const KEY_RULES: Readonly<Record<keyof KeyOptions, Rule>> = {
  privateKey: optional(isKey, KEY),
  pfx: optional(types.isUint8Array, 'the bytes of a PKCS#12 file'),
  passphrase: optional((value) => typeof value === 'string', 'a string'),
};

export const SIGNING_KEY_RULES: Readonly<Record<keyof SigningKeyOptions, Rule>> = {
  ...KEY_RULES,
  privateKey: optional((value) => isKey(value) || typeof value === 'function', `${KEY}, or a signing function`),
  certificate: (value) => (value === undefined ? undefined : certificates(value)),
};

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
