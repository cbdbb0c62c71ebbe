import { constants, type KeyObject, privateDecrypt } from 'node:crypto';
import { SecurityError } from '../../common/errors.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { readBase64 } from '../../xml/values/values.js';
import { DIGEST_METHODS, nameOf } from '../standards/algorithms.js';
import { KEY_TRANSPORTS } from '../standards/ciphers.js';
import { DS_NS, XENC_NS, XENC11_NS } from '../standards/namespaces.js';
import { quote } from './errors.js';

/** An `xenc:EncryptedKey`, apart from the tree that it was read from. */
export interface WrappedKey {
  readonly algorithm: string;
  readonly digest: string;
  readonly mask: string;
  readonly label: Uint8Array | undefined;
  readonly value: Uint8Array | undefined;
}

export function readWrappedKey(element: XmlElement, value: Uint8Array | undefined): WrappedKey {
  const method = element.child(XENC_NS, 'EncryptionMethod');
  return {
    algorithm: method?.attribute('Algorithm') ?? '',
    digest: method?.child(DS_NS, 'DigestMethod')?.attribute('Algorithm') ?? DIGEST_METHODS.sha1,
    mask: method?.child(XENC11_NS, 'MGF')?.attribute('Algorithm') ?? `${XENC11_NS}mgf1sha1`,
    label: readBase64(method?.child(XENC_NS, 'OAEPparams')?.text() ?? ''),
    value,
  };
}

/**
 * The cipher's key, or `undefined` if it was not encrypted for this private key. What it throws depends only on the
 * algorithms that the reply names, which anyone can read.
 */
export function unwrap(wrapped: WrappedKey, key: KeyObject): Buffer | undefined {
  const padding = paddingOf(wrapped);
  try {
    return wrapped.value && privateDecrypt({ key, ...padding }, wrapped.value);
  } catch (error) {
    if (!/RSA_PKCS1_PADDING is no longer supported/.test(String(error))) return undefined;
    throw new SecurityError(
      "The reply's key is encrypted with RSA 1.5, which this Node.js refuses to decrypt, because it can leak the key. Have the server use RSA-OAEP, or run a Node.js whose OpenSSL is 3.2 or later.",
    );
  }
}

export function unsupportedEncryption(what: string, supported: string): SecurityError {
  return new SecurityError(`The reply is encrypted with ${what}, which decrypt() does not have. It has ${supported}.`);
}

function paddingOf({ algorithm, digest, mask, label }: WrappedKey): {
  padding?: number;
  oaepHash?: string;
  oaepLabel?: Uint8Array;
} {
  const transport = nameOf(KEY_TRANSPORTS, algorithm);
  if (!transport) throw unsupportedEncryption(`the key transport ${quote(algorithm)}`, 'RSA-OAEP');
  if (transport === 'rsa-1_5') return { padding: constants.RSA_PKCS1_PADDING };
  const oaepHash = nameOf(DIGEST_METHODS, digest);
  // Node has one hash for both.
  if (oaepHash && mask === `${XENC11_NS}mgf1${oaepHash}`)
    return { oaepHash, ...(label?.length ? { oaepLabel: label } : {}) };
  throw unsupportedEncryption(`RSA-OAEP with ${quote(digest)} and ${quote(mask)}`, 'OAEP with the same hash for both');
}
