/** One reply's part of the budget. */
export interface Share {
  bytes: number;
  /** Set while the reply waits. */
  wake: (() => void) | undefined;
}

/** Bounds the bytes of all the replies that are being buffered. The oldest may always go on, so that all can end. */
export class ByteBudget {
  /** The oldest first. */
  readonly #shares = new Set<Share>();
  #used = 0;

  constructor(private readonly limit: number) {}

  /** Counts bytes that have arrived. Returns whether the reply may take in more. */
  take(share: Share, bytes: number): boolean {
    this.#shares.add(share);
    share.bytes += bytes;
    this.#used += bytes;
    return this.#used <= this.limit || this.#shares.values().next().value === share;
  }

  release(share: Share): void {
    if (!this.#shares.delete(share)) return;
    this.#used -= share.bytes;
    for (const other of this.#shares) {
      other.wake?.();
      if (this.#used >= this.limit) break;
    }
  }
}
