import type { DigestAlgorithm, SignatureAlgorithm } from '../standards/algorithms.js';
import type { SecurityHeaderOptions } from './header.js';
import type { KeyReference } from './key-info.js';

/** What `sign()` signs, and how. */
export interface SignatureOptions extends SecurityHeaderOptions {
  /** How the signature names the certificate. Default: `'binarySecurityToken'`. */
  readonly keyReference?: KeyReference | undefined;
  /**
   * Header blocks and security tokens to sign too, each by its local name, such as `To` or `UsernameToken`, or as
   * `{namespace}name`. A request that lacks one is refused. Default: none.
   */
  readonly headers?: readonly string[] | undefined;
  /** Whether to sign the Body. Default: true. */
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
