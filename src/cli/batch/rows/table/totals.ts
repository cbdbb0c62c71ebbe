import { type Cell, isBlank, type Line } from './cell.js';
import { hasMarks, type NumberFormat } from './numbers.js';

const LABEL =
  /^\s*(?:(?:grand|sub)[ -]?)?(?:total|totaal|totale|totals|sum|suma|summa|summe|somme|gesamt\p{L}*|zwischensumme|razem|итого|всего|合计|合計|합계)(?!\p{L})/iu;

/** Finds the rows of totals, which as payments would pay everything a second time. It is shown each row in turn. */
export class Totals {
  /** Their numbers. */
  readonly rows = new Set<number>();
  /** Each column's sum from the top, and from the last row of totals. */
  readonly #overall: number[] = [];
  #section: number[] = [];
  #count = 0;

  constructor(private readonly numbers: NumberFormat | undefined) {}

  add({ number, cells }: Line): void {
    const values = cells.map((cell) => this.#valueOf(cell));
    if (this.#isTotal(cells, values)) {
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
  #isTotal(cells: readonly Cell[], values: readonly (number | undefined)[]): boolean {
    const words = cells.filter((cell, index) => values[index] === undefined && !isBlank(cell));
    const isLabelled = words.some((cell) => typeof cell === 'string' && LABEL.test(cell));
    if (!isLabelled && !(words.length === 0 && isBlank(cells[0]) && this.#count > 1)) return false;
    // Rows whose numbers cannot be read fail, and their total must not go in their place.
    const matches = (value: number, sum = 0): boolean =>
      Number.isNaN(sum) ? isLabelled : sum !== 0 && Math.abs(value - sum) < 0.005;
    return values.some(
      (value, index) =>
        value !== undefined && [this.#overall, this.#section].some((sums) => matches(value, sums[index])),
    );
  }

  /** NaN for a number in a spelling that is not known. */
  #valueOf(cell: Cell): number | undefined {
    if (typeof cell !== 'string') return cell.type === 'number' ? Number(cell.text) : undefined;
    const value = Number(this.numbers ? this.numbers.read(cell) : cell);
    return isBlank(cell) || (Number.isNaN(value) && !hasMarks(cell)) ? undefined : value;
  }
}
