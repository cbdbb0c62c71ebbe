import { BlockList, isIP, type Socket } from 'node:net';
import type { Dispatcher } from 'undici';
import { ValidationError } from '../common/errors.js';
import { messageOf } from '../common/logging.js';
import packages from '../common/packages.cjs';
import { basicCredentials } from './auth/basic.js';
import type { Dialer } from './dial.js';
import type { ProxyVariables } from './engine.js';
import type { TlsOptions } from './http-options.js';
import type { RequestOptions } from './options/options.js';
import type { Dial, Way } from './route.js';
import { type Target, targetOf } from './target.js';
import { secureDialer } from './tls.js';

/** A proxy that is ready to use. */
export interface ProxyServer {
  readonly target: Target;
  readonly authorization: string | undefined;
  readonly tunnel: boolean | undefined;
  readonly tls: TlsOptions | undefined;
}

/** The proxy for a target: the option's, or else the environment's. */
export function proxyFor(target: Target, option: RequestOptions['proxy'], variables: ProxyVariables) {
  if (option !== undefined) return option ? serverOf(option, 'proxy') : undefined;
  const address = target.secure ? variables.https : variables.http;
  if (address === undefined || isExempt(target, variables.exceptions ?? '')) return undefined;
  return serverOf(address, target.secure ? 'https_proxy' : 'http_proxy');
}

function serverOf(proxy: Exclude<RequestOptions['proxy'], false | undefined>, path: string): ProxyServer {
  const { url, username, password, tunnel, tls } = typeof proxy === 'string' ? { url: proxy } : proxy;
  if (/^socks/i.test(url) && url.includes('://')) {
    throw new ValidationError('names a SOCKS proxy; give an HTTP proxy, or set the proxy option to false', { path });
  }
  const target = targetOf(url.includes('://') ? url : `http://${url}`, path);
  const user = username ?? target.auth?.username;
  const secret = password ?? target.auth?.password ?? '';
  return { target, authorization: user === undefined ? undefined : basicCredentials(user, secret, path), tunnel, tls };
}

/** `no_proxy` lists hosts, domains and address ranges, with or without a port, or is `*`. */
function isExempt({ hostname, port }: Target, exceptions: string): boolean {
  return exceptions.split(/[\s,]+/).some((entry) => {
    if (entry === '*') return true;
    if (entry.includes('/')) return inRange(hostname, entry);
    const [, name = entry, onlyPort] = (isIP(entry) ? null : /^(.+):(\d+)$/.exec(entry)) ?? [];
    if (onlyPort !== undefined && Number(onlyPort) !== port) return false;
    const domain = name.toLowerCase().replace(/^\*?\.|^\[|\]$/g, '');
    return hostname === domain || (domain !== '' && !isIP(hostname) && hostname.endsWith(`.${domain}`));
  });
}

function inRange(address: string, range: string): boolean {
  const [network = '', bits = ''] = range.split('/');
  const version = isIP(network);
  if (version === 0 || isIP(address) !== version || !/^\d+$/.test(bits)) return false;
  const family = version === 4 ? 'ipv4' : 'ipv6';
  const list = new BlockList();
  list.addSubnet(network, Math.min(Number(bits), version === 4 ? 32 : 128), family);
  return list.check(address, family);
}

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
