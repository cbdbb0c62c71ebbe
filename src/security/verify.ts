import type { KeyObject } from 'node:crypto';
import type { IncomingSoapMessage, SoapPlugin } from '../soap/plugin.js';
import { checkOptions, flag, milliseconds, someOf } from './check.js';
import type { FreshnessOptions } from './freshness.js';
import { type Pem, pem, readCertificates, requireRsa } from './keys.js';
import { Verifier } from './verifier.js';

/**
 * What a server may leave unsigned: a fault, an empty reply such as a one-way operation's HTTP 202, header blocks, or
 * attachments.
 */
export type UnsignedPart = 'faults' | 'empty' | 'headers' | 'attachments';

/** The options of `verify()`. */
export interface VerifyOptions extends FreshnessOptions {
  /** The server's own X.509 certificate, or several while it changes keys. One that a reply brings is never used. */
  readonly certificate: Pem | readonly Pem[];
  /**
   * What to let through without a signature. Otherwise unsigned header blocks are removed, and the others are a
   * `SecurityError`. Default: none.
   */
  readonly allowUnsigned?: readonly UnsignedPart[] | undefined;
  /** Accept signatures and digests that use SHA-1. Default: false. */
  readonly allowSha1?: boolean | undefined;
}

const asReceived = new WeakMap<IncomingSoapMessage, Pick<IncomingSoapMessage, 'xml' | 'attachments'>>();

/**
 * A plugin that refuses, with a `SecurityError`, a reply that is unsigned, altered, expired or rearranged. Mapping sees
 * only what was signed. It runs before the other plugins, wherever it is listed.
 */
export function verify(options: VerifyOptions): SoapPlugin {
  checkOptions('verify', options, {
    certificate: (value) => (Array.isArray(value) && value.length > 0 ? value.map(pem).find(Boolean) : pem(value)),
    allowUnsigned: someOf(['faults', 'empty', 'headers', 'attachments']),
    allowSha1: flag,
    maxAge: milliseconds(1000),
    clockSkew: milliseconds(0),
    expiryGrace: milliseconds(0),
  });
  const { certificate, ...settings } = options;
  const verifier = new Verifier([certificate].flat().flatMap(trustedKeys), settings);
  return {
    outermost: true,
    ingress(message) {
      // With a verify() on the service and one on the call, the first has taken the signature out.
      const { xml, attachments } = asReceived.get(message) ?? message;
      asReceived.set(message, { xml, attachments });
      verifier.verify(Object.assign(message, { xml, attachments }));
    },
  };
}

/** A certificate often comes with its chain. The authorities in it vouch for the server, and do not speak for it. */
function trustedKeys(source: Pem): KeyObject[] {
  const path = 'verify.certificate';
  const chain = readCertificates(source, path);
  return chain
    .filter(({ publicKey }) => !chain.some((other) => !other.publicKey.equals(publicKey) && other.verify(publicKey)))
    .map(({ publicKey }) => requireRsa(publicKey, path));
}
