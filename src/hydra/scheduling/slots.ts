import type { Cancellable } from '../../common/cancellable.js';
import { List } from '../../common/list.js';
import { startTimer, type Timer } from '../../common/timers.js';
import { DEFAULT_MAX_CONCURRENCY, type HydraOptions } from '../options/options.js';
import { RateWindow } from './rate-window.js';

/** The requests to one host, or to all hosts when there is no cap per host. */
class Lane {
  active = 0;
  /** Whether it stands in the list of lanes that wait for a slot. */
  listed = false;
  /** Those that lent their slot out. Their messages are built and ageing, so they go first. */
  readonly returning = new List<() => void>();
  readonly waiting = new List<() => void>();

  constructor(readonly host: string) {}

  get backlog(): number {
    return this.returning.size + this.waiting.size;
  }
}

/** Decides when a request may start. Every operation takes constant time, and hosts take turns. */
export class Slots {
  readonly limit: number;
  active = 0;
  waiting = 0;
  readonly #perHost: number;
  readonly #rate: RateWindow | undefined;
  readonly #onlyLane: Lane | undefined;
  readonly #lanes = new Map<string, Lane>();
  readonly #ready = new List<Lane>();
  #rateTimer: Timer;

  constructor({
    maxConcurrency = DEFAULT_MAX_CONCURRENCY,
    maxPerHost,
    rateLimit,
  }: Pick<HydraOptions, 'maxConcurrency' | 'maxPerHost' | 'rateLimit'>) {
    this.limit = maxConcurrency;
    this.#perHost = maxPerHost ?? Number.POSITIVE_INFINITY;
    this.#onlyLane = maxPerHost === undefined ? new Lane('') : undefined;
    this.#rate = rateLimit && new RateWindow(rateLimit);
  }

  /** Takes a slot: at once, returning nothing, or when the promise resolves. */
  acquire(host: string, work: Cancellable, returning = false): Promise<void> | undefined {
    if (work.reason) throw work.reason;
    const lane = this.#lane(host);
    if (this.#ready.size === 0 && this.active < this.limit && lane.active < this.#perHost && !this.#rate?.take()) {
      this.active += 1;
      lane.active += 1;
      return undefined;
    }
    return new Promise((resolve, reject) => {
      const list = returning ? lane.returning : lane.waiting;
      const link = list.push(() => {
        work.onCancel(undefined);
        resolve();
      });
      this.waiting += 1;
      work.onCancel((reason) => {
        list.remove(link);
        this.waiting -= 1;
        this.#update(lane);
        reject(reason);
      });
      this.#update(lane);
    });
  }

  /** Gives a slot back. `unusedSince` is when it was taken, if no request was sent in it. */
  release(host: string, unusedSince?: number): void {
    const lane = this.#lane(host);
    this.active -= 1;
    lane.active -= 1;
    if (unusedSince !== undefined && this.#rate) {
      this.#rate.refund(unusedSince);
      this.#stopRateTimer();
    }
    this.#update(lane);
  }

  #lane(host: string): Lane {
    let lane = this.#onlyLane ?? this.#lanes.get(host);
    if (lane === undefined) {
      lane = new Lane(host);
      this.#lanes.set(host, lane);
    }
    return lane;
  }

  #update(lane: Lane): void {
    this.#file(lane);
    this.#startWaiting();
  }

  /** Lists a lane that could use a slot, and forgets one that is empty. */
  #file(lane: Lane): void {
    if (lane.listed) return;
    if (lane.backlog > 0 && lane.active < this.#perHost) {
      lane.listed = true;
      this.#ready.push(lane);
    } else if (lane.active === 0 && lane !== this.#onlyLane) {
      this.#lanes.delete(lane.host);
    }
  }

  #startWaiting(): void {
    if (this.waiting === 0) this.#stopRateTimer();
    while (this.#ready.first && this.active < this.limit && this.#rateTimer === undefined) {
      const lane = this.#ready.first.value;
      if (lane.backlog > 0) {
        if (this.#heldByRate()) return;
        this.active += 1;
        lane.active += 1;
        this.waiting -= 1;
        (lane.returning.shift() ?? lane.waiting.shift())?.();
      }
      this.#ready.shift();
      lane.listed = false;
      this.#file(lane);
    }
  }

  #heldByRate(): boolean {
    const wait = this.#rate?.take();
    if (!wait) return false;
    this.#rateTimer = startTimer(() => {
      this.#rateTimer = undefined;
      this.#startWaiting();
    }, Math.ceil(wait));
    return true;
  }

  #stopRateTimer(): void {
    clearTimeout(this.#rateTimer);
    this.#rateTimer = undefined;
  }
}
