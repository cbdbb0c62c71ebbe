import type { Pem } from '../keys/options.js';
import type { DigestAlgorithm, SignatureAlgorithm, SigningAlgorithm } from '../standards/algorithms.js';
import type { EncryptionAlgorithm, KeyTransport } from '../standards/ciphers.js';
import type { SecurityHeaderOptions } from './header.js';
import type { CertificateReference, KeyReference } from './key-info.js';
import type { HeaderChoice } from './parts.js';

/** The usual options of `sign()`. It also takes `SigningKeyOptions & SignatureOptions`, which have them all. */
export interface SignOptions extends SecurityHeaderOptions {
  /** Your key. */
  readonly privateKey: Pem;
  /** The key's X.509 certificate. Of a chain, the one that belongs to the key is used. */
  readonly certificate: Pem;
  /** Opens an encrypted key. Default: none. */
  readonly passphrase?: string | undefined;
  /** How the signature names the certificate. Default: `'binarySecurityToken'`. */
  readonly keyReference?: KeyReference | undefined;
  /** Header blocks and tokens to sign too, such as `['To']`. A request that lacks one is refused. Default: none. */
  readonly headers?: readonly string[] | undefined;
  /** Whether to sign the Body. Default: true, and false when `endorsing`. */
  readonly body?: boolean | undefined;
  /** Whether to add a Timestamp of five minutes to a request that has none. One that is there is signed. Default: true. */
  readonly timestamp?: boolean | undefined;
  /** Default: `'rsa-sha256'`. */
  readonly algorithm?: SignatureAlgorithm | undefined;
  /** The hash of the signed parts. Default: that of `algorithm`. */
  readonly digest?: DigestAlgorithm | undefined;
  /** Default: `'exclusive'`. */
  readonly canonicalization?: 'exclusive' | 'inclusive' | undefined;
}

/** What `sign()` signs, and how. */
export interface SignatureOptions
  extends Pick<SignOptions, 'body' | 'timestamp' | 'digest' | 'canonicalization'>,
    SecurityHeaderOptions,
    HeaderChoice {
  /** How the signature names the certificate. Default: `'binarySecurityToken'`. */
  readonly keyReference?: CertificateReference | undefined;
  /** Whether to sign the certificate too, through the STR transform if it is not sent as a token. Default: false. */
  readonly protectToken?: boolean | undefined;
  /** Sign the signature of another `sign()`, and the Timestamp only if there is no such signature. Default: false. */
  readonly endorsing?: boolean | undefined;
  /** With `endorsing`, have the other signature cover this certificate, which must be sent as a token. Default: false. */
  readonly signedToken?: boolean | undefined;
  /** Default: `'rsa-sha256'`, or `'ecdsa-sha256'` for an elliptic-curve key. */
  readonly algorithm?: SigningAlgorithm | undefined;
  /** The PrefixList of exclusive canonicalization: prefixes to cover though only values use them. Default: none. */
  readonly prefixList?: readonly string[] | undefined;
}

/** What `encrypt()` encrypts, and how. */
export interface EncryptionOptions extends SecurityHeaderOptions, HeaderChoice {
  /** Whether to encrypt the Body's content. Default: true, unless `elements` or `contents` is given. */
  readonly body?: boolean | undefined;
  /**
   * Elements to encrypt wherever they stand in the Body, each by its local name or as `{namespace}name`. A request that
   * lacks one is refused. Default: none.
   */
  readonly elements?: readonly string[] | undefined;
  /** Like `elements`, but the tags and their attributes stay readable. Default: none. */
  readonly contents?: readonly string[] | undefined;
  /** Default: `'aes-256-gcm'`. */
  readonly algorithm?: EncryptionAlgorithm | undefined;
  /** Default: `'rsa-oaep-mgf1p'`. */
  readonly keyTransport?: KeyTransport | undefined;
  /** How the request names the server's certificate. Default: `'issuerSerial'`. */
  readonly keyReference?: CertificateReference | undefined;
  /** Which comes first, with `sign()`. Security tokens are encrypted last either way. Default: `'signThenEncrypt'`. */
  readonly order?: 'signThenEncrypt' | 'encryptThenSign' | undefined;
  /** Send attachments that are no part of the XML, and so cannot be encrypted, as they are. Default: false. */
  readonly allowPlainAttachments?: boolean | undefined;
}
