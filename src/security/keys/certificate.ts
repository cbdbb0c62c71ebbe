import { createHash, type X509Certificate } from 'node:crypto';
import { type DerValue, dottedOid, inside, writeSequence } from './der.js';

/** A certificate, and then the authorities above it, nearest first. */
export type Chain = readonly [X509Certificate, ...X509Certificate[]];

const [VERSION, EXTENSIONS] = [0xa0, 0xa3];
const [UTF8, PRINTABLE, TELETEX, IA5, BMP] = [0x0c, 0x13, 0x14, 0x16, 0x1e];
const SUBJECT_KEY_IDENTIFIER = '2.5.29.14';

/** The attribute types that RFC 4514 names. */
const KEYWORDS: Readonly<Record<string, string>> = {
  '2.5.4.3': 'CN',
  '2.5.4.6': 'C',
  '2.5.4.7': 'L',
  '2.5.4.8': 'ST',
  '2.5.4.9': 'STREET',
  '2.5.4.10': 'O',
  '2.5.4.11': 'OU',
  '0.9.2342.19200300.100.1.1': 'UID',
  '0.9.2342.19200300.100.1.25': 'DC',
  // Java and OpenSSL both know these two, each with one type of string.
  [`2.5.4.5 ${PRINTABLE}`]: 'serialNumber',
  [`1.2.840.113549.1.9.1 ${IA5}`]: 'emailAddress',
};

/** The issuer's name by RFC 4514. Node's own spelling has names, such as `organizationIdentifier`, that Java refuses. */
export function issuerName(certificate: X509Certificate): string {
  const [, , issuer] = fieldsOf(certificate);
  return inside(issuer)
    .reverse()
    .map((level) => inside(level).map(spellAttribute).join('+'))
    .join(',');
}

/** The identifier that the certificate states, or else the usual one: the SHA-1 of its key (RFC 5280, 4.2.1.2). */
export function subjectKeyIdentifier(certificate: X509Certificate): Buffer {
  const fields = fieldsOf(certificate);
  const stated = inside(inside(fields.find(({ tag }) => tag === EXTENSIONS))[0])
    .map(inside)
    .find(([type]) => dottedOid(type) === SUBJECT_KEY_IDENTIFIER);
  const [identifier] = inside(stated?.at(-1));
  const key = inside(fields[5])[1] as DerValue;
  return identifier?.content ?? createHash('sha1').update(key.content.subarray(1)).digest();
}

/** A certificate with those of the others that vouch for it. */
export function chainOf(certificate: X509Certificate, others: readonly X509Certificate[]): Chain {
  const issuer = others.find((other) => isIssuedBy(certificate, other));
  const rest = others.filter((other) => !other.publicKey.equals(certificate.publicKey));
  return [certificate, ...(issuer ? chainOf(issuer, rest) : [])];
}

/** A certificate often comes with its chain. The authorities in it vouch for the holder, and do not speak for it. */
export function withoutAuthorities(chain: readonly X509Certificate[]): X509Certificate[] {
  return chain.filter((certificate) => !chain.some((other) => isIssuedBy(other, certificate)));
}

/** A chain as a PkiPath, which begins with the authority. */
export function pkiPath(chain: Chain): Buffer {
  return writeSequence(chain.map(({ raw }) => raw).reverse());
}

function isIssuedBy(certificate: X509Certificate, { publicKey }: X509Certificate): boolean {
  return !certificate.publicKey.equals(publicKey) && certificate.verify(publicKey);
}

/** The signed fields, from the serial number on. */
function fieldsOf({ raw }: X509Certificate): DerValue[] {
  return inside(inside(raw)[0]).filter(({ tag }) => tag !== VERSION);
}

function spellAttribute(attribute: DerValue): string {
  const [type, value] = inside(attribute) as [DerValue, DerValue];
  const oid = dottedOid(type);
  const keyword = KEYWORDS[oid] ?? KEYWORDS[`${oid} ${value.tag}`];
  const text = textOf(value);
  if (keyword === undefined || text === undefined) return `${keyword ?? oid}=#${value.encoded.toString('hex')}`;
  const escaped = text
    .replace(/["+,;<>\\]|^[ #]| $/g, '\\$&')
    .replace(/\p{Cc}/gu, (char) => Buffer.from(char).toString('hex').replace(/../g, '\\$&'));
  return `${keyword}=${escaped}`;
}

function textOf({ tag, content }: DerValue): string | undefined {
  if (tag === UTF8) return content.toString();
  if (tag === BMP) return Buffer.from(content).swap16().toString('utf16le');
  return [PRINTABLE, TELETEX, IA5].includes(tag) ? content.toString('latin1') : undefined;
}
