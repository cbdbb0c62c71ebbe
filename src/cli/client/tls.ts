import { createSecureContext } from 'node:tls';
import { ValidationError } from '../../common/errors.js';
import type { TlsOptions } from '../../hydra/options/http.js';
import type { Context } from '../io/context.js';
import { readBytes } from '../io/files.js';

export interface TlsFlags {
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
  readonly insecure?: boolean;
}

const SOURCES: Readonly<Record<string, string>> = {
  certificate: '--cert',
  privateKey: '--key',
  passphrase: 'SOAP_HYDRA_PASSPHRASE',
};

export async function tlsOf(
  { ca, cert, key = cert, insecure }: TlsFlags,
  others: TlsOptions | undefined,
  context: Context,
): Promise<TlsOptions | undefined> {
  if (!(ca ?? key ?? insecure ?? others)) return undefined;
  const read = async (path: string | undefined) => (path === undefined ? undefined : await readBytes(path, context));
  const certBytes = await read(cert);
  const passphrase = context.secret(context.variable('SOAP_HYDRA_PASSPHRASE'));
  const identity = await identityOf(certBytes, key === cert ? certBytes : await read(key), passphrase);
  return { ...others, ca: await read(ca), ...identity, passphrase, verifyPeer: insecure ? false : undefined };
}

/** Node reads PEM, and PKCS#12 with today's ciphers. Other files become PEM by the way that WS-Security reads them. */
async function identityOf(cert?: Buffer, key?: Buffer, passphrase?: string): Promise<TlsOptions> {
  const isDer = (bytes?: Buffer): boolean => bytes?.[0] === 0x30;
  if (!key || !(isDer(cert) || isDer(key))) return { cert, key };
  if (cert && opensAsPfx(cert, passphrase)) return { pfx: cert };
  const { readSigningKey } = await import('../../security/keys/read.js');
  try {
    const { privateKey, certificate } = readSigningKey({ privateKey: key, certificate: cert, passphrase }, 'tls');
    const pem = 'export' in privateKey ? privateKey.export({ format: 'pem', type: 'pkcs8' }) : undefined;
    return { cert: certificate.join(''), key: pem };
  } catch (cause) {
    if (!(cause instanceof ValidationError)) throw cause;
    throw new ValidationError(cause.message.replace(/^tls\.(\w+)/, (path, name) => SOURCES[name] ?? path));
  }
}

function opensAsPfx(pfx: Buffer, passphrase: string | undefined): boolean {
  try {
    return Boolean(createSecureContext({ pfx, passphrase }));
  } catch {
    return false;
  }
}
