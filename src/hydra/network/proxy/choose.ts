import { BlockList, isIP } from 'node:net';
import { ValidationError } from '../../../common/errors.js';
import type { Login } from '../../messages/credentials/basic.js';
import { type Target, targetOf } from '../../messages/target.js';
import type { ProxyOptions } from '../../options/http.js';
import type { RequestOptions } from '../../options/options.js';

const SOCKS_PORT = 1080;

/** The proxy settings in the environment. */
export interface ProxyVariables {
  readonly http: string | undefined;
  readonly https: string | undefined;
  readonly exceptions: string | undefined;
}

export function readProxyVariables(): ProxyVariables {
  const read = (name: string) => (process.env[name] ?? process.env[name.toUpperCase()])?.trim() || undefined;
  const all = read('all_proxy');
  return { http: read('http_proxy') ?? all, https: read('https_proxy') ?? all, exceptions: read('no_proxy') };
}

/** A proxy that is ready to use. */
export interface ProxyServer extends Pick<ProxyOptions, 'scheme' | 'tunnel' | 'tls'> {
  readonly target: Target;
  readonly socks: 'socks5' | 'socks5h' | undefined;
  readonly login: Login | undefined;
}

/** The proxy for a target: the option's, or else the environment's. */
export function proxyFor(target: Target, option: RequestOptions['proxy'], variables: ProxyVariables) {
  if (option !== undefined) return option ? serverOf(option, 'proxy') : undefined;
  const address = target.secure ? variables.https : variables.http;
  if (address === undefined || isExempt(target, variables.exceptions ?? '')) return undefined;
  return serverOf(address, target.secure ? 'https_proxy' : 'http_proxy');
}

function serverOf(proxy: Exclude<RequestOptions['proxy'], false | undefined>, path: string): ProxyServer {
  const { url, username, password, ...settings }: ProxyOptions = typeof proxy === 'string' ? { url: proxy } : proxy;
  const [, protocol = 'http', address = ''] = /^\s*(?:(\w+):\/\/)?(.*)$/s.exec(url) ?? [];
  const kind = protocol.toLowerCase().replace(/^socks$/, 'socks5');
  const socks = kind === 'socks5' || kind === 'socks5h' ? kind : undefined;
  if (!(socks || kind === 'http' || kind === 'https')) {
    throw new ValidationError('must be an http, https, socks5 or socks5h URL; or set the proxy option to false', {
      path,
    });
  }
  const parsed = targetOf(`${socks ? 'http' : kind}://${address}`, path);
  const target = socks && !/:\d+\/?\s*$/.test(address) ? { ...parsed, port: SOCKS_PORT } : parsed;
  const user = username ?? target.auth?.username;
  const login = user === undefined ? undefined : { username: user, password: password ?? target.auth?.password ?? '' };
  // The package socks would throw from within a socket's listener, which ends the process.
  if (socks && login && Math.max(Buffer.byteLength(login.username), Buffer.byteLength(login.password)) > 255) {
    throw new ValidationError('has a user name or password of over 255 bytes, which SOCKS5 cannot carry', { path });
  }
  return { ...settings, target, socks, login };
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
