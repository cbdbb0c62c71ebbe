import { type KeyObject, X509Certificate } from 'node:crypto';
import { types } from 'node:util';
import { type Chain, chainOf, withoutAuthorities } from './certificate.js';
import { type Origin, openKeyFile, refusal } from './file.js';
import type { CertificateSource, KeyOptions, SigningFunction, SigningKeyOptions } from './options.js';

const HOW_TO_PASS =
  "Pass the file's content, not its path, and read a DER or PKCS#12 file as bytes, without an encoding.";

/** A key that has been read. It is itself a valid set of options, so a file need be opened only once. */
export interface SigningKey {
  readonly privateKey: KeyObject | SigningFunction;
  readonly certificate: Chain;
}

/** The certificates in an option, of which there is at least one. */
export function readCertificates(source: CertificateSource, origin: Origin): X509Certificate[] {
  return [source].flat().flatMap((each) => {
    const found = each instanceof X509Certificate ? [each] : openKeyFile(each, origin).certificates();
    if (found.length > 0) return found;
    throw refusal(`It holds no whole certificate, in PEM, DER or PKCS#12. ${HOW_TO_PASS}`, origin);
  });
}

/** The private keys in the options, of which there is at least one, and the certificates in the same file. */
export function readKeys(
  { privateKey, pfx, passphrase }: KeyOptions,
  plugin: string,
): { keys: KeyObject[]; certificates(): X509Certificate[]; origin: Origin } {
  const origin = { plugin, option: pfx ? 'pfx' : 'privateKey', passphrase };
  const source = pfx ?? privateKey;
  if (source === undefined) throw refusal('Expected PEM text, the bytes of a key file, or a KeyObject.', origin);
  if (pfx && privateKey) throw refusal('Give either privateKey or pfx, not both.', origin);
  if (types.isKeyObject(source)) {
    if (source.type === 'private') return { keys: [source], certificates: () => [], origin };
    throw refusal(`Expected a private key, and this KeyObject is ${source.type}.`, origin);
  }
  const { keys, certificates } = openKeyFile(source, origin);
  const found = keys();
  if (found.length > 0) return { keys: found, certificates, origin };
  throw refusal(`It holds no whole private key, in PEM, DER or PKCS#12. ${HOW_TO_PASS}`, origin);
}

export function readSigningKey(options: SigningKeyOptions, plugin: string): SigningKey {
  const { privateKey, pfx, certificate, passphrase } = options;
  const origin = { plugin, option: 'certificate', passphrase };
  const given = certificate === undefined ? undefined : readCertificates(certificate, origin);
  const missing = 'The key comes without its certificate, so pass that too.';
  if (typeof privateKey === 'function') {
    if (pfx) throw refusal('Give either privateKey or pfx, not both.', { ...origin, option: 'pfx' });
    if (!given) throw refusal(missing, origin);
    const own = soleHolder(given, origin);
    requireSigningKey(own.publicKey, origin);
    return { privateKey, certificate: chainOf(own, given) };
  }
  const file = readKeys({ privateKey, pfx, passphrase }, plugin);
  for (const key of file.keys) requireSigningKey(key, file.origin);
  const chain = given ?? file.certificates();
  if (chain.length === 0) throw refusal(missing, origin);
  const [pair, ...others] = file.keys.flatMap((key) => {
    const own = chain.find((each) => each.checkPrivateKey(key));
    return own ? { privateKey: key, certificate: chainOf(own, chain) } : [];
  });
  if (!pair)
    throw refusal("It does not belong to the private key. Pass your own certificate, not the server's.", origin);
  if (others.length === 0) return pair;
  throw refusal('The file holds several keys. Pass the certificate of the one to sign with.', origin);
}

/** Of a chain, the certificate that is no authority for another. */
export function soleHolder(chain: readonly X509Certificate[], origin: Origin): X509Certificate {
  const [holder, ...others] = withoutAuthorities(chain);
  if (holder && others.every(({ publicKey }) => publicKey.equals(holder.publicKey))) return holder;
  throw refusal('It holds the certificates of several keys. Pass only the one that is meant.', origin);
}

export function requireSigningKey(key: KeyObject, origin: Origin): KeyObject {
  if (key.asymmetricKeyType === 'rsa' || key.asymmetricKeyType === 'ec') return key;
  throw refusal(`Only RSA and ECDSA keys can sign, and this one is of type ${key.asymmetricKeyType}.`, origin);
}

export function requireRsa(key: KeyObject, origin: Origin): KeyObject {
  if (key.asymmetricKeyType === 'rsa') return key;
  throw refusal(`Encryption needs an RSA key, and this one is of type ${key.asymmetricKeyType}.`, origin);
}
