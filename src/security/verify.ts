import type { KeyObject } from 'node:crypto';
import type { IncomingSoapMessage, SoapPlugin } from '../soap/plugin.js';
import { checkOptions, flag, milliseconds, pem, someOf } from './check.js';
import { type Pem, readCertificates, requireRsa } from './keys/read.js';
import type { VerifyOptions } from './reply/options.js';
import { Verifier } from './reply/verifier.js';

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
