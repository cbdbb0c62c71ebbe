import { type Cell, isBlank, type Line, textOf } from './cell.js';
import { readingsOf } from './numbers.js';

const LABEL =
  /^\s*(?:(?:grand|sub)[ -]?)?(?:total|totaal|totale|totals|sum|suma|summa|summe|somme|gesamt\p{L}*|zwischensumme|razem|итого|всего|合计|合計|합계)(?!\p{L})/iu;

/** Finds the rows of totals, which as payments would pay everything a second time. It is shown each row in turn. */
export class Totals {
  /** Their numbers. */
  readonly rows = new Set<number>();
  /** Each column's sum in each of its readings, from the top and from the last row of totals. */
  readonly #overall: number[] = [];
  #section: number[] = [];
  #count = 0;

  add({ number, cells }: Line): void {
    const values: (number | undefined)[] = [];
    const words: Cell[] = [];
    for (const cell of cells) {
      const [withPoint, withComma] = typeof cell === 'string' || cell.type === 'number' ? readingsOf(textOf(cell)) : [];
      values.push(withPoint, withComma);
      if (withPoint === undefined && !isBlank(cell)) words.push(cell);
    }
    if (this.#mayBeTotal(cells, words) && this.#holdsSum(values)) {
      this.rows.add(number);
      this.#section = [];
      return;
    }
    this.#count += 1;
    values.forEach((value, index) => {
      if (value === undefined) return;
      for (const sums of [this.#overall, this.#section]) sums[index] = (sums[index] ?? 0) + value;
    });
  }

  /** 1, 2, 3 is a sum too, so it also takes a label, or else nothing but numbers after an empty first cell. */
  #mayBeTotal([first]: readonly Cell[], words: readonly Cell[]): boolean {
    return words.length > 0 ? words.some((cell) => LABEL.test(textOf(cell))) : isBlank(first) && this.#count > 1;
  }

  #holdsSum(values: readonly (number | undefined)[]): boolean {
    const matches = (value = Number.NaN, sum = 0): boolean => sum !== 0 && Math.abs(value - sum) < 0.005;
    return values.some((value, index) => [this.#overall, this.#section].some((sums) => matches(value, sums[index])));
  }
}
