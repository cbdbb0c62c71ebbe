import { InvalidArgumentError } from 'commander';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const TOKENS = /Y+|M+|D+|[^YMD]/g;
const CLOCK = /^(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([AP])\.?M\.?)?\s*(Z|[+-]\d\d:?\d\d)?$/i;

/** How a file spells its dates. */
export class DateFormat {
  readonly #pattern: RegExp;

  /** Takes a pattern, such as `DD/MM/YYYY`. */
  constructor(readonly example: string) {
    const tokens = example.toUpperCase().match(TOKENS) ?? [];
    const parts = tokens.filter((token) => /[A-Z\d]/.test(token)).sort();
    if (!/^DD?,M{1,4},YYYY$/.test(parts.join())) {
      throw new InvalidArgumentError(
        'Expected a day, a month and a year of four digits, as in DD/MM/YYYY, MM/DD/YYYY or DD-MMM-YYYY. A time needs no pattern.',
      );
    }
    // Without a mark between them, only fixed widths tell the day from the month.
    const digits = /[YMD]{5}/i.test(example) ? '\\d\\d' : '\\d\\d?';
    const source = tokens.map((token) => {
      if (token === 'YYYY') return '(?<year>\\d{4})';
      if (token.startsWith('D')) return `(?<day>${digits})`;
      if (token.startsWith('M')) return `(?<month>${token.length > 2 ? '[a-z]{3,9}' : digits})`;
      return token.replace(/[$()*+.?[\\\]^{|}]/, '\\$&');
    });
    this.#pattern = new RegExp(`^${source.join('')}(?:(?:T|,?\\s+)(?<clock>.+))?$`, 'i');
  }

  /** The date or dateTime as XML Schema spells it, or `undefined` if it is not spelled in this way. */
  read(text: string): string | undefined {
    const { year, month = '', day = '', clock } = this.#pattern.exec(text.trim())?.groups ?? {};
    const time = clock === undefined ? '' : readClock(clock);
    if (year === undefined || time === undefined) return undefined;
    const number = /\d/.test(month) ? month : MONTHS.findIndex((name) => name.startsWith(month.toLowerCase())) + 1;
    return `${year}-${twoDigits(number)}-${twoDigits(day)}${time && `T${time}`}`;
  }
}

/** A time of day such as `6:07` or `6:07:08 PM`, as XML Schema spells it. */
export function readClock(text: string): string | undefined {
  const [, hours, minutes, seconds = '00', half, zone = ''] = CLOCK.exec(text.trim()) ?? [];
  if (hours === undefined || (half && (Number(hours) < 1 || Number(hours) > 12))) return undefined;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : hours;
  return `${twoDigits(hour)}:${minutes}:${seconds.replace(',', '.')}${zone.replace(/(\d\d)(\d\d)/, '$1:$2')}`;
}

function twoDigits(number: string | number): string {
  return String(number).padStart(2, '0');
}
