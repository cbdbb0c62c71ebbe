import { createPrivateKey, X509Certificate } from 'node:crypto';
import { ValidationError } from '../../common/errors.js';
import { markedEncoding } from '../messages/response.js';

const DER_SEQUENCE = 0x30;

type Material = string | Uint8Array;

/** Node skips an authority that it cannot parse, and the call then fails for a reason that misleads. */
export function certificatePem(material: Material, path: string): string {
  const source = isDer(material) ? material : tidy(material, path);
  try {
    const certificate = new X509Certificate(source);
    return typeof source === 'string' ? source : certificate.toString();
  } catch {
    const advice = 'A PFX file goes in tls.pfx, and `openssl pkcs7 -print_certs` converts a P7B file';
    throw new ValidationError(`holds no certificate that can be read. ${advice}`, { path });
  }
}

export function keyPem(material: Material, passphrase: string | undefined): string {
  if (!isDer(material)) return tidy(material, 'tls.key');
  for (const type of ['pkcs8', 'pkcs1', 'sec1'] as const) {
    try {
      const key = createPrivateKey({ key: Buffer.from(material), format: 'der', type, passphrase });
      return String(key.export({ type: 'pkcs8', format: 'pem' }));
    } catch {
      // DER does not say which of the three it is.
    }
  }
  const problem = 'holds no DER private key that can be read. Check tls.passphrase; a PFX file goes in tls.pfx';
  throw new ValidationError(problem, { path: 'tls.key' });
}

function isDer(material: Material): material is Uint8Array {
  return typeof material !== 'string' && material[0] === DER_SEQUENCE;
}

/** PEM as OpenSSL wants it, from PEM as editors and environment variables keep it. */
function tidy(material: Material, path: string): string {
  const text = typeof material === 'string' ? material : new TextDecoder(markedEncoding(material)).decode(material);
  if (text.trim() === '') throw new ValidationError('is empty', { path });
  if (!text.includes('-----BEGIN ')) throw new ValidationError(whyNotPem(material, text), { path });
  const lines = text.split(/\\r\\n|\\n|\r\n?|\n/).map((line) => line.trim());
  return `${lines.join('\n')}\n`;
}

function whyNotPem(material: Material, text: string): string {
  if (/^\s*(M|LS0t)[A-Za-z\d+/=\s]{60,}$/.test(text))
    return "is bare base64; decode it with Buffer.from(text, 'base64')";
  if (typeof material !== 'string') return 'is neither PEM nor DER';
  if (text.includes('\ufffd')) return 'is a binary file that was read as text; read it without an encoding';
  return "must be a PEM file's content, not its path; read it with readFileSync";
}
