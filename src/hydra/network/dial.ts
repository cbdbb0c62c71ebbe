import type { Socket } from 'node:net';
import type { buildConnector } from 'undici';
import packages from '../../common/packages.cjs';
import type { Target } from '../messages/target.js';

/** Opens a socket. It passes each socket that it makes on the way to `track`, so that they can be destroyed. */
export type Dial = (track: (socket: Socket) => void) => Promise<Socket>;

/** How to reach an origin. */
export interface Way {
  readonly dial: Dial;
  /** For a proxy that takes whole requests rather than a tunnel: the headers to add for it. */
  readonly forward?: readonly string[] | undefined;
}

/** Opens a socket to one target, directly or inside a tunnel. */
export type Dialer = (track: (socket: Socket) => void, tunnel?: Socket) => Promise<Socket>;

export function dialer(target: Target, settings: buildConnector.BuildOptions = {}): Dialer {
  // The connection has its own, more exact timer.
  const connect = packages.undici().buildConnector({ ...settings, timeout: 0, allowH2: false });
  const { host, hostname, port, secure } = target;
  const address = { host, hostname, port: String(port), protocol: secure ? 'https:' : 'http:' };
  return (track, httpSocket) =>
    new Promise((resolve, reject) => {
      const opening: unknown = connect({ ...address, httpSocket }, (error, socket) =>
        error ? reject(error) : resolve(socket),
      );
      track(opening as Socket);
    });
}
