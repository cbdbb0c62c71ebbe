import type { Socket } from 'node:net';
import type { Dispatcher } from 'undici';
import { messageOf } from '../../../common/logging.js';
import packages from '../../../common/packages.cjs';
import type { Target } from '../../messages/target.js';
import type { Dial, Dialer, Way } from '../dial.js';
import { secureDialer } from '../tls.js';
import type { ProxyServer } from './choose.js';

/** The way to a target through a proxy: in a tunnel, or else by handing it whole requests. */
export function wayThrough(proxy: ProxyServer, target: Target, dialTarget: Dialer, tunnelled: boolean): Way {
  const credentials = proxy.authorization === undefined ? [] : ['Proxy-Authorization', proxy.authorization];
  const dialProxy = secureDialer(proxy.target, proxy.tls);
  const dial: Dial = async (track) => {
    let socket: Socket;
    try {
      socket = await dialProxy(track);
      if (!tunnelled) return socket;
      await openTunnel(socket, proxy, target, credentials);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      throw Object.assign(new Error(`at the proxy ${proxy.target.host}: ${messageOf(error)}`), { code });
    }
    return target.secure ? dialTarget(track, socket) : socket;
  };
  return { dial, forward: tunnelled ? undefined : credentials };
}

async function openTunnel(socket: Socket, proxy: ProxyServer, target: Target, credentials: string[]): Promise<void> {
  const path = `${target.host.replace(/:\d+$/, '')}:${target.port}`;
  const client = new (packages.undici().Client)(`http://${proxy.target.host}`, {
    connect: (_, connected) => void Promise.resolve().then(() => connected(null, socket)),
    headersTimeout: 0,
  });
  const status = await new Promise<number>((resolve, reject) => {
    const handler: Dispatcher.DispatchHandler = {
      onRequestStart() {},
      onRequestUpgrade: (_, status) => resolve(status),
      onResponseError: (_, error) => reject(error),
    };
    client.dispatch({ method: 'CONNECT', path, headers: ['Host', path, ...credentials] }, handler);
  }).finally(() => void client.destroy());
  if (status >= 200 && status < 300) return;
  const hint = status === 407 ? '. Check its user name and password' : '';
  const code = status < 500 ? 'PROXY_REFUSED' : 'PROXY_FAILED';
  throw Object.assign(new Error(`it answered HTTP ${status} when asked for a tunnel${hint}`), { code });
}
