import { createHash, type KeyObject, verify as verifyBytes } from 'node:crypto';
import { SecurityError } from '../../common/errors.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { readBase64 } from '../../xml/values/values.js';
import {
  ALGORITHMS,
  type DigestAlgorithm,
  ENVELOPED_SIGNATURE,
  EXCLUSIVE_C14N,
  HASHES,
  INCLUSIVE_C14N,
} from '../standards/algorithms.js';
import { type Canonicalization, canonicalize } from '../standards/canonical.js';
import { DS_NS } from '../standards/namespaces.js';
import { MAX_NAMES, tooCostly } from './cost.js';

/** What a signature says about one part of a reply. */
export interface Reference {
  readonly id: string;
  /** Whether the element has the digest that was signed. */
  matches(element: XmlElement): boolean;
}

/**
 * The references of a `ds:Signature`, or `undefined` if none of the keys made it. KeyInfo is never read: it is the
 * sender's own claim.
 */
export function authenticReferences(
  signature: XmlElement,
  keys: readonly KeyObject[],
  allowSha1: boolean,
): Reference[] | undefined {
  const signedInfo = only(signature, 'SignedInfo');
  const hash = hashOf(only(signedInfo, 'SignatureMethod'), 'signature', allowSha1);
  const method = canonicalizationOf(only(signedInfo, 'CanonicalizationMethod'));
  const canonical = Buffer.from(canonicalize(signedInfo, method));
  const value = bytesOf(only(signature, 'SignatureValue'));
  if (!keys.some((key) => verifyBytes(hash, canonical, key, value))) return undefined;
  return childrenNamed(signedInfo, 'Reference').map((reference) => readReference(reference, allowSha1));
}

function readReference(reference: XmlElement, allowSha1: boolean): Reference {
  const uri = reference.attribute('URI') ?? '';
  if (!/^#[^(]+$/.test(uri)) throw unsupported(`the reference ${quote(uri)}`, 'Only references by Id are');
  const hash = hashOf(only(reference, 'DigestMethod'), 'digest', allowSha1);
  const digest = bytesOf(only(reference, 'DigestValue'));
  // No part that may be signed holds the signature, so there is nothing for the enveloped transform to take out.
  const [transform, another] = childrenNamed(reference, 'Transforms')
    .flatMap((list) => list.elements())
    .filter((each) => algorithmOf(each) !== ENVELOPED_SIGNATURE);
  const method = transform ? canonicalizationOf(transform) : { exclusive: false };
  if (another) throw unsupported(`the further transform ${quote(algorithmOf(another))}`, 'One canonicalization is');
  return {
    id: uri.slice(1),
    matches: (element) => createHash(hash).update(canonicalize(element, method)).digest().equals(digest),
  };
}

function canonicalizationOf(method: XmlElement): Canonicalization {
  // A reference by Id leaves out comments even where the algorithm would keep them.
  const algorithm = algorithmOf(method);
  if (algorithm === INCLUSIVE_C14N || algorithm === `${INCLUSIVE_C14N}#WithComments`) return { exclusive: false };
  if (algorithm !== EXCLUSIVE_C14N && algorithm !== `${EXCLUSIVE_C14N}WithComments`) {
    throw unsupported(`the transform ${quote(algorithm)}`, 'Exclusive and inclusive canonicalization 1.0 are');
  }
  const list = method.child(EXCLUSIVE_C14N, 'InclusiveNamespaces')?.attribute('PrefixList');
  const prefixes = list?.match(/\S+/g) ?? [];
  if (prefixes.length > MAX_NAMES) throw tooCostly(`a PrefixList has over ${MAX_NAMES} entries`);
  return { exclusive: true, prefixes };
}

function hashOf(method: XmlElement, use: 'signature' | 'digest', allowSha1: boolean): DigestAlgorithm {
  const algorithm = algorithmOf(method);
  const hash = HASHES.find((name) => ALGORITHMS[name][use] === algorithm);
  if (!hash) throw unsupported(`the algorithm ${quote(algorithm)}`, 'RSA with SHA-256, SHA-384 or SHA-512 is');
  if (hash !== 'sha1' || allowSha1) return hash;
  throw new SecurityError(
    `The reply's ${use} uses SHA-1, which is weak. If the server can do no better, pass allowSha1: true to verify().`,
  );
}

function childrenNamed(parent: XmlElement, localName: string): XmlElement[] {
  return parent.elements().filter((child) => child.is(DS_NS, localName));
}

function only(parent: XmlElement, localName: string): XmlElement {
  const found = childrenNamed(parent, localName);
  if (found[0] && found.length === 1) return found[0];
  throw new SecurityError(`The reply's signature is malformed: it has ${found.length} ${localName} where one belongs.`);
}

function bytesOf(element: XmlElement): Uint8Array {
  const bytes = readBase64(element.text());
  if (bytes) return bytes;
  throw new SecurityError(`The reply's signature is malformed: its ${element.name.localName} is not base64.`);
}

function algorithmOf(element: XmlElement): string {
  return element.attribute('Algorithm') ?? '';
}

function unsupported(what: string, supported: string): SecurityError {
  return new SecurityError(`The reply's signature cannot be checked: it uses ${what}. ${supported} supported.`);
}

/** Text of the reply, fit for a message. */
export function quote(text: string): string {
  return JSON.stringify(text.slice(0, 150));
}
