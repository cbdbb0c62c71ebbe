import type { Pem } from '../keys/read.js';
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
}
