import type { WireRequest } from '../messages/wire.js';
import { withoutCertificate } from '../options/merge.js';
import type { RequestOptions } from '../options/options.js';
import type { Way } from './dial.js';
import { type ProxyVariables, proxyFor } from './proxy/choose.js';
import { wayThrough } from './proxy/tunnel.js';
import { fingerprint, secureDialer } from './tls.js';

/** Where a request goes. Requests with equal keys may share connections. */
export interface Route {
  readonly key: string;
  way(): Way;
}

/** Works out the proxy and TLS settings of a request. A route with an `owner` is that user's alone. */
export function routeOf(
  { target, foreign }: WireRequest,
  options: RequestOptions,
  variables: ProxyVariables,
  owner?: string,
): Route {
  let tls = target.secure ? options.tls : undefined;
  // A client certificate is a credential, and `servername` was meant for the first host.
  if (tls && foreign) tls = { ...withoutCertificate(tls), servername: undefined };
  const bound = owner !== undefined;
  const proxy = proxyFor(target, options.proxy, variables);
  const way = () => {
    // A resumed TLS session does not show the server's certificate, to which NTLM binds its answer.
    const dial = secureDialer(target, tls, { resume: !bound });
    // A proxy may pass whole requests on over connections that it shares between users.
    return proxy ? wayThrough(proxy, target, dial, target.secure || (proxy.tunnel ?? bound)) : { dial };
  };
  if (!tls && !proxy && !bound) return { key: target.origin, way };
  const via = proxy && [proxy.target.origin, proxy.authorization, proxy.tunnel, fingerprint(proxy.tls)];
  return { key: JSON.stringify([target.origin, fingerprint(tls), via, owner]), way };
}
