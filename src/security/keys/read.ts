import { createPrivateKey, type KeyObject, X509Certificate } from 'node:crypto';
import { ValidationError } from '../../common/errors.js';

/** PEM text, or the bytes of a PEM file. */
export type Pem = string | Uint8Array;

const BLOCK = /-----BEGIN ([A-Z0-9 ]+)-----([\s\S]*?)-----END \1-----/g;
/** The header lines of a key that is encrypted in OpenSSL's older way. */
const ENCRYPTION_HEADER = /Proc-Type:\s*4,ENCRYPTED\s+DEK-Info:\s*(\S+)/;
const HOW_TO_GET_PEM =
  "Pass the file's content, not its path. Convert a .p12 or .pfx file with `openssl pkcs12`, and a DER file with `openssl x509 -inform der` or `openssl pkey -inform der`.";

/** Every certificate in the text. */
export function readCertificates(source: Pem, path: string): X509Certificate[] {
  const blocks = blocksOf(source, /^(?:X509 |TRUSTED )?CERTIFICATE$/);
  if (blocks.length === 0) {
    throw new ValidationError(`It holds no whole "BEGIN CERTIFICATE" block. ${HOW_TO_GET_PEM}`, { path });
  }
  try {
    return blocks.map((block) => new X509Certificate(block));
  } catch (cause) {
    throw new ValidationError('The certificate is damaged. Copy or export it again.', { path, cause });
  }
}

export function readPrivateKey(source: Pem, passphrase: string | undefined): KeyObject {
  const path = 'sign.privateKey';
  const [block] = blocksOf(source, /PRIVATE KEY$/);
  if (!block) throw new ValidationError(`It holds no whole "BEGIN PRIVATE KEY" block. ${HOW_TO_GET_PEM}`, { path });
  const isEncrypted = /BEGIN ENCRYPTED|Proc-Type:/.test(block);
  if (isEncrypted && passphrase === undefined) {
    throw new ValidationError('The private key is encrypted, so it needs one.', { path: 'sign.passphrase' });
  }
  let key: KeyObject;
  try {
    key = createPrivateKey({ key: block, passphrase });
  } catch (cause) {
    throw isEncrypted
      ? new ValidationError('It does not open the private key.', { path: 'sign.passphrase', cause })
      : new ValidationError('The private key is damaged. Copy or export it again.', { path, cause });
  }
  return requireRsa(key, path);
}

export function requireRsa(key: KeyObject, path: string): KeyObject {
  if (key.asymmetricKeyType === 'rsa') return key;
  throw new ValidationError(`Only RSA keys are supported, and this one is of type ${key.asymmetricKeyType}.`, { path });
}

/**
 * The PEM blocks with a matching label, written anew. On its way through an editor, a YAML file or an environment
 * variable, PEM gets indented, saved as UTF-16, or has its line breaks turned into spaces or a literal `\n`.
 */
function blocksOf(source: Pem, wanted: RegExp): string[] {
  const text = (typeof source === 'string' ? source : Buffer.from(source).toString('latin1'))
    .replaceAll('\0', '')
    .replace(/\\[rn]/g, '\n');
  return [...text.matchAll(BLOCK)].flatMap(([, label = '', content = '']) => {
    if (!wanted.test(label)) return [];
    const cipher = ENCRYPTION_HEADER.exec(content)?.[1];
    const header = cipher ? `Proc-Type: 4,ENCRYPTED\nDEK-Info: ${cipher}\n\n` : '';
    const base64 = content.replace(ENCRYPTION_HEADER, '').replace(/\s+/g, '');
    return `-----BEGIN ${label}-----\n${header}${base64.replace(/.{1,64}/g, '$&\n')}-----END ${label}-----\n`;
  });
}
