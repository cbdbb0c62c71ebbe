import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSecureContext, DEFAULT_MIN_VERSION, rootCertificates, type SecureContext } from 'node:tls';
import { ValidationError } from '../../common/errors.js';
import { messageOf } from '../../common/logging.js';
import type { TlsOptions } from '../options/http.js';
import { certificatePem, keyPem } from './pem.js';

const HINTS: readonly (readonly [RegExp, string])[] = [
  [/mac verify|bad decrypt|bad password|interrupted/i, 'Check tls.passphrase.'],
  [
    /unsupported.*pkcs12/i,
    'The PFX file uses a retired cipher. Run `openssl pkcs12 -legacy -noenc -in client.pfx -out client.pem`, and give that as cert and key.',
  ],
  [/key too small|md too weak/i, "Set tls.ciphers to 'DEFAULT@SECLEVEL=0' to use so old a certificate."],
  [/wrong tag|not enough data|too long|asn1/i, 'tls.pfx takes the bytes of a PFX file; PEM goes in cert and key.'],
];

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
        const bytes = typeof value === 'object' ? value : Buffer.from(String(value));
        hash.update(`${name}:${bytes.length}:`).update(bytes);
      }
    }
    digest = hash.digest('hex');
    fingerprints.set(tls, digest);
  }
  return digest;
}

export function contextOf(tls: TlsOptions): SecureContext {
  let context = contexts.get(tls);
  if (context === undefined) {
    context = createContext(tls);
    contexts.set(tls, context);
  }
  return context;
}

function createContext(tls: TlsOptions): SecureContext {
  const { ca, cert, key, pfx, passphrase, minVersion, maxVersion, ciphers, secureOptions } = tls;
  if ((cert === undefined) !== (key === undefined)) {
    const problem = 'needs both cert and key. One PEM file that holds both can be given twice; a PFX file goes in pfx';
    throw new ValidationError(problem, { path: 'tls' });
  }
  if (minVersion && maxVersion && maxVersion < minVersion) {
    throw new ValidationError('is older than minVersion', { path: 'tls.maxVersion' });
  }
  try {
    return createSecureContext({
      ca: ca === undefined ? pfx && defaultAuthorities() : [ca].flat().map((each) => certificatePem(each, 'tls.ca')),
      // Otherwise an intermediate authority is trusted only together with its root.
      allowPartialTrustChain: ca !== undefined,
      cert: cert === undefined ? undefined : certificatePem(cert, 'tls.cert'),
      key: key === undefined ? undefined : keyPem(key, passphrase),
      pfx: pfx && Buffer.from(pfx),
      passphrase,
      minVersion: minVersion ?? (maxVersion && maxVersion < DEFAULT_MIN_VERSION ? maxVersion : undefined),
      maxVersion,
      ciphers,
      secureOptions,
    });
  } catch (error) {
    if (error instanceof ValidationError) throw error;
    const problem = messageOf(error);
    const hint = HINTS.find(([pattern]) => pattern.test(problem))?.[1];
    throw new ValidationError(`cannot be used: ${problem}${hint ? `. ${hint}` : ''}`, { path: 'tls' });
  }
}

/** Node 20 forgets `NODE_EXTRA_CA_CERTS` when a PFX file brings an authority of its own. */
function defaultAuthorities(): string[] | undefined {
  const file = process.env.NODE_EXTRA_CA_CERTS;
  if (!file || Number.parseInt(process.versions.node, 10) >= 22) return undefined;
  try {
    return [...rootCertificates, readFileSync(file, 'latin1')];
  } catch {
    // Node warned of it at its start.
    return undefined;
  }
}
