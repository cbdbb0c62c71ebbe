import type { ResponseHeaders } from '../messages/headers.js';

/** Milliseconds for which a connection is kept when its server says nothing. */
export const DEFAULT_IDLE = 4000;
/** Where connections have been reused, one that ends sooner than this was not ended for being idle. */
const SHORTEST_LIMIT = 50;
/** How long a limit that cost a request stands untested. A firewall drops a connection without a word until it is used. */
const LOSS_REMEMBERED = 60 * 60 * 1000;

/**
 * What one peer has shown of how long it keeps an idle connection. A request that crosses its goodbye on the wire can
 * be neither answered nor, if it is unsafe, repeated, so a connection is given up well before that.
 */
export class KeepAlive {
  /** Whether it has promised to keep connections open, or been seen to. */
  promised = false;
  /** Whether a connection is being kept unused, to see if the limit still holds. */
  onTrial = false;
  /** The shortest idle time after which it has hung up. */
  limit = Number.POSITIVE_INFINITY;
  #reused = false;
  #provenUntil = 0;
  #roundTrip = Number.POSITIVE_INFINITY;

  /** Milliseconds for which an idle connection is safe to use. */
  get safeIdle(): number {
    return this.limit === Number.POSITIVE_INFINITY
      ? this.limit
      : Math.max(this.limit * 0.75 - this.#roundTrip, this.limit / 10);
  }

  /** A connection that stays open this long shows that the limit is higher: the server had only restarted, say. */
  get trial(): number {
    return this.limit * 2 + 100;
  }

  /** Whether a connection that stays open would show anything. */
  get wantsTrial(): boolean {
    return !this.onTrial && this.trial <= DEFAULT_IDLE && performance.now() >= this.#provenUntil;
  }

  answered(after: number, reused: boolean): void {
    this.#reused ||= reused;
    if (after < this.#roundTrip) this.#roundTrip = after;
  }

  hungUp(idle: number, onRequest: boolean): void {
    if (onRequest && idle >= SHORTEST_LIMIT) this.#provenUntil = performance.now() + LOSS_REMEMBERED;
    if (idle < this.limit && !(this.#reused && idle < SHORTEST_LIMIT)) this.limit = idle;
  }
}

/** Milliseconds for which a connection is safe to use, by the `Keep-Alive` header of its last response. */
export function announcedIdle(header: ResponseHeaders[string]): number {
  const seconds = header === undefined ? undefined : /timeout\s*=\s*(\d+)/i.exec(String(header))?.[1];
  if (seconds === undefined) return DEFAULT_IDLE;
  const limit = Number(seconds) * 1000;
  return Math.max(limit - 2000, limit / 2);
}
