import { ValidationError } from '../../common/errors.js';

/**
 * An IANA zone such as `'Europe/Berlin'`. When the clocks go back, an hour's local times occur twice. They are
 * refused, unless `ambiguous` says which of the two is meant.
 */
export type TimeZone = string | { readonly name: string; readonly ambiguous: 'earlier' | 'later' };

const DAY = 86_400_000;
const OFFSET = /GMT(?:([+-])(\d\d):(\d\d)(?::(\d\d))?)?$/;
const formats = new Map<string, Intl.DateTimeFormat>();

export function zoneName(zone: TimeZone): string {
  return typeof zone === 'string' ? zone : zone?.name;
}

export function checkTimeZone(zone: TimeZone): void {
  formatFor(zoneName(zone));
}

/** How far the zone's clocks are ahead of UTC at an instant, in milliseconds. */
export function offsetAt(instant: number, zone: TimeZone): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] = OFFSET.exec(formatFor(zoneName(zone)).format(instant)) ?? [];
  return (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

/** The instant at which the zone's clocks showed a time, given as if it were UTC; or why there is not just one. */
export function instantOf(clockTime: number, zone: TimeZone): number | 'skipped' | 'ambiguous' {
  const offsets = new Set([offsetAt(clockTime - DAY, zone), offsetAt(clockTime + DAY, zone)]);
  const [earlier, later] = [...offsets]
    .map((offset) => clockTime - offset)
    .filter((instant) => instant + offsetAt(instant, zone) === clockTime);
  if (earlier === undefined) return 'skipped';
  if (later === undefined) return earlier;
  if (typeof zone === 'string') return 'ambiguous';
  return zone.ambiguous === 'later' ? later : earlier;
}

function formatFor(name: string): Intl.DateTimeFormat {
  let format = formats.get(name);
  if (!format) {
    try {
      // As a string, because without a name Intl would fall back on the machine's zone.
      format = new Intl.DateTimeFormat('en-US', { timeZone: String(name), timeZoneName: 'longOffset' });
    } catch (cause) {
      throw new ValidationError(`${JSON.stringify(name)} is not an IANA time zone. Use one such as 'Europe/Berlin'.`, {
        path: 'timeZone',
        cause,
      });
    }
    formats.set(name, format);
  }
  return format;
}
