import { Connection } from './connection.js';
import type { Dial, Way } from './dial.js';

/** The pool of connections that are interchangeable: same origin, proxy, TLS settings and authenticated user. */
export class Pool {
  readonly dial: Dial;
  readonly forward: Way['forward'];
  /** Whether the other side has promised to keep connections open, or been seen to. */
  keepsAlive = false;
  readonly #all = new Set<Connection>();
  /** The last to be used is the first to be reused, since it is the least likely to have gone stale. */
  readonly #idle: Connection[] = [];

  constructor(
    readonly origin: string,
    way: Way,
    private readonly onEmpty: () => void,
  ) {
    this.dial = way.dial;
    this.forward = way.forward;
  }

  /** A held connection, idle or new. */
  take(fresh: boolean): Connection {
    let connection = fresh ? undefined : this.#idle.pop();
    if (connection === undefined) {
      connection = new Connection(this);
      this.#all.add(connection);
    }
    return connection.hold();
  }

  keep(connection: Connection): void {
    this.#idle.push(connection);
  }

  forget(connection: Connection): void {
    if (!this.#all.delete(connection)) return;
    const index = this.#idle.lastIndexOf(connection);
    if (index >= 0) this.#idle.splice(index, 1);
    if (this.#all.size === 0) this.onEmpty();
  }

  /** Closes the idle connections now, and the others when their streams end. */
  async close(): Promise<void> {
    for (const connection of this.#all) connection.retired = true;
    await Promise.all([...this.#idle].map((connection) => connection.close()));
  }
}
