import { InvalidArgumentError } from 'commander';

const GROUP_MARKS: Readonly<Record<string, string>> = { ' ': '[ \\u00a0\\u202f]', "'": "['’]", '.': '\\.', ',': ',' };

/** How a file spells its numbers. */
export class NumberFormat {
  readonly decimalMark: string;
  readonly #pattern: RegExp;

  /** Takes an example, such as `1.234,56`. */
  constructor(readonly example: string) {
    const plain = example.replace(/[\u00a0\u202f]/g, ' ').replaceAll('’', "'");
    const [, group, lakhs, mark] = /^\d+(?:([ '.,])(\d\d\1)?\d{3})?([.,])\d{1,2}$/.exec(plain) ?? [];
    if (mark === undefined || mark === group) {
      throw new InvalidArgumentError("Expected an example such as 1.234,56 or 1,234.56 or 1'234.56 or 1234,56.");
    }
    const between = GROUP_MARKS[group ?? ''];
    const groups = lakhs ? `[1-9]\\d?(?:${between}\\d\\d)*${between}\\d{3}` : `[1-9]\\d{0,2}(?:${between}\\d{3})+`;
    this.decimalMark = mark;
    this.#pattern = new RegExp(`^([+−-]?)(${between ? `${groups}|` : ''}\\d*)(?:[${mark}](\\d+))?([eE][+-]?\\d+)?$`);
  }

  /** The number as XML Schema spells it, or `undefined` if it is not spelled in this way. */
  read(text: string): string | undefined {
    const [, sign = '', whole = '', fraction, exponent = ''] = this.#pattern.exec(text.trim()) ?? [];
    if (whole === '' && fraction === undefined) return undefined;
    return `${sign.replace('−', '-')}${whole.replace(/\D/g, '') || '0'}${fraction ? `.${fraction}` : ''}${exponent}`;
  }
}

/** Whether it is digits with marks among them, and so surely meant as a number. */
export function hasMarks(text: string): boolean {
  return /^[\d\s.,'’+−-]+$/.test(text) && /[\s.,'’−]/.test(text.trim());
}

/** Such as `1.250`, which is one and a quarter in some countries and more than a thousand in others. */
export function mayBeGrouped(text: string): boolean {
  return /^\s*[+-]?[1-9]\d{0,2}\.\d{3}\s*$/.test(text);
}

/** What a number shows of its file's spelling: a decimal mark that can be nothing else, or no mark, or a doubtful one. */
export type Clue = 'comma' | 'point' | 'whole' | 'doubtful';

export function clueIn(text: string): Clue | undefined {
  if (/\d,(?:\d{1,2}|\d{4,})\s*$|\d\.\d{3}[.,]\d/.test(text)) return 'comma';
  if (!/^\s*[+-]?(?:\d*\.)?\d+\s*$/.test(text)) return undefined;
  return mayBeGrouped(text) ? 'doubtful' : text.includes('.') ? 'point' : 'whole';
}

const WITH_POINT = /^[+-]?\d+(?:(?:[,\s'’]\d\d)*(?:[,\s'’]\d{3})+)?(?:\.\d+)?$/;
const WITH_COMMA = /^[+-]?\d*(?:[.\s'’]\d{3})*(?:,\d+)?$/;

/** A number's value if its file has decimal points, and if it has decimal commas. They differ only for such as `1.250`. */
export function readingsOf(written: string): [withPoint?: number, withComma?: number] {
  const text = written.trim().replace('−', '-');
  if (!/^[+-]?[.,]?\d/.test(text) || text.length > 100) return [];
  const withPoint = Number(WITH_POINT.test(text) ? text.replace(/[^\d.-]/g, '') : text);
  const withComma = WITH_COMMA.test(text) ? Number(text.replace(/[^\d,-]/g, '').replace(',', '.')) : withPoint;
  return Number.isNaN(withComma) ? [] : [Number.isNaN(withPoint) ? withComma : withPoint, withComma];
}
