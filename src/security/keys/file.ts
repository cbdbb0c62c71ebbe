import { createPrivateKey, type KeyObject, type PrivateKeyInput, X509Certificate } from 'node:crypto';
import { asBuffer } from '../../common/bytes.js';
import { ValidationError } from '../../common/errors.js';
import { SEQUENCE } from './der.js';
import type { Pem } from './options.js';
import { failsMac, isPkcs12, type Pkcs12Contents, sectionsOf } from './pkcs12.js';

const BLOCK = /-----BEGIN ([A-Z0-9 ]+)-----([\s\S]*?)-----END \1-----/g;
/** The header lines of a key that is encrypted in OpenSSL's older way. */
const ENCRYPTION_HEADER = /Proc-Type:\s*4,ENCRYPTED\s+DEK-Info:\s*(\S+)/;
const BASE64_OF_DER = /^\s*M[A-Za-z0-9+/=\s]{60,}$/;

/** Where a file was given, for errors, and what opens it. */
export interface Origin {
  /** Such as `sign`. */
  readonly plugin: string;
  readonly option: string;
  readonly passphrase: string | undefined;
}

/** A file of keys and certificates, in any format. Only what is asked for is read, so only that needs a passphrase. */
export interface KeyFile {
  keys(): KeyObject[];
  certificates(): X509Certificate[];
}

export function openKeyFile(source: Pem, origin: Origin): KeyFile {
  const binary = binaryIn(source);
  if (binary && isPkcs12(binary)) return pkcs12File(binary, origin);
  return binary ? derFile(binary, origin) : pemFile(textOf(source), origin);
}

/** DER, as it is or in the base64 that an environment variable holds. */
function binaryIn(source: Pem): Buffer | undefined {
  const text = textOf(source);
  if (BASE64_OF_DER.test(text)) return Buffer.from(text, 'base64');
  return typeof source !== 'string' && source[0] === SEQUENCE && !text.includes('-----BEGIN ')
    ? asBuffer(source)
    : undefined;
}

/**
 * On its way through an editor, a YAML file or an environment variable, PEM gets indented, saved as UTF-16, or has its
 * line breaks turned into spaces or a literal `\n`.
 */
function textOf(source: Pem): string {
  const text = typeof source === 'string' ? source : asBuffer(source).toString('latin1');
  return text.replaceAll('\0', '').replace(/\\[rn]/g, '\n');
}

function pemFile(text: string, origin: Origin): KeyFile {
  const blocks = (wanted: RegExp): string[] =>
    [...text.matchAll(BLOCK)].flatMap(([, label = '', content = '']) =>
      wanted.test(label) ? tidy(label, content) : [],
    );
  const readKey = (key: string): KeyObject => {
    try {
      return createPrivateKey({ key, passphrase: origin.passphrase ?? '' });
    } catch (cause) {
      if (/BEGIN ENCRYPTED|Proc-Type:/.test(key)) throw locked('private key', origin, cause);
      throw damaged('private key', origin, cause);
    }
  };
  return {
    keys: () =>
      blocks(/PRIVATE KEY$/)
        .slice(0, 1)
        .map(readKey),
    certificates: () => blocks(/^(?:X509 |TRUSTED )?CERTIFICATE$/).map((block) => readCertificate(block, origin)),
  };
}

function tidy(label: string, content: string): string {
  const cipher = ENCRYPTION_HEADER.exec(content)?.[1];
  const header = cipher ? `Proc-Type: 4,ENCRYPTED\nDEK-Info: ${cipher}\n\n` : '';
  const base64 = content.replace(ENCRYPTION_HEADER, '').replace(/\s+/g, '');
  return `-----BEGIN ${label}-----\n${header}${base64.replace(/.{1,64}/g, '$&\n')}-----END ${label}-----\n`;
}

/** DER has no label, so each reading is tried. */
function derFile(der: Buffer, origin: Origin): KeyFile {
  const attempt = <Value>(read: () => Value): Value[] => {
    try {
      return [read()];
    } catch {
      return [];
    }
  };
  const certificates = (): X509Certificate[] => attempt(() => new X509Certificate(der));
  const keyAs = (type: PrivateKeyInput['type']): KeyObject[] =>
    attempt(() => createPrivateKey({ key: der, format: 'der', type, passphrase: origin.passphrase ?? '' }));
  const keys = (): KeyObject[] => {
    const found = (['pkcs8', 'pkcs1', 'sec1'] as const).flatMap(keyAs).slice(0, 1);
    // An encrypted key begins with the number of a password-based cipher, under PKCS#5 or PKCS#12.
    const isEncrypted = /2a864886f70d01(?:05|0c)/.test(der.toString('hex', 0, 20));
    if (found.length === 0 && isEncrypted) throw locked('private key', origin);
    return found;
  };
  return { keys, certificates };
}

function pkcs12File(file: Buffer, origin: Origin): KeyFile {
  let sections: ReturnType<typeof sectionsOf>;
  let contents: Pkcs12Contents[];
  try {
    sections = sectionsOf(file);
  } catch (cause) {
    throw damaged('PKCS#12 file', origin, cause);
  }
  // Neither the MAC nor a cipher can tell the two causes apart.
  const unopened = (cause?: unknown) => locked('PKCS#12 file', origin, cause, ' Or else the file is damaged.');
  if (failsMac(file, origin.passphrase ?? '')) throw unopened();
  try {
    contents = sections.map((open) => open(origin.passphrase ?? ''));
  } catch (cause) {
    if (!/unsupported|iteration/i.test(String(cause))) throw unopened(cause);
    const advice = 'Convert it to PEM with `openssl pkcs12 -legacy`.';
    throw refusal(`The PKCS#12 file has a cipher or an entry that cannot be read. ${advice}`, origin, cause);
  }
  return {
    keys: () => contents.flatMap(({ keys }) => keys.flatMap((key) => derFile(key, origin).keys())),
    certificates: () => contents.flatMap(({ certificates }) => certificates.map((der) => readCertificate(der, origin))),
  };
}

function readCertificate(source: string | Buffer, origin: Origin): X509Certificate {
  try {
    return new X509Certificate(source);
  } catch (cause) {
    throw damaged('certificate', origin, cause);
  }
}

function locked(what: string, origin: Origin, cause?: unknown, more = ''): ValidationError {
  const problem =
    origin.passphrase === undefined ? `The ${what} is encrypted, so it needs one.` : `It does not open the ${what}.`;
  return refusal(problem + more, { ...origin, option: 'passphrase' }, cause);
}

function damaged(what: string, origin: Origin, cause: unknown): ValidationError {
  return refusal(`The ${what} is damaged. Copy or export it again.`, origin, cause);
}

export function refusal(problem: string, { plugin, option }: Origin, cause?: unknown): ValidationError {
  return new ValidationError(problem, { path: `${plugin}.${option}`, cause });
}
