import { ValidationError } from '../common/errors.js';
import type { SoapPlugin } from '../soap/plugin.js';
import { checkOptions, flag, oneOf, optional, pem } from './check.js';
import { type Pem, readCertificates, readPrivateKey } from './keys/read.js';
import { KEY_REFERENCES } from './request/key-info.js';
import type { SignatureOptions } from './request/options.js';
import { Signer } from './request/signer.js';
import { HASHES } from './standards/algorithms.js';

/** The options of `sign()`. */
export interface SignOptions extends SignatureOptions {
  /** Your RSA key. */
  readonly privateKey: Pem;
  /** The key's X.509 certificate. Of a chain, the one that belongs to the key is used. */
  readonly certificate: Pem;
  /** Opens an encrypted key. Default: none. */
  readonly passphrase?: string | undefined;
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
