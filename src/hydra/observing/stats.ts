/** Figures for a group of calls. Times are in milliseconds, leave out the queue, and are 0 when there is no call. */
export interface Summary {
  /** Calls that have ended. */
  readonly count: number;
  /** Those that threw, and plain requests with a status of 400 or more. */
  readonly failures: number;
  /** `failures` as a share of `count`, from 0 to 1. */
  readonly failureRate: number;
  /** Attempts beyond each call's first. */
  readonly retries: number;
  /** Calls that the cache answered. */
  readonly cached: number;
  readonly min: number;
  readonly mean: number;
  readonly max: number;
  /** The median. Percentiles are within 1% of the exact value. */
  readonly p50: number;
  readonly p90: number;
  readonly p95: number;
  readonly p99: number;
}

/** What a hydra has done so far. */
export interface Stats extends Summary {
  /** Requests that hold a slot now. */
  readonly active: number;
  /** Requests that wait for one. */
  readonly queued: number;
  /** The same figures for each operation. Past 1,000 operations, new ones are grouped under `(other)`. */
  readonly operations: Readonly<Record<string, Summary>>;
}

const MAX_OPERATIONS = 1000;
const SHORTEST = 0.001;
const LOG_GROWTH = Math.log(1.02);
/** Each bucket is 2% wider than the last, so that these span a microsecond to a day. */
const BUCKETS = 1280;

/** Counts durations in a histogram of fixed size. */
class Tally {
  #count = 0;
  #failures = 0;
  #retries = 0;
  #cached = 0;
  #sum = 0;
  #min = Number.POSITIVE_INFINITY;
  #max = 0;
  readonly #buckets = new Float64Array(BUCKETS);

  add(duration: number, bucket: number, ok: boolean, attempts: number, cached: boolean): void {
    this.#count += 1;
    this.#sum += duration;
    if (!ok) this.#failures += 1;
    if (attempts > 1) this.#retries += attempts - 1;
    if (cached) this.#cached += 1;
    if (duration < this.#min) this.#min = duration;
    if (duration > this.#max) this.#max = duration;
    this.#buckets[bucket] = (this.#buckets[bucket] as number) + 1;
  }

  summary(): Summary {
    const count = this.#count;
    return {
      count,
      failures: this.#failures,
      failureRate: count && this.#failures / count,
      retries: this.#retries,
      cached: this.#cached,
      min: count && this.#min,
      mean: count && this.#sum / count,
      max: this.#max,
      p50: this.#percentile(50),
      p90: this.#percentile(90),
      p95: this.#percentile(95),
      p99: this.#percentile(99),
    };
  }

  #percentile(percent: number): number {
    let remaining = Math.ceil((this.#count * percent) / 100);
    const bucket = this.#buckets.findIndex((size) => {
      remaining -= size;
      return remaining <= 0;
    });
    const middle = SHORTEST * Math.exp((bucket + 0.5) * LOG_GROWTH);
    return Math.min(Math.max(middle, this.#min), this.#max);
  }
}

/** Keeps a hydra's figures, overall and per operation, in bounded memory. */
export class Statistics {
  readonly #overall = new Tally();
  readonly #operations = new Map<string, Tally>();

  record(operation: string | undefined, duration: number, ok: boolean, attempts: number, cached: boolean): void {
    const bucket = Math.min(Math.floor(Math.log(Math.max(duration / SHORTEST, 1)) / LOG_GROWTH), BUCKETS - 1);
    this.#overall.add(duration, bucket, ok, attempts, cached);
    if (operation !== undefined) this.#tally(operation).add(duration, bucket, ok, attempts, cached);
  }

  snapshot(active: number, queued: number): Stats {
    const operations = Object.fromEntries([...this.#operations].map(([name, tally]) => [name, tally.summary()]));
    return { ...this.#overall.summary(), active, queued, operations };
  }

  #tally(operation: string): Tally {
    const operations = this.#operations;
    const name = operations.size < MAX_OPERATIONS || operations.has(operation) ? operation : '(other)';
    let tally = operations.get(name);
    if (tally === undefined) {
      tally = new Tally();
      operations.set(name, tally);
    }
    return tally;
  }
}
