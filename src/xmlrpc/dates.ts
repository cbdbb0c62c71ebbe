import { type NoInstant, readDateTime } from '../xml/values/dates.js';
import { offsetAt, type TimeZone } from '../xml/values/time-zone.js';
import { trimSpace } from '../xml/values/values.js';

const DATE = /(\d{4})-?(\d\d)-?(\d\d)/.source;
const TIME = /(\d\d):?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?/.source;
const ZONE = /(Z)|([+-]\d\d)(?::?(\d\d))?/.source;
const SPELLING = new RegExp(`^${DATE}(?:[T ]${TIME} ?(?:${ZONE})?)?$`, 'i');
/** MySQL's "no date", which WordPress and other PHP servers pass on. */
const ZERO_DATE = /^0000-?00-?00[T ]00:?00:?00(?:Z|\+00:?00)?$/;

/** Reads ISO 8601 with or without hyphens, colons, fraction and zone. `undefined` for text that is no date. */
export function readIso8601(written: string, zone: TimeZone | undefined): Date | NoInstant | null | undefined {
  const text = trimSpace(written);
  const match = SPELLING.exec(text);
  if (!match) return readDateTime(text, zone);
  if (ZERO_DATE.test(text)) return null;
  const [, year, month, day, hour = '00', minute = '00', second = '00', fraction = '0', utc, hours, minutes] = match;
  const offset = hours ? `${hours}:${minutes ?? '00'}` : (utc?.toUpperCase() ?? '');
  return readDateTime(`${year}-${month}-${day}T${hour}:${minute}:${second}.${fraction}${offset}`, zone);
}

/** The specification's spelling: whole seconds and no zone. `undefined` outside the years 0 to 9999. */
export function writeIso8601(date: Date, zone: TimeZone | undefined): string | undefined {
  const clock = zone === undefined ? date : new Date(date.getTime() + offsetAt(date.getTime(), zone));
  const year = clock.getUTCFullYear();
  return year >= 0 && year <= 9999 ? clock.toISOString().slice(0, 19).replaceAll('-', '') : undefined;
}
