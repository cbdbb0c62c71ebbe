import type { asn1, pkcs12 } from 'node-forge';
import packages from '../../common/packages.cjs';

const forge = packages.forge as () => typeof import('node-forge');

/** The DER of what a PKCS#12 file holds. Keys are in PKCS#8. */
export interface Pkcs12Contents {
  readonly keys: Buffer[];
  readonly certificates: Buffer[];
}

/** Whether these bytes open as a PKCS#12 file does: a sequence, and then the version 3. */
export function isPkcs12(bytes: Buffer): boolean {
  const lengthBytes = Math.max((bytes[1] ?? 0) - 0x80, 0);
  return bytes.toString('hex', 2 + lengthBytes, 5 + lengthBytes) === '020103';
}

/**
 * The encrypted sections of a file, each as a function that opens it with a passphrase.
 *
 * The old ciphers and the file's MAC take a passphrase as UTF-16, and AES takes it as UTF-8. node-forge uses one string
 * for all, so beyond ASCII no string is right for a whole file. Each section is therefore given to it as a file of its
 * own, without the MAC.
 */
export function sectionsOf(file: Buffer): ((passphrase: string) => Pkcs12Contents)[] {
  const { asn1 } = forge();
  const [version, content] = itemsOf(asn1.fromDer(file.toString('latin1'), false)) as [asn1.Asn1, asn1.Asn1];
  const [type, wrapper] = itemsOf(content) as [asn1.Asn1, asn1.Asn1];
  return itemsOf(asn1.fromDer(octetsOf(wrapper), false)).map((section) => (passphrase) => {
    const alone = asn1.toDer(sequence([section])).getBytes();
    const octets = asn1.create(asn1.Class.UNIVERSAL, asn1.Type.OCTETSTRING, false, alone);
    const ownFile = sequence([version, sequence([type, asn1.create(asn1.Class.CONTEXT_SPECIFIC, 0, true, [octets])])]);
    const bags = open(ownFile, passphrase).safeContents.flatMap(({ safeBags }) => safeBags);
    const isCertificate = (bag: pkcs12.Bag): boolean => bag.type === forge().pki.oids.certBag;
    return {
      keys: bags.filter((bag) => !isCertificate(bag)).map(keyIn),
      certificates: bags.filter(isCertificate).map(certificateIn),
    };
  });
}

/** Whether the file's MAC shows that it is damaged, or has another passphrase. One of an unknown kind shows nothing. */
export function failsMac(file: Buffer, passphrase: string): boolean {
  const { asn1, pkcs12 } = forge();
  return spellingsOf(passphrase).every((spelling) => {
    try {
      pkcs12.pkcs12FromAsn1(asn1.fromDer(file.toString('latin1'), false), false, spelling);
      return false;
    } catch (error) {
      // The MAC is checked first, so a later failure comes after it has passed.
      return /MAC could not be verified/.test(String(error));
    }
  });
}

/** To the old ciphers and the MAC, no passphrase and an empty one are two things. */
function spellingsOf(passphrase: string): [string, string | undefined] {
  return [passphrase, passphrase ? Buffer.from(passphrase).toString('latin1') : undefined];
}

function open(file: asn1.Asn1, passphrase: string): pkcs12.Pkcs12Pfx {
  const { pkcs12 } = forge();
  const [first, second] = spellingsOf(passphrase);
  try {
    return pkcs12.pkcs12FromAsn1(file, false, first);
  } catch {
    return pkcs12.pkcs12FromAsn1(file, false, second);
  }
}

/** node-forge takes RSA keys apart, and leaves others as they are. */
function keyIn({ key, asn1 }: pkcs12.Bag): Buffer {
  const { pki } = forge();
  return derOf(key ? pki.wrapRsaPrivateKey(pki.privateKeyToAsn1(key)) : asn1);
}

function certificateIn({ cert, asn1 }: pkcs12.Bag): Buffer {
  if (!cert) return derOf(asn1);
  const [signed, , signature] = itemsOf(forge().pki.certificateToAsn1(cert)) as [asn1.Asn1, unknown, asn1.Asn1];
  // It spells the parameters of RSA-PSS in its own way, which would change the thumbprint. The signed part repeats them.
  const algorithm = itemsOf(signed).find(({ tagClass, constructed }) => tagClass === 0 && constructed) as asn1.Asn1;
  return derOf(sequence([signed, algorithm, signature]));
}

function sequence(items: asn1.Asn1[]): asn1.Asn1 {
  const { asn1 } = forge();
  return asn1.create(asn1.Class.UNIVERSAL, asn1.Type.SEQUENCE, true, items);
}

function itemsOf({ value }: asn1.Asn1): asn1.Asn1[] {
  return typeof value === 'string' ? [] : value;
}

/** Bouncy Castle writes long strings in pieces. */
function octetsOf({ value }: asn1.Asn1): string {
  return typeof value === 'string' ? value : value.map(octetsOf).join('');
}

function derOf(value: asn1.Asn1): Buffer {
  return Buffer.from(forge().asn1.toDer(value).getBytes(), 'latin1');
}
