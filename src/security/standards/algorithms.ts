import { DS_NS } from './namespaces.js';

/** The hash of each signed part. */
export type DigestAlgorithm = 'sha256' | 'sha384' | 'sha512' | 'sha1';

/** The algorithm of the signature itself. */
export type SignatureAlgorithm = `rsa-${DigestAlgorithm}`;

const MORE = 'http://www.w3.org/2001/04/xmldsig-more#';
const ENCRYPTION = 'http://www.w3.org/2001/04/xmlenc#';

/** For each hash, its URI as a DigestMethod and as a SignatureMethod. */
export const ALGORITHMS: Readonly<Record<DigestAlgorithm, { digest: string; signature: string }>> = {
  sha256: { digest: `${ENCRYPTION}sha256`, signature: `${MORE}rsa-sha256` },
  sha384: { digest: `${MORE}sha384`, signature: `${MORE}rsa-sha384` },
  sha512: { digest: `${ENCRYPTION}sha512`, signature: `${MORE}rsa-sha512` },
  sha1: { digest: `${DS_NS}sha1`, signature: `${DS_NS}rsa-sha1` },
};

export const HASHES = Object.keys(ALGORITHMS) as DigestAlgorithm[];

export const EXCLUSIVE_C14N = 'http://www.w3.org/2001/10/xml-exc-c14n#';
export const INCLUSIVE_C14N = 'http://www.w3.org/TR/2001/REC-xml-c14n-20010315';
export const ENVELOPED_SIGNATURE = `${DS_NS}enveloped-signature`;
