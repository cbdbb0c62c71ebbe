import { Connection } from './connection.js';
import type { Way } from './dial.js';

/** The connections that are interchangeable: same origin, proxy, TLS settings and authenticated user. */
export class Pool {
  readonly #all = new Set<Connection>();
  /** The last to be used is the first to be reused, since it is the least likely to have gone stale. */
  readonly #idle: Connection[] = [];

  constructor(
    readonly origin: string,
    readonly way: Way,
    private readonly onEmpty: () => void,
  ) {}

  /** A held connection, idle or new. */
  take(unused: boolean): Connection {
    const last = unused ? undefined : this.#idle.pop();
    if (last?.fresh) return last.hold();
    const connection = new Connection(this);
    this.#all.add(connection);
    if (last) this.#giveUp(last);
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

  /** Closes the connections that nobody holds now, and the others when their streams end. */
  async close(): Promise<void> {
    await Promise.all([...this.#all].map((connection) => connection.retire()));
  }

  /** A limit that was learned by mistake would end all reuse, so one stale connection at a time puts it to the test. */
  #giveUp(connection: Connection): void {
    const { keepAlive } = this.way;
    const { trial } = keepAlive;
    const { socket } = connection;
    if (!keepAlive.wantsTrial || !socket || socket.destroyed) {
      void connection.close();
      return;
    }
    keepAlive.onTrial = true;
    const judge = () => {
      if (!socket.destroyed) keepAlive.limit = trial;
      void connection.close();
    };
    // The turn in between brings in a goodbye that came while the process was busy.
    const timer = setTimeout(() => setImmediate(judge), Math.max(trial - connection.idle, 0)).unref();
    socket.once('close', () => {
      clearTimeout(timer);
      keepAlive.onTrial = false;
    });
  }
}
