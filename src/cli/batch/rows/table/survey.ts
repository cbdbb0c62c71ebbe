import { ValidationError } from '../../../../common/errors.js';
import { type Cell, isBlank, textOf } from './cell.js';
import { type Clue, clueIn } from './numbers.js';

/** What all the rows of a table have in common, which is how a row that is not what it seems gives itself away. */
export class Survey {
  count = 0;
  /** Whether some row has no value outside the named columns. */
  fitsHeader = false;
  /** The positions of the columns that hold any value. */
  readonly filled = new Set<number>();
  /** For each column, what its numbers show of their spelling. */
  readonly #clues: Set<Clue | undefined>[] = [];
  /** How many rows have each number of cells. */
  readonly #widths = new Map<number, number>();
  readonly #named: number;

  /** `delimiter` is absent for a workbook, whose cells cannot slip. */
  constructor(
    private readonly names: readonly string[],
    private readonly delimiter: string | undefined,
  ) {
    this.#named = names.findLastIndex(Boolean) + 1;
  }

  add(cells: readonly Cell[]): void {
    this.count += 1;
    this.fitsHeader ||= this.#firstUnnamed(cells) < 0;
    this.#widths.set(cells.length, (this.#widths.get(cells.length) ?? 0) + 1);
    cells.forEach((cell, index) => {
      if (cell !== '') this.filled.add(index);
      if (this.delimiter === ',') this.#clues[index] = (this.#clues[index] ?? new Set()).add(clueIn(textOf(cell)));
    });
  }

  /**
   * Whether `1.250` is a decimal in these columns of numbers. Where commas part the cells, they are seldom in the
   * numbers. But some programs write commas in every country, and there `750` stands beside `1.250`.
   */
  hasDecimalPoints(columns: readonly number[]): boolean {
    const some = (...clues: Clue[]) => columns.some((index) => clues.every((clue) => this.#clues[index]?.has(clue)));
    if (this.delimiter !== ',' || this.names.length === 1 || some('comma')) return false;
    return some('point') || !some('whole', 'doubtful');
  }

  /** Refuses a row whose cells may be in the wrong columns, and the header again, as in files that were joined. */
  check(cells: readonly Cell[]): void {
    const { names, delimiter } = this;
    const sizes = `The row has ${cells.length} cells, and the header ${this.#named}.`;
    const quoteIt = `If a value holds ${JSON.stringify(delimiter)}, put it in double quotes.`;
    if (cells.length < this.#named) throw new ValidationError(`${sizes} Add delimiters for the empty ones.`);
    const unnamed = this.#firstUnnamed(cells);
    if (unnamed >= 0) {
      throw new ValidationError(`Cell ${unnamed + 1} is in no column. ${delimiter ? quoteIt : 'Name the column.'}`);
    }
    if (delimiter && this.#isTooWide(cells)) {
      throw new ValidationError(`${sizes} ${quoteIt} If all rows end with a delimiter, end the header with one too.`);
    }
    if (cells.every((cell, index) => textOf(cell).trim() === (names[index] ?? ''))) {
      throw new ValidationError('The row repeats the header. Remove it.');
    }
  }

  /** A delimiter within a value pushes an empty last cell out, where it looks like the padding that some programs add. */
  #isTooWide(cells: readonly Cell[]): boolean {
    if (cells.length === this.#named) return false;
    const alike = this.#widths.get(cells.length) ?? 0;
    if (cells.length <= this.names.length) return alike * 2 <= this.count && this.#widths.has(cells.length - 1);
    return alike < this.count || this.#looksSplit(cells.map(textOf));
  }

  /** As `Marsh, Reed` or `12,50` would be. */
  #looksSplit(texts: readonly string[]): boolean {
    const isRest = (text: string, before: string): boolean =>
      /^ \S/.test(text) || (this.delimiter === ',' && /\d$/.test(before) && /^\d{1,3}(?:\.\d+)?$/.test(text));
    return this.count === 1 || texts.some((text, index) => index > 0 && isRest(text, texts[index - 1] ?? ''));
  }

  #firstUnnamed(cells: readonly Cell[]): number {
    return cells.findIndex((cell, index) => !this.names[index] && !isBlank(cell));
  }
}
