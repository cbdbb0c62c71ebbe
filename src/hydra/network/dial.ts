import type { Socket } from 'node:net';
import { Cancellable } from '../../common/cancellable.js';
import { immediatesAreFake, startPause, startTimer } from '../../common/timers.js';
import { connectTimeoutError } from '../messages/failures.js';
import { DEFAULT_CONNECT_TIMEOUT } from '../options/options.js';
import type { KeepAlive } from './keep-alive.js';
import type { ProxyLogin } from './proxy/login.js';
import type { Sender } from './sender.js';
import type { Dial } from './socket.js';

/** How to reach an origin. */
export interface Way {
  readonly dial: Dial;
  /** True for a proxy that takes whole requests rather than giving a tunnel. */
  readonly forwards: boolean;
  /** The login to such a proxy. */
  readonly login: ProxyLogin | undefined;
  readonly keepAlive: KeepAlive;
}

/** Opens a socket within `connectTimeout`, unless it is stopped. A failure leaves none of its sockets open. */
export function dialInTime(dial: Dial, sender: Sender): { opened: Promise<Socket>; stop: (reason: Error) => void } {
  const limit = sender.options.connectTimeout ?? DEFAULT_CONNECT_TIMEOUT;
  const started = performance.now();
  const dialling = new Cancellable();
  const timer = startTimer(() => dialling.cancel(connectTimeoutError(sender.call, limit)), limit);
  const opened = dialUntil(dial, dialling).finally(() => {
    clearTimeout(timer);
    sender.connectTime += performance.now() - started;
  });
  return { opened, stop: (reason) => dialling.cancel(reason) };
}

/** Apart from `dialInTime`, because a socket keeps these closures alive, and must not keep its first call's reply. */
async function dialUntil(dial: Dial, dialling: Cancellable): Promise<Socket> {
  const sockets: Socket[] = [];
  try {
    return await dialling.race(dial((socket) => void (dialling.reason ? socket.destroy() : sockets.push(socket))));
  } catch (error) {
    // The outermost first: Node 20 crashes if the socket beneath TLS is destroyed within its handshake.
    for (const socket of sockets.reverse()) socket.destroy();
    throw error;
  }
}

/** Resolves when the socket closes, or else after a while. */
export function closeOf(socket: Socket, milliseconds: number): Promise<void> {
  return new Promise((resolve) => {
    const finish = () => {
      stop();
      socket.off('close', finish);
      resolve();
    };
    const stop = startPause(finish, milliseconds);
    socket.on('close', finish);
  });
}

/** Resolves when the event loop has read its sockets, which only two turns are sure to include. */
export function socketsRead(): Promise<void> | undefined {
  return immediatesAreFake() ? undefined : new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
}
