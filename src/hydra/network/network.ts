import { immediatesAreFake } from '../../common/timers.js';
import type { Send, WireRequest } from '../messages/wire.js';
import type { Connection } from './connection.js';
import { exchange } from './exchange.js';
import { Pool } from './pool.js';
import { type ProxyVariables, readProxyVariables } from './proxy/choose.js';
import { routeOf } from './route.js';
import type { Sender } from './sender.js';

/** All the connections of one hydra, in a pool for each route. */
export class Network {
  readonly #pools = new Map<string, Pool>();
  /** Read at the first call rather than at construction, so that a `.env` file may load in between. */
  #proxyVariables: ProxyVariables | undefined;

  readonly send: Send<Sender> = (request, sender) =>
    exchange(
      request,
      sender,
      () => (request.connection as Connection | undefined)?.hold() ?? this.hold(request, sender),
    );

  /** Takes a connection until it is released. One taken for an `owner` is never given to anyone else. */
  hold(request: WireRequest, { options }: Pick<Sender, 'options'>, owner?: string): Connection {
    this.#proxyVariables ??= readProxyVariables();
    const { key, way } = routeOf(request, options, this.#proxyVariables, owner);
    let pool = this.#pools.get(key);
    if (pool === undefined) {
      pool = new Pool(request.target.origin, way(), () => this.#pools.delete(key));
      this.#pools.set(key, pool);
    }
    const once = options.keepAlive === false || immediatesAreFake();
    const connection = pool.take(once);
    if (once) connection.retired = true;
    return connection;
  }

  async close(): Promise<void> {
    await Promise.all([...this.#pools.values()].map((pool) => pool.close()));
  }
}
