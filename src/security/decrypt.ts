import type { SoapPlugin } from '../soap/plugin.js';
import { checkOptions, flag, KEY_RULES, someOf } from './keys/check.js';
import type { KeyOptions } from './keys/options.js';
import { readKeys, requireRsa } from './keys/read.js';
import { receiving } from './reply/receiving.js';
import { ENCRYPTION_METHODS, type EncryptionAlgorithm } from './standards/ciphers.js';

/** The options of `decrypt()`. The key is your own RSA key. */
export interface DecryptOptions extends KeyOptions {
  /** Refuse a reply whose Body has anything readable in it, other than a fault. Default: false. */
  readonly required?: boolean | undefined;
  /** The ciphers to accept. Default: all. */
  readonly algorithms?: readonly EncryptionAlgorithm[] | undefined;
}

/** A plugin that decrypts replies, before or after `verify()` as each one needs. Every failure is the same `SecurityError`. */
export function decrypt(options: DecryptOptions): SoapPlugin {
  const all = Object.keys(ENCRYPTION_METHODS) as EncryptionAlgorithm[];
  checkOptions('decrypt', options, { ...KEY_RULES, required: flag, algorithms: someOf(all) });
  const { keys, origin } = readKeys(options, 'decrypt');
  const rsa = keys.filter((key) => key.asymmetricKeyType === 'rsa');
  if (rsa.length === 0) for (const key of keys) requireRsa(key, origin);
  const { required = false, algorithms = all } = options;
  const ingress = receiving({ decryption: { keys: rsa, required, algorithms: [...algorithms] } });
  return { outermost: true, readsWholeReply: true, ingress };
}
