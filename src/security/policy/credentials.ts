import type { X509Certificate } from 'node:crypto';
import { certificates, checkOptions, KEY_RULES, oneOf, optional, SIGNING_KEY_RULES } from '../keys/check.js';
import type { CertificateSource, KeyOptions, SigningKeyOptions } from '../keys/options.js';
import { readCertificates, readKeys, readSigningKey, type SigningKey } from '../keys/read.js';
import { VERIFICATION_RULES, type VerificationOptions } from '../reply/options.js';
import { SIGNATURE_METHODS, type SigningAlgorithm } from '../standards/algorithms.js';

/** What `fromPolicy()` may use. Give what the policy needs: `describe` says what that is. The key is as for `sign()`. */
export interface PolicyCredentials extends SigningKeyOptions, VerificationOptions {
  /** For a UsernameToken, or for HTTP authentication. Default: none. */
  readonly username?: string | undefined;
  /** The password of `username`. Default: none. */
  readonly password?: string | undefined;
  /** The server's certificate. Of a list, requests are encrypted for the first, and any may sign replies. Default: none. */
  readonly serverCertificate?: CertificateSource | undefined;
  /** The key of an endorsing signature. Default: the one that signs. */
  readonly endorsing?: SigningKeyOptions | undefined;
  /** The key that replies are encrypted for. Default: the one that signs. */
  readonly decrypting?: KeyOptions | undefined;
  /** The algorithm of signatures, for a server that wants another than its policy says. Default: the suite's. */
  readonly algorithm?: SigningAlgorithm | undefined;
}

/** The credentials, with every file opened. */
export interface Credentials {
  readonly username: string | undefined;
  readonly password: string | undefined;
  readonly privateKey: SigningKey | undefined;
  readonly endorsing: SigningKey | undefined;
  readonly decrypting: KeyOptions | undefined;
  /** Each with its chain. */
  readonly serverCertificate: readonly X509Certificate[][] | undefined;
  readonly algorithm: SigningAlgorithm | undefined;
  readonly verification: VerificationOptions;
}

const PLUGIN = 'fromPolicy';
const text = optional((value) => typeof value === 'string', 'a string');
const group = optional((value) => typeof value === 'object' && value !== null, 'an object with privateKey or pfx');

export function readCredentials(given: PolicyCredentials): Credentials {
  checkOptions(PLUGIN, given, {
    ...SIGNING_KEY_RULES,
    ...VERIFICATION_RULES,
    username: (value) => (value === '' ? 'It is empty.' : text(value)),
    password: text,
    serverCertificate: (value) => (value === undefined ? undefined : certificates(value)),
    endorsing: group,
    decrypting: group,
    algorithm: oneOf(Object.keys(SIGNATURE_METHODS)),
  });
  const { username, password, privateKey, pfx, certificate, passphrase, algorithm, ...rest } = given;
  const { serverCertificate, endorsing, decrypting, ...verification } = rest;
  if (endorsing) checkOptions(`${PLUGIN}.endorsing`, endorsing, SIGNING_KEY_RULES);
  if (decrypting) checkOptions(`${PLUGIN}.decrypting`, decrypting, KEY_RULES);
  const key = (privateKey ?? pfx) === undefined ? undefined : readSigningKey(given, PLUGIN);
  const origin = { plugin: PLUGIN, option: 'serverCertificate', passphrase };
  return {
    username,
    password,
    privateKey: key,
    endorsing: endorsing ? readSigningKey(endorsing, `${PLUGIN}.endorsing`) : key,
    decrypting: decrypting ? openedKey(decrypting) : decryptingKey(key),
    serverCertificate:
      serverCertificate === undefined
        ? undefined
        : [serverCertificate].flat().map((one) => readCertificates(one, origin)),
    algorithm,
    verification,
  };
}

/** A file with several keys stays as it is, since any of them may be the one. */
function openedKey(options: KeyOptions): KeyOptions {
  const { keys } = readKeys(options, `${PLUGIN}.decrypting`);
  return keys.length === 1 ? { privateKey: keys[0] } : { ...options };
}

function decryptingKey(key: SigningKey | undefined): KeyOptions | undefined {
  const privateKey = key?.privateKey;
  return typeof privateKey === 'object' && privateKey.asymmetricKeyType === 'rsa' ? { privateKey } : undefined;
}
