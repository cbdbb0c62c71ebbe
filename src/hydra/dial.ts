import type { Socket } from 'node:net';
import type { buildConnector } from 'undici';
import packages from '../common/packages.cjs';
import type { Target } from './target.js';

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
