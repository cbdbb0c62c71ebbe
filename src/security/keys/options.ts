import type { KeyObject, X509Certificate } from 'node:crypto';
import type { DigestAlgorithm, SigningAlgorithm } from '../standards/algorithms.js';

/** The content of a key or certificate file: PEM text, or the bytes of a PEM, DER or PKCS#12 file. */
export type Pem = string | Uint8Array;

/** One or more X.509 certificates: a file's content, Node's own object, or a list of these. */
export type CertificateSource = Pem | X509Certificate | readonly (Pem | X509Certificate)[];

/**
 * Hashes and signs `data` with a key that is kept elsewhere, as in an HSM or a cloud KMS. An RSA signature has
 * PKCS#1 v1.5 padding. An ECDSA signature may be in DER, or be `r` and `s` side by side.
 */
export type SigningFunction = (
  data: Uint8Array,
  how: { readonly algorithm: SigningAlgorithm; readonly hash: DigestAlgorithm },
) => Uint8Array | ArrayBuffer | PromiseLike<Uint8Array | ArrayBuffer>;

/** Your private key. Give `privateKey` or `pfx`. */
export interface KeyOptions {
  /** The content of the key's file, in any format, or a `KeyObject`. */
  readonly privateKey?: Pem | KeyObject | undefined;
  /** The bytes of a PKCS#12 file (`.p12` or `.pfx`), as in `tls.pfx`. */
  readonly pfx?: Uint8Array | undefined;
  /** Opens an encrypted key or a PKCS#12 file. Default: none. */
  readonly passphrase?: string | undefined;
}

/** A key to sign with, and its certificate. */
export interface SigningKeyOptions extends Omit<KeyOptions, 'privateKey'> {
  /** An RSA or elliptic-curve key: the content of its file, a `KeyObject`, or a function that signs with it. */
  readonly privateKey?: Pem | KeyObject | SigningFunction | undefined;
  /** The key's certificate, alone or in its chain. Default: the one in the key's file. */
  readonly certificate?: CertificateSource | undefined;
}
