import { immediatesAreFake } from '../common/timers.js';
import type { Call } from './call.js';
import type { Connection } from './connection.js';
import { dialer } from './dial.js';
import { Route, type Way } from './route.js';
import type { WireRequest } from './wire.js';

/** A way that is more than a direct connection with default TLS. Equal keys may share connections. */
export interface Plan {
  readonly key: string;
  way(): Way;
}

export type Planner = (request: WireRequest, call: Call, owner: string | undefined) => Plan;

/** All the connections of one hydra. */
export class Pools {
  readonly #routes = new Map<string, Route>();

  /** A held connection. One taken for an `owner` is never given to anyone else. */
  take(request: WireRequest, call: Call, owner?: string): Connection {
    const { target } = request;
    const plan = call.chain?.planner?.(request, call, owner);
    const key = plan ? plan.key : target.origin;
    let route = this.#routes.get(key);
    if (route === undefined) {
      route = new Route(target.origin, plan ? plan.way() : { dial: dialer(target) }, () => this.#routes.delete(key));
      this.#routes.set(key, route);
    }
    const once = call.options.keepAlive === false || immediatesAreFake();
    const connection = route.take(once);
    if (once) connection.retired = true;
    return connection;
  }

  async close(): Promise<void> {
    await Promise.all([...this.#routes.values()].map((route) => route.close()));
  }
}
