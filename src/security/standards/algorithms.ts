import { DS_NS, XENC_NS } from './namespaces.js';

/** The hash of each signed part. */
export type DigestAlgorithm = 'sha256' | 'sha384' | 'sha512' | 'sha1';

/** The algorithm of a signature with an RSA key. */
export type SignatureAlgorithm = `rsa-${DigestAlgorithm}`;

/** The algorithm of a signature with any key. */
export type SigningAlgorithm = SignatureAlgorithm | `ecdsa-${DigestAlgorithm}`;

const MORE = 'http://www.w3.org/2001/04/xmldsig-more#';

export const DIGEST_METHODS: Readonly<Record<DigestAlgorithm, string>> = {
  sha256: `${XENC_NS}sha256`,
  sha384: `${MORE}sha384`,
  sha512: `${XENC_NS}sha512`,
  sha1: `${DS_NS}sha1`,
};

export const SIGNATURE_METHODS: Readonly<Record<SigningAlgorithm, string>> = {
  'rsa-sha256': `${MORE}rsa-sha256`,
  'rsa-sha384': `${MORE}rsa-sha384`,
  'rsa-sha512': `${MORE}rsa-sha512`,
  'rsa-sha1': `${DS_NS}rsa-sha1`,
  'ecdsa-sha256': `${MORE}ecdsa-sha256`,
  'ecdsa-sha384': `${MORE}ecdsa-sha384`,
  'ecdsa-sha512': `${MORE}ecdsa-sha512`,
  'ecdsa-sha1': `${MORE}ecdsa-sha1`,
};

export const EXCLUSIVE_C14N = 'http://www.w3.org/2001/10/xml-exc-c14n#';
export const INCLUSIVE_C14N = 'http://www.w3.org/TR/2001/REC-xml-c14n-20010315';
export const ENVELOPED_SIGNATURE = `${DS_NS}enveloped-signature`;

export function hashIn(algorithm: SigningAlgorithm): DigestAlgorithm {
  return algorithm.slice(algorithm.indexOf('-') + 1) as DigestAlgorithm;
}

/** Our name for the algorithm with this URI. */
export function nameOf<Name extends string>(methods: Readonly<Record<Name, string>>, uri: string): Name | undefined {
  return (Object.keys(methods) as Name[]).find((name) => methods[name] === uri);
}
