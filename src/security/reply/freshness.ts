import { SecurityError } from '../../common/errors.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { readDateTime } from '../../xml/values/dates.js';
import { WSU_NS } from '../standards/namespaces.js';
import { quote } from './errors.js';

/** How `verify()` judges a reply's Timestamp. Times are in milliseconds. */
export interface FreshnessOptions {
  /** Refuse a reply without a signed Timestamp. Default: false. */
  readonly requireTimestamp?: boolean | undefined;
  /** How long ago the reply may have been made. With it, a reply needs a signed Timestamp. Default: no limit. */
  readonly maxAge?: number | undefined;
  /** How far Created may lie ahead of this machine's clock. Default: 300,000. */
  readonly clockSkew?: number | undefined;
  /** How long after its Expires a reply is still accepted. Default: 0. */
  readonly expiryGrace?: number | undefined;
}

/** Refuses a reply that is out of date. An unsigned Timestamp can only count against it. */
export function checkFreshness(
  timestamps: readonly XmlElement[],
  signed: ReadonlySet<XmlElement>,
  { requireTimestamp, maxAge, clockSkew = 300_000, expiryGrace = 0 }: FreshnessOptions,
): void {
  const now = Date.now();
  const refuse = (what: string, time: Date, option: string): never => {
    throw new SecurityError(
      `The reply ${what} ${time.toISOString()}, and it is now ${new Date(now).toISOString()}. Check both clocks, or raise ${option} in verify().`,
    );
  };
  for (const timestamp of timestamps) {
    const [created, expires] = [timeIn(timestamp, 'Created'), timeIn(timestamp, 'Expires')];
    if (expires && now >= expires.getTime() + expiryGrace) refuse('expired at', expires, 'expiryGrace');
    if (!created) continue;
    if (created.getTime() > now + clockSkew) refuse('claims to be created at', created, 'clockSkew');
    if (maxAge !== undefined && now - created.getTime() > maxAge) refuse('was created at', created, 'maxAge');
  }
  if (requireTimestamp && !timestamps.some((each) => signed.has(each))) {
    throw new SecurityError(
      'The reply has no signed Timestamp. To accept that, leave out requireTimestamp in verify().',
    );
  }
  if (maxAge === undefined || timestamps.some((each) => signed.has(each) && timeIn(each, 'Created'))) return;
  throw new SecurityError('The reply has no signed Timestamp with a Created, so its age cannot be held to maxAge.');
}

function timeIn(timestamp: XmlElement, localName: string): Date | undefined {
  const text = timestamp.child(WSU_NS, localName)?.text();
  const time = text === undefined ? undefined : readDateTime(text);
  if (text === undefined || time instanceof Date) return time as Date | undefined;
  throw new SecurityError(`The ${localName} of the reply's Timestamp is no date and time: ${quote(text)}.`);
}
