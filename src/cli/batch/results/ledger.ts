import type { Outcome } from './result.js';

const STATES = [undefined, 'sending', 'ok', 'failed', 'unknown'] as const;
/** Each row has its state, and the start and length of its result in the journal. */
const SLOTS = 3;
const PAGE_ROWS = 4096;

export type State = Outcome | 'sending';

/** The last that the journal says of each row. It takes 24 bytes a row, outside the heap. */
export class Ledger {
  /** How many rows are in each state. */
  readonly counts: Record<State, number> = { sending: 0, ok: 0, failed: 0, unknown: 0 };
  readonly #pages: Float64Array[] = [];

  set(row: number, state: State, start: number, length: number): void {
    const before = this.stateOf(row);
    if (before) this.counts[before] -= 1;
    this.counts[state] += 1;
    const index = Math.floor(row / PAGE_ROWS);
    this.#pages[index] ??= new Float64Array(PAGE_ROWS * SLOTS);
    this.#pages[index].set([STATES.indexOf(state), start, length], (row % PAGE_ROWS) * SLOTS);
  }

  stateOf(row: number): State | undefined {
    return STATES[this.#slot(row, 0)];
  }

  placeOf(row: number): { start: number; length: number } {
    return { start: this.#slot(row, 1), length: this.#slot(row, 2) };
  }

  /** The rows that have a state, in order. */
  *rows(): Generator<number> {
    for (let row = 0; row < this.#pages.length * PAGE_ROWS; row += 1) if (this.#slot(row, 0) > 0) yield row;
  }

  #slot(row: number, slot: number): number {
    return this.#pages[Math.floor(row / PAGE_ROWS)]?.[(row % PAGE_ROWS) * SLOTS + slot] ?? 0;
  }
}
