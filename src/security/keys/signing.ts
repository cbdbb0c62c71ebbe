import { type KeyObject, sign, verify } from 'node:crypto';
import { types } from 'node:util';
import { type Awaitable, andThen } from '../../common/awaitable.js';
import { asBuffer } from '../../common/bytes.js';
import { ValidationError } from '../../common/errors.js';
import { type DigestAlgorithm, hashIn, type SigningAlgorithm } from '../standards/algorithms.js';
import { inside } from './der.js';
import type { SigningKey } from './read.js';

/** XML Signature has ECDSA's two numbers side by side. RSA takes no notice. */
const dsaEncoding = 'ieee-p1363';
/** The sizes of those numbers in bytes, for the curves from 160 to 521 bits. */
const NUMBER_SIZES = [32, 48, 66, 64, 40, 28, 24, 21, 20];

export function familyOf({ asymmetricKeyType }: KeyObject): 'rsa' | 'ecdsa' {
  return asymmetricKeyType === 'ec' ? 'ecdsa' : 'rsa';
}

export function isSignedBy(key: KeyObject, hash: DigestAlgorithm, data: Uint8Array, value: Uint8Array): boolean {
  try {
    return verify(hash, data, { key, dsaEncoding }, value);
  } catch {
    // An ECDSA value of the wrong length.
    return false;
  }
}

/** The SignatureValue for these bytes. What a signing function gives is checked, so a wrong key is found before sending. */
export function signBytes(key: SigningKey, algorithm: SigningAlgorithm, data: Uint8Array): Awaitable<Buffer> {
  const { privateKey, certificate } = key;
  const hash = hashIn(algorithm);
  if (typeof privateKey !== 'function') return sign(hash, data, { key: privateKey, dsaEncoding });
  return andThen(privateKey(Buffer.from(data), { algorithm, hash }), (result) => {
    const path = 'sign.privateKey';
    const bytes = types.isAnyArrayBuffer(result) ? new Uint8Array(result) : result;
    if (!types.isUint8Array(bytes)) throw new ValidationError('The signing function must give bytes.', { path });
    const [{ publicKey }] = certificate;
    const value = spellingsOf(asBuffer(bytes), publicKey).find((each) => isSignedBy(publicKey, hash, data, each));
    if (value) return value;
    throw new ValidationError(
      `The signing function's result does not fit the certificate. It must hash the data with ${hash}, and sign that with the certificate's key, as ${algorithm}.`,
      { path },
    );
  });
}

/** What a value may stand for. AWS, Google and Node give ECDSA in DER, which drops leading zeros or adds one. */
function spellingsOf(value: Buffer, key: KeyObject): Buffer[] {
  if (familyOf(key) === 'rsa') return [value];
  try {
    const numbers = inside(value).map(({ content }) => content);
    const padded = (size: number): Buffer[] =>
      numbers.map((number) => Buffer.concat([Buffer.alloc(size), number]).subarray(-size));
    return [value, ...NUMBER_SIZES.map((size) => Buffer.concat(padded(size)))];
  } catch {
    return [value];
  }
}
