import { createHash, X509Certificate } from 'node:crypto';
import { checkServerIdentity, createSecureContext, type SecureContext, type TLSSocket } from 'node:tls';
import { ValidationError } from '../../common/errors.js';
import { messageOf } from '../../common/logging.js';
import { markedEncoding } from '../messages/response.js';
import type { Target } from '../messages/target.js';
import type { TlsOptions } from '../options/http.js';
import { type Dialer, dialer } from './dial.js';

const DER_SEQUENCE = 0x30;
const fingerprints = new WeakMap<TlsOptions, string>();
const contexts = new WeakMap<TlsOptions, SecureContext>();

/** Equal for equal settings, so that options written afresh for each call still share connections. */
export function fingerprint(tls: TlsOptions | undefined): string | undefined {
  if (tls === undefined) return undefined;
  let digest = fingerprints.get(tls);
  if (digest === undefined) {
    const hash = createHash('sha256');
    for (const name of (Object.keys(tls) as (keyof TlsOptions)[]).sort()) {
      for (const value of [tls[name] ?? []].flat()) {
        const bytes = value instanceof Uint8Array ? value : Buffer.from(String(value));
        hash.update(`${name}:${bytes.length}:`).update(bytes);
      }
    }
    digest = hash.digest('hex');
    fingerprints.set(tls, digest);
  }
  return digest;
}

/** A dialer that applies the TLS settings, if the target is secure. */
export function secureDialer(target: Target, tls: TlsOptions | undefined, { resume = true } = {}): Dialer {
  const sessions = resume ? {} : { maxCachedSessions: 0 };
  if (tls === undefined || !target.secure) return dialer(target, sessions);
  const { verifyPeer, verifyHost = verifyPeer, servername } = tls;
  // Node checks the host's name only of a certificate that it trusts.
  const checksHostAlone = verifyPeer === false && verifyHost;
  const dial = dialer(target, {
    secureContext: contextOf(tls),
    servername,
    ...(checksHostAlone ? { maxCachedSessions: 0 } : sessions),
    ...(verifyPeer !== undefined && { rejectUnauthorized: verifyPeer }),
    ...(verifyHost === false && { checkServerIdentity: () => undefined }),
  });
  if (!checksHostAlone) return dial;
  return async (track, tunnel) => {
    const socket = (await dial(track, tunnel)) as TLSSocket;
    const mismatch = checkServerIdentity(servername ?? target.hostname, socket.getPeerCertificate());
    if (mismatch) throw mismatch;
    return socket;
  };
}

function contextOf(tls: TlsOptions): SecureContext {
  let context = contexts.get(tls);
  if (context === undefined) {
    context = createContext(tls);
    contexts.set(tls, context);
  }
  return context;
}

function createContext({ ca, cert, key, pfx, passphrase, minVersion, ciphers, secureOptions }: TlsOptions) {
  if ((cert === undefined) !== (key === undefined)) {
    throw new ValidationError('needs both cert and key; one PEM file that holds both can be given twice', {
      path: 'tls',
    });
  }
  try {
    return createSecureContext({
      ca: ca === undefined ? undefined : [ca].flat().map((authority) => authorityOf(pem(authority, 'tls.ca'))),
      cert: cert === undefined ? undefined : pem(cert, 'tls.cert'),
      key: key === undefined ? undefined : pem(key, 'tls.key'),
      pfx: pfx && Buffer.from(pfx),
      passphrase,
      minVersion,
      ciphers,
      secureOptions,
    });
  } catch (error) {
    if (error instanceof ValidationError) throw error;
    throw new ValidationError(`cannot be used: ${messageOf(error)}${hintFor(messageOf(error))}`, { path: 'tls' });
  }
}

function hintFor(problem: string): string {
  if (/mac verify|bad decrypt|bad password|interrupted/i.test(problem)) return '. Check tls.passphrase.';
  if (!/unsupported.*pkcs12/i.test(problem)) return '';
  return '. The PFX file uses a retired cipher; convert it with `openssl pkcs12 -legacy`.';
}

/** Node skips an authority that it cannot parse, and the call then fails for a reason that misleads. */
function authorityOf(text: string): string {
  try {
    new X509Certificate(text);
  } catch {
    throw new ValidationError('holds no certificate that can be read', { path: 'tls.ca' });
  }
  return text;
}

/** PEM as OpenSSL wants it, from PEM as editors and environment variables keep it, or from a DER certificate. */
function pem(material: string | Uint8Array, path: string): string {
  if (typeof material !== 'string' && material[0] === DER_SEQUENCE && path !== 'tls.key') {
    return new X509Certificate(material).toString();
  }
  const text = typeof material === 'string' ? material : new TextDecoder(markedEncoding(material)).decode(material);
  if (text.trim() === '') throw new ValidationError('is empty', { path });
  if (!text.includes('-----BEGIN ')) {
    throw new ValidationError("must be a PEM file's content, not its path; read it with readFileSync", { path });
  }
  const lines = text.split(/\\r\\n|\\n|\r\n?|\n/).map((line) => line.trim());
  return `${lines.join('\n')}\n`;
}
