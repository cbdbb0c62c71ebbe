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

/** Whether it can only come from a country that groups with points or has a decimal comma. */
export function showsDecimalComma(text: string): boolean {
  return /\d,(?:\d{1,2}|\d{4,})\s*$|\d\.\d{3}[.,]\d/.test(text);
}
