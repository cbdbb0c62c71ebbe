import { flag, milliseconds, oneOf, type Rule, someOf } from '../keys/check.js';
import type { Pem } from '../keys/options.js';
import type { FreshnessOptions } from './freshness.js';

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
  /**
   * A SignatureConfirmation that is not for the request's signature is refused, unless this is `'ignored'`. `'required'`
   * also refuses a reply without a signed one. Default: `'optional'`.
   */
  readonly confirmation?: 'optional' | 'required' | 'ignored' | undefined;
}

/** What `verify()` asks of a reply. */
export type VerificationOptions = Omit<VerifyOptions, 'certificate'>;

/** @internal */
export const VERIFICATION_RULES: Readonly<Record<keyof VerificationOptions, Rule>> = {
  allowUnsigned: someOf(['faults', 'empty', 'headers', 'attachments']),
  allowSha1: flag,
  confirmation: oneOf(['optional', 'required', 'ignored']),
  requireTimestamp: flag,
  maxAge: milliseconds(1000),
  clockSkew: milliseconds(0),
  expiryGrace: milliseconds(0),
};
