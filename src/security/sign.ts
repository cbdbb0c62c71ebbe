import { ValidationError } from '../common/errors.js';
import type { SoapPlugin } from '../soap/plugin.js';
import { type DigestAlgorithm, HASHES, type SignatureAlgorithm } from './algorithms.js';
import { checkOptions, flag, oneOf, optional } from './check.js';
import type { SecurityHeaderOptions } from './header.js';
import { KEY_REFERENCES, type KeyReference } from './key-info.js';
import { type Pem, pem, readCertificates, readPrivateKey } from './keys.js';
import { Signer } from './signer.js';

/** The options of `sign()`. */
export interface SignOptions extends SecurityHeaderOptions {
  /** Your RSA key. */
  readonly privateKey: Pem;
  /** The key's X.509 certificate. Of a chain, the one that belongs to the key is used. */
  readonly certificate: Pem;
  /** Opens an encrypted key. Default: none. */
  readonly passphrase?: string | undefined;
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

/** A plugin that signs each request's Body, Timestamp and chosen headers. It runs after the others, wherever it is listed. */
export function sign(options: SignOptions): SoapPlugin {
  checkOptions('sign', options, {
    privateKey: pem,
    certificate: pem,
    passphrase: optional((value) => typeof value === 'string', 'a string'),
    keyReference: oneOf(KEY_REFERENCES),
    headers: optional(
      (value) => Array.isArray(value) && value.every((name) => typeof name === 'string'),
      "a list of names, such as ['To']",
    ),
    body: flag,
    timestamp: flag,
    algorithm: oneOf(HASHES.map((hash) => `rsa-${hash}`)),
    digest: oneOf(HASHES),
    canonicalization: oneOf(['exclusive', 'inclusive']),
    mustUnderstand: flag,
  });
  const { privateKey, certificate: chain, passphrase, ...settings } = options;
  const key = readPrivateKey(privateKey, passphrase);
  const certificate = readCertificates(chain, 'sign.certificate').find((each) => each.checkPrivateKey(key));
  if (!certificate) {
    throw new ValidationError("It does not belong to the private key. Pass your own certificate, not the server's.", {
      path: 'sign.certificate',
    });
  }
  const signer = new Signer(key, certificate, settings);
  return {
    outermost: true,
    identity: JSON.stringify(['sign', certificate.fingerprint256, settings]),
    egress: (message) => signer.sign(message),
  };
}
