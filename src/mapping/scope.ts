import type { Exchange } from '../common/errors.js';
import type { Logger } from '../common/logging.js';
import type { PathScope } from '../xml/path/steps.js';
import type { TimeZone } from '../xml/values/time-zone.js';

/** All that reading one document needs beside its tree. */
export interface Scope extends PathScope {
  /** The zone of a dateTime that names none. */
  readonly timeZone?: TimeZone | undefined;
  /** Names whose text errors must not quote, beside the usual secret ones. */
  readonly redact?: readonly string[] | undefined;
  /** Where warnings go. */
  readonly logger?: Logger | undefined;
  /** What errors carry. */
  readonly exchange?: Exchange | undefined;
  /** The bytes that an `xop:Include` or a `cid:` reference points at. */
  readonly attachment?: ((href: string) => Uint8Array | undefined) | undefined;
}
