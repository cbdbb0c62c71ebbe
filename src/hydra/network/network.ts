import { immediatesAreFake } from '../../common/timers.js';
import type { HeldConnection, Send, WireRequest } from '../messages/wire.js';
import type { RequestOptions } from '../options/options.js';
import type { Connection } from './connection.js';
import { dispatchWith } from './dispatcher.js';
import { exchange } from './exchange.js';
import { Pool } from './pool.js';
import { forward } from './proxy/forward.js';
import { Router } from './route.js';
import type { Sender } from './sender.js';

/** All the connections of one hydra, in a pool for each route. */
export class Network {
  readonly #pools = new Map<string, Pool>();
  readonly #router = new Router();

  readonly send: Send<Sender> = (request, sender) => {
    const { dispatcher } = sender.options;
    if (dispatcher) return dispatchWith(dispatcher, request, sender);
    try {
      if (sender.reason) throw sender.reason;
      const connection = (request.connection as Connection | undefined)?.hold() ?? this.#take(request, sender.options);
      const { login } = connection.way;
      return login ? forward(request, sender, connection, login) : exchange(request, sender, connection);
    } catch (error) {
      return Promise.reject(error);
    }
  };

  /** Takes a connection that only `owner` ever uses, until it is released. A dispatcher has none to give. */
  hold(request: WireRequest, { options }: Pick<Sender, 'options'>, owner: string): HeldConnection | undefined {
    return options.dispatcher ? undefined : this.#take(request, options, owner);
  }

  async close(): Promise<void> {
    await Promise.all([...this.#pools.values()].map((pool) => pool.close()));
  }

  #take(request: WireRequest, options: RequestOptions, owner?: string): Connection {
    const { key, way } = this.#router.routeOf(request, options, owner);
    let pool = this.#pools.get(key);
    if (pool === undefined) {
      pool = new Pool(request.target.origin, way(), () => this.#pools.delete(key));
      this.#pools.set(key, pool);
    }
    const once = options.keepAlive === false || immediatesAreFake();
    const connection = pool.take(once);
    if (once) void connection.retire();
    return connection;
  }
}
