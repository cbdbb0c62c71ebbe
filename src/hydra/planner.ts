import { withoutCertificate } from './merge.js';
import type { Planner } from './pools.js';
import { proxyFor, wayThrough } from './proxy.js';
import { fingerprint, secureDialer } from './tls.js';

/** Works out the proxy and TLS settings of a request, and which connections it may share. */
export const plan: Planner = ({ target, foreign }, { options, engine }, owner) => {
  let tls = target.secure ? options.tls : undefined;
  // A client certificate is a credential, and `servername` was meant for the first host.
  if (tls && foreign) tls = { ...withoutCertificate(tls), servername: undefined };
  const bound = owner !== undefined;
  const proxy = proxyFor(target, options.proxy, engine.proxyVariables);
  const way = () => {
    // A resumed TLS session does not show the server's certificate, to which NTLM binds its answer.
    const dial = secureDialer(target, tls, { resume: !bound });
    // A proxy may pass whole requests on over connections that it shares between users.
    return proxy ? wayThrough(proxy, target, dial, target.secure || (proxy.tunnel ?? bound)) : { dial };
  };
  if (!tls && !proxy && !bound) return { key: target.origin, way };
  const via = proxy && [proxy.target.origin, proxy.authorization, proxy.tunnel, fingerprint(proxy.tls)];
  return { key: JSON.stringify([target.origin, fingerprint(tls), via, owner]), way };
};
