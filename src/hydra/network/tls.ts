import { once } from 'node:events';
import { isIP } from 'node:net';
import { checkServerIdentity, connect } from 'node:tls';
import type { Target } from '../messages/target.js';
import type { TlsOptions } from '../options/http.js';
import type { Dial } from './socket.js';
import { contextOf } from './tls-settings.js';

const DEFAULTS: TlsOptions = {};

/** Puts TLS on the sockets that `dial` opens, if the target is secure. Later ones `resume` an earlier one's session. */
export function secured(dial: Dial, target: Target, tls = DEFAULTS, resume = true): Dial {
  if (!target.secure) return dial;
  const { hostname } = target;
  const { verifyPeer, verifyHost = verifyPeer, servername = isIP(hostname) ? undefined : hostname } = tls;
  // Node checks the host's name only of a certificate that it trusts.
  const checksHostAlone = verifyPeer === false && verifyHost;
  const settings = {
    host: hostname,
    servername,
    secureContext: tls === DEFAULTS ? undefined : contextOf(tls),
    ALPNProtocols: ['http/1.1'],
    ...(verifyPeer !== undefined && { rejectUnauthorized: verifyPeer }),
    ...(verifyHost === false && { checkServerIdentity: () => undefined }),
  };
  let session: Buffer | undefined;
  return async (track) => {
    const socket = connect({ ...settings, session, socket: await dial(track) }).on('error', () => {});
    track(socket);
    // A resumed session does not show the server's certificate.
    if (resume && !checksHostAlone) socket.on('session', (offered) => (session = offered));
    try {
      await once(socket, 'secureConnect');
    } catch (error) {
      session = undefined;
      throw error;
    }
    const mismatch = checksHostAlone && checkServerIdentity(servername ?? hostname, socket.getPeerCertificate());
    if (mismatch) throw mismatch;
    return socket;
  };
}
