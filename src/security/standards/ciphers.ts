import { type CipherGCM, createCipheriv, createDecipheriv, type DecipherGCM, randomBytes } from 'node:crypto';
import { XENC_NS, XENC11_NS } from './namespaces.js';

/** The cipher of the encrypted parts. Only GCM notices when they are altered. */
export type EncryptionAlgorithm = `aes-${256 | 192 | 128}-${'gcm' | 'cbc'}` | '3des-cbc';

/**
 * How the cipher's key is encrypted with RSA. `'rsa-oaep-mgf1p'` is OAEP with SHA-1, which every server has, and
 * `'rsa-oaep-sha256'` that of XML Encryption 1.1, with SHA-256 as its digest and in its mask.
 */
export type KeyTransport = 'rsa-oaep-mgf1p' | 'rsa-oaep-sha256' | 'rsa-1_5';

export const ENCRYPTION_METHODS: Readonly<Record<EncryptionAlgorithm, string>> = {
  'aes-256-gcm': `${XENC11_NS}aes256-gcm`,
  'aes-192-gcm': `${XENC11_NS}aes192-gcm`,
  'aes-128-gcm': `${XENC11_NS}aes128-gcm`,
  'aes-256-cbc': `${XENC_NS}aes256-cbc`,
  'aes-192-cbc': `${XENC_NS}aes192-cbc`,
  'aes-128-cbc': `${XENC_NS}aes128-cbc`,
  '3des-cbc': `${XENC_NS}tripledes-cbc`,
};

export const KEY_TRANSPORTS: Readonly<Record<KeyTransport, string>> = {
  'rsa-oaep-mgf1p': `${XENC_NS}rsa-oaep-mgf1p`,
  'rsa-oaep-sha256': `${XENC11_NS}rsa-oaep`,
  'rsa-1_5': `${XENC_NS}rsa-1_5`,
};

const TAG_BYTES = 16;

/** One run of a cipher, in the layout of XML Encryption: the IV, the ciphertext, and for GCM the tag. */
export interface Encryption {
  update(plain: Uint8Array): Buffer;
  final(): Buffer;
}

/** A cipher with its key. */
export class Cipher {
  readonly #name: string;
  readonly #isGcm: boolean;
  readonly #ivBytes: number;

  constructor(
    algorithm: EncryptionAlgorithm,
    readonly key: Uint8Array = newKey(algorithm),
  ) {
    this.#name = algorithm === '3des-cbc' ? 'des-ede3-cbc' : algorithm;
    this.#isGcm = algorithm.endsWith('gcm');
    this.#ivBytes = this.#isGcm ? 12 : algorithm === '3des-cbc' ? 8 : 16;
  }

  newIv(): Buffer {
    return randomBytes(this.#ivBytes);
  }

  /** What follows the IV. */
  start(iv: Buffer): Encryption {
    const cipher = createCipheriv(this.#name, this.key, iv);
    return {
      update: (plain) => cipher.update(plain),
      final: () => Buffer.concat([cipher.final(), ...(this.#isGcm ? [(cipher as CipherGCM).getAuthTag()] : [])]),
    };
  }

  /** How long a plain text of this length becomes, with its IV. */
  encryptedLength(length: number): number {
    const block = this.#ivBytes;
    return block + length + (this.#isGcm ? TAG_BYTES : block - (length % block));
  }

  /** Throws if the key or the bytes do not fit. */
  decrypt(bytes: Uint8Array): Buffer {
    const iv = bytes.subarray(0, this.#ivBytes);
    const decipher = createDecipheriv(this.#name, this.key, iv);
    const end = bytes.length - (this.#isGcm ? TAG_BYTES : 0);
    if (end < iv.length) throw new RangeError('Too short');
    if (this.#isGcm) (decipher as DecipherGCM).setAuthTag(bytes.subarray(end));
    // XML Encryption fixes only the last byte of the padding, so Node's check would refuse what Java and .NET write.
    else decipher.setAutoPadding(false);
    const plain = Buffer.concat([decipher.update(bytes.subarray(iv.length, end)), decipher.final()]);
    if (this.#isGcm) return plain;
    const padding = plain.at(-1) ?? 0;
    if (padding < 1 || padding > iv.length) throw new RangeError('Bad padding');
    return plain.subarray(0, -padding);
  }
}

function newKey(algorithm: EncryptionAlgorithm): Uint8Array {
  if (algorithm !== '3des-cbc') return randomBytes(Number(algorithm.split('-')[1]) / 8);
  // The last bit of each byte gives it odd parity, which some hardware insists on.
  return randomBytes(24).map((byte) => byte ^ (byte.toString(2).split('1').length % 2));
}
