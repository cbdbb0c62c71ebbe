import type { SoapPlugin } from '../soap/plugin.js';
import { withoutAuthorities } from './keys/certificate.js';
import { certificates, checkOptions, KEY_RULES } from './keys/check.js';
import type { CertificateSource } from './keys/options.js';
import { readCertificates, requireSigningKey } from './keys/read.js';
import { VERIFICATION_RULES, type VerificationOptions, type VerifyOptions } from './reply/options.js';
import { receiving } from './reply/receiving.js';
import { Verifier } from './reply/verifier.js';

/** The certificates that `verify()` trusts, in any form. */
export interface TrustOptions {
  /** The server's own X.509 certificate, or several while it changes keys. One that a reply brings is never used. */
  readonly certificate: CertificateSource;
  /** Opens a PKCS#12 file that holds the certificate. Default: none. */
  readonly passphrase?: string | undefined;
}

/**
 * A plugin that refuses, with a `SecurityError`, a reply that is unsigned, altered, expired or rearranged. Mapping sees
 * only what was signed. It runs before the other plugins, wherever it is listed.
 */
export function verify(options: VerifyOptions): SoapPlugin;
/** A plugin that verifies each reply, against an `X509Certificate` or a PKCS#12 file too. */
export function verify(options: TrustOptions & VerificationOptions): SoapPlugin;
export function verify(options: TrustOptions & VerificationOptions): SoapPlugin {
  checkOptions('verify', options, {
    certificate: certificates,
    passphrase: KEY_RULES.passphrase,
    ...VERIFICATION_RULES,
  });
  const { certificate, passphrase, ...settings } = options;
  const origin = { plugin: 'verify', option: 'certificate', passphrase };
  // An authority is trusted only if it is an entry of its own, and then only for what it signs itself.
  const keys = [certificate]
    .flat()
    .flatMap((source) => withoutAuthorities(readCertificates(source, origin)))
    .map(({ publicKey }) => requireSigningKey(publicKey, origin));
  return { outermost: true, ingress: receiving({ verifier: new Verifier(keys, settings) }) };
}
