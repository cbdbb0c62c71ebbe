import type { Suite } from '../../soap/policy.js';
import type { Assertions } from './assertions.js';
import { attributeNamed } from './expressions.js';

/** The standard's sixteen suites, and CXF's with GCM. */
const SUITE = /^(?:Basic(128|192|256)(GCM)?|TripleDes)(Sha256)?(Rsa15)?$/;
/** For a policy that names none: what the plugins do by default. */
const DEFAULT: Suite = {
  name: 'default',
  signature: 'sha256',
  digest: 'sha256',
  cipher: 'aes-256-gcm',
  keyTransport: 'rsa-oaep-mgf1p',
};

export function readSuite(binding: Assertions): Suite {
  const suite = binding.take('AlgorithmSuite');
  const [name, bits, gcm, sha256, rsa15] = SUITE.exec(suite?.take(SUITE)?.name ?? '') ?? [];
  const inclusive = suite?.has('InclusiveC14N');
  suite?.refuse(/^(?!STRTransform10$|XPath10$|XPathFilter20$|AbsXPath$)/);
  if (!suite?.node || !name) return { ...DEFAULT, inclusive };
  // Every standard suite signs with RSA-SHA1, even those with Sha256 in their name. Metro names another in an attribute.
  const hash = /^SHA(256|384|512)withRSA$/i.exec(attributeNamed(suite.node, 'signatureAlgorithm') ?? '')?.[1];
  return {
    name,
    signature: `sha${hash ?? 1}` as Suite['signature'],
    digest: sha256 ? 'sha256' : 'sha1',
    cipher: (bits ? `aes-${bits}-${gcm ? 'gcm' : 'cbc'}` : '3des-cbc') as Suite['cipher'],
    keyTransport: rsa15 ? 'rsa-1_5' : 'rsa-oaep-mgf1p',
    inclusive,
  };
}
