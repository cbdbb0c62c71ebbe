import type { LookupFunction } from 'node:net';
import { messageOf } from '../../../common/logging.js';
import type { Target } from '../../messages/target.js';
import { addressesOf, type Dial } from '../socket.js';
import type { ProxyServer } from './choose.js';
import { proxyAnswer } from './failure.js';

/** The connection's own timer ends the wait. The package would otherwise end it after 30 seconds. */
const NEVER = 2 ** 31 - 1;
const REFUSAL = /authentication|NotAllowed|NotSupported|invalid/i;

/** Asks a SOCKS5 proxy for a connection. The proxy looks the host up, unless `lookup` is given. */
export function socksTunnel(dialProxy: Dial, proxy: ProxyServer, target: Target, lookup?: LookupFunction): Dial {
  return async (track) => {
    const [host = target.hostname] = lookup ? await addressesOf(target.hostname, lookup) : [];
    const { SocksClient } = await import('socks');
    const socket = await dialProxy(track);
    const { hostname, port } = proxy.target;
    try {
      await SocksClient.createConnection({
        command: 'connect',
        proxy: { type: 5, host: hostname, port, userId: proxy.login?.username, password: proxy.login?.password },
        destination: { host, port: target.port },
        existing_socket: socket,
        timeout: NEVER,
      });
    } catch (error) {
      const problem = messageOf(error);
      const hint = /authentication/i.test(problem) ? '. Check proxy.username and proxy.password' : '';
      throw proxyAnswer(problem + hint, REFUSAL.test(problem));
    }
    return socket;
  };
}
