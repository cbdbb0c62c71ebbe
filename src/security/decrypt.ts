import type { SoapPlugin } from '../soap/plugin.js';
import { checkOptions, flag, KEY_RULES, someOf } from './keys/check.js';
import type { KeyOptions } from './keys/options.js';
import { readKeys, requireRsa } from './keys/read.js';
import { type Requirement, receiving } from './reply/receiving.js';
import { ENCRYPTION_METHODS, type EncryptionAlgorithm } from './standards/ciphers.js';

const ALL = Object.keys(ENCRYPTION_METHODS) as EncryptionAlgorithm[];

/** The options of `decrypt()`. The key is your own RSA key. */
export interface DecryptOptions extends KeyOptions {
  /** Refuse a reply whose Body has anything readable in it, other than a fault. Default: false. */
  readonly required?: boolean | undefined;
  /** The ciphers to accept. Default: all. */
  readonly algorithms?: readonly EncryptionAlgorithm[] | undefined;
}

/** A plugin that decrypts replies, before or after `verify()` as each one needs. Every failure is the same `SecurityError`. */
export function decrypt(options: DecryptOptions): SoapPlugin {
  checkOptions('decrypt', options, { ...KEY_RULES, required: flag, algorithms: someOf(ALL) });
  return decryption(options, options.required ? { body: true, remedy: 'leave out required in decrypt()' } : undefined);
}

/** @internal The same, for a policy, which may require encrypted headers too. */
export function decryption(options: Omit<DecryptOptions, 'required'>, required: Requirement | undefined): SoapPlugin {
  const { keys, origin } = readKeys(options, 'decrypt');
  const rsa = keys.filter((key) => key.asymmetricKeyType === 'rsa');
  if (rsa.length === 0) for (const key of keys) requireRsa(key, origin);
  const { algorithms = ALL } = options;
  const ingress = receiving({ decryption: { keys: rsa, required, algorithms: [...algorithms] } });
  return { outermost: true, readsWholeReply: true, ingress };
}
