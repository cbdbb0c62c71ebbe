import { List } from '../../common/list.js';
import type { RateLimit } from '../options/options.js';

/** A sliding window over the times at which requests started. */
export class RateWindow {
  readonly #starts = new List<number>();
  readonly #limit: number;
  readonly #interval: number;

  constructor({ limit, interval = 1000 }: RateLimit) {
    this.#limit = limit;
    this.#interval = interval;
  }

  /** Counts a start and returns 0, or else returns the milliseconds until one is allowed. */
  take(): number {
    const now = performance.now();
    const starts = this.#starts;
    while (starts.first && starts.first.value + this.#interval <= now) starts.shift();
    if (starts.first && starts.size >= this.#limit) return starts.first.value + this.#interval - now;
    starts.push(now);
    return 0;
  }

  /** Forgets the last start counted by `time`, because its request was not sent after all. */
  refund(time: number): void {
    let link = this.#starts.first;
    while (link?.next && link.next.value <= time) link = link.next;
    if (link && link.value <= time) this.#starts.remove(link);
  }
}
