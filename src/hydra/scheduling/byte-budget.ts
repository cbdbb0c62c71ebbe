import { performance } from 'node:perf_hooks';

/** One reply's part of the budget. */
export interface Share {
  /** The bytes that are set aside for it. */
  granted: number;
  wanted: number;
  /** Set while the reply waits for what it wants. */
  wake: (() => void) | undefined;
}

/**
 * Bounds the bytes of all the replies that are being buffered. Room is set aside ahead and the older are served
 * first, so that a few run to their end at full speed. The oldest gets what it wants, so that all can end.
 */
export class ByteBudget {
  /** The oldest first. */
  readonly #shares = new Set<Share>();
  #granted = 0;
  /** Set while a reply waits: how busy the process had been when that began. */
  #crowdedSince: number | undefined;
  #crowdedWork = 0;

  constructor(private readonly limit: number) {}

  /**
   * The milliseconds, in all, that the process has worked while a reply waited. It was then mostly parsing the others,
   * and one that has room moves by a piece in each turn of the event loop, however fast its server is.
   */
  get crowdedWork(): number {
    return this.#crowdedWork + (this.#crowdedSince === undefined ? 0 : busyTime() - this.#crowdedSince);
  }

  /** Returns whether the share has what it wants. If not, its `wake` is called once it has. */
  ask(share: Share): boolean {
    this.#shares.add(share);
    this.#serve();
    return share.granted >= share.wanted;
  }

  release(share: Share): void {
    if (!this.#shares.delete(share)) return;
    this.#granted -= share.granted;
    this.#serve();
  }

  #serve(): void {
    let oldest = true;
    for (const share of this.#shares) {
      const more = share.wanted - share.granted;
      if (more > 0) {
        if (!oldest && this.#granted + more > this.limit) {
          this.#crowdedSince ??= busyTime();
          return;
        }
        this.#granted += more;
        share.granted = share.wanted;
        share.wake?.();
      }
      oldest = false;
    }
    this.#crowdedWork = this.crowdedWork;
    this.#crowdedSince = undefined;
  }
}

function busyTime(): number {
  return performance.eventLoopUtilization().active;
}
