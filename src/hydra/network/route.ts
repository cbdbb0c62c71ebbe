import { Memory } from '../messages/memory.js';
import { numberOf } from '../messages/numbers.js';
import type { Target } from '../messages/target.js';
import type { WireRequest } from '../messages/wire.js';
import type { TlsOptions } from '../options/http.js';
import { withoutCertificate } from '../options/merge.js';
import type { RequestOptions } from '../options/options.js';
import type { Way } from './dial.js';
import { KeepAlive } from './keep-alive.js';
import { type ProxyServer, type ProxyVariables, proxyFor, readProxyVariables } from './proxy/choose.js';
import { atProxy } from './proxy/failure.js';
import { ProxyLogin } from './proxy/login.js';
import { socksTunnel } from './proxy/socks.js';
import { httpTunnel } from './proxy/tunnel.js';
import { type Dial, openSocket, type SocketSettings } from './socket.js';
import { secured } from './tls.js';
import { fingerprint } from './tls-settings.js';

/** Where a request goes. Requests with equal keys may share connections. */
export interface Route {
  readonly key: string;
  way(): Way;
}

/** Works out the proxy, the TLS settings and the socket of each request, and keeps what was learned of each peer. */
export class Router {
  readonly #keepAlives = new Memory<KeepAlive>();
  readonly #logins = new Memory<ProxyLogin>();
  /** Read at the first call rather than at construction, so that a `.env` file may load in between. */
  #variables: ProxyVariables | undefined;

  /** A route with an `owner` is that user's alone. */
  routeOf({ target, foreign }: WireRequest, options: RequestOptions, owner?: string): Route {
    const { socketPath, lookup, localAddress } = options;
    let tls = target.secure ? options.tls : undefined;
    // A client certificate is a credential, and `servername` was meant for the first host.
    if (tls && foreign) tls = { ...withoutCertificate(tls), servername: undefined };
    this.#variables ??= readProxyVariables();
    const proxy = socketPath === undefined ? proxyFor(target, options.proxy, this.#variables) : undefined;
    const way = () => this.#way(target, tls, proxy, { socketPath, lookup, localAddress }, owner !== undefined);
    if (!(tls ?? proxy ?? owner ?? socketPath ?? lookup ?? localAddress)) return { key: target.origin, way };
    const via = proxy && [proxyKey(proxy), proxy.tunnel, fingerprint(proxy.tls)];
    const key = [target.origin, fingerprint(tls), via, owner, socketPath, numberOf(lookup), localAddress];
    return { key: JSON.stringify(key), way };
  }

  #way(
    target: Target,
    tls: TlsOptions | undefined,
    proxy: ProxyServer | undefined,
    settings: SocketSettings,
    bound: boolean,
  ): Way {
    // A proxy may pass whole requests on over connections that it shares between users.
    const forwards = proxy !== undefined && !proxy.socks && !target.secure && !(proxy.tunnel ?? bound);
    const login = proxy && this.#loginTo(proxy);
    let dial: Dial = (track) => openSocket(proxy?.target ?? target, settings, track);
    if (proxy) {
      dial = secured(dial, proxy.target, proxy.tls);
      if (proxy.socks) dial = socksTunnel(dial, proxy, target, proxy.socks === 'socks5' ? settings.lookup : undefined);
      else if (!forwards) dial = httpTunnel(dial, proxy.target, target, login);
      dial = atProxy(proxy.target, dial);
    }
    const peer = [forwards || target.origin, proxy?.target.origin, settings.socketPath].join();
    const keepAlive = this.#keepAlives.obtain(peer, () => new KeepAlive());
    // NTLM binds its answer to the server's certificate, so it needs a full handshake.
    return { dial: secured(dial, target, tls, !bound), forwards, login: forwards ? login : undefined, keepAlive };
  }

  #loginTo(proxy: ProxyServer): ProxyLogin | undefined {
    const { login, scheme } = proxy;
    return login && this.#logins.obtain(proxyKey(proxy), () => new ProxyLogin(login, scheme));
  }
}

function proxyKey({ target, socks, login, scheme }: ProxyServer): string {
  return JSON.stringify([target.origin, target.port, socks, login, scheme]);
}
