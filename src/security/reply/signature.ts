import type { KeyObject } from 'node:crypto';
import { SecurityError } from '../../common/errors.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { readBase64 } from '../../xml/values/values.js';
import { familyOf, isSignedBy } from '../keys/signing.js';
import {
  DIGEST_METHODS,
  type DigestAlgorithm,
  ENVELOPED_SIGNATURE,
  EXCLUSIVE_C14N,
  hashIn,
  INCLUSIVE_C14N,
  nameOf,
  SIGNATURE_METHODS,
} from '../standards/algorithms.js';
import { type Canonicalization, canonicalize } from '../standards/canonical.js';
import { DS_NS, STR_TRANSFORM, WSSE_NS } from '../standards/namespaces.js';
import { MAX_NAMES } from './cost.js';
import { quote, tooCostly } from './errors.js';

/** What a signature says about one part of a reply. */
export interface Reference {
  readonly id: string;
  readonly hash: DigestAlgorithm;
  readonly digest: Uint8Array;
  readonly canonicalization: Canonicalization;
  /** Whether the Id is that of a SecurityTokenReference, and the digest that of the token which it names. */
  readonly isIndirect: boolean;
}

/** A signature that a trusted key has made. */
export interface Signature {
  readonly references: readonly Reference[];
  /** Why each further reference cannot be checked. What those cover counts as unsigned. */
  readonly unreadable: readonly SecurityError[];
}

/** Reads a `ds:Signature`, and gives `undefined` if none of the keys made it. KeyInfo is the sender's own claim. */
export function readSignature(
  signature: XmlElement,
  keys: readonly KeyObject[],
  allowSha1: boolean,
): Signature | undefined {
  const signedInfo = only(signature, 'SignedInfo');
  const algorithm = algorithmIn(only(signedInfo, 'SignatureMethod'), SIGNATURE_METHODS);
  const pieces: Buffer[] = [];
  canonicalize(signedInfo, canonicalizationOf(only(signedInfo, 'CanonicalizationMethod')), {
    update: (text) => pieces.push(Buffer.from(text)),
  });
  const [canonical, value] = [Buffer.concat(pieces), bytesOf(only(signature, 'SignatureValue'))];
  const fitting = keys.filter((key) => algorithm.startsWith(familyOf(key)));
  if (!fitting.some((key) => isSignedBy(key, hashIn(algorithm), canonical, value))) return undefined;

  const read = childrenNamed(signedInfo, 'Reference').map((reference) => orRefusal(() => readReference(reference)));
  const references = read.filter((each): each is Reference => !(each instanceof SecurityError));
  if (!allowSha1 && hashIn(algorithm) === 'sha1') throw weak('signature');
  if (!allowSha1 && references.some(({ hash }) => hash === 'sha1')) throw weak('digest');
  return { references, unreadable: read.filter((each) => each instanceof SecurityError) };
}

/** The result of a check, or the `SecurityError` that it throws. */
export function orRefusal<Result>(check: () => Result): Result | SecurityError {
  try {
    return check();
  } catch (error) {
    if (error instanceof SecurityError) return error;
    throw error;
  }
}

function readReference(reference: XmlElement): Reference {
  const uri = reference.attribute('URI') ?? '';
  const id = /^#([^(]+)$/.exec(uri)?.[1] ?? /^#xpointer\(id\(['"]([^'"]+)['"]\)\)$/.exec(uri)?.[1];
  if (id === undefined) throw unsupported(`the reference ${quote(uri)}`, 'Only references by Id are');
  const hash = algorithmIn(only(reference, 'DigestMethod'), DIGEST_METHODS);
  const digest = bytesOf(only(reference, 'DigestValue'));
  // No part that may be signed holds the signature, so there is nothing for the enveloped transform to take out.
  const [transform, another] = childrenNamed(reference, 'Transforms')
    .flatMap((list) => list.elements())
    .filter((each) => uriOf(each) !== ENVELOPED_SIGNATURE);
  const isIndirect = transform !== undefined && uriOf(transform) === STR_TRANSFORM;
  const parameters = isIndirect ? transform.child(WSSE_NS, 'TransformationParameters') : undefined;
  const method = parameters ? only(parameters, 'CanonicalizationMethod') : transform;
  const canonicalization = method ? canonicalizationOf(method) : { exclusive: false };
  if (another) throw unsupported(`the further transform ${quote(uriOf(another))}`, 'One canonicalization is');
  return { id, hash, digest, canonicalization, isIndirect };
}

function canonicalizationOf(method: XmlElement): Canonicalization {
  // A reference by Id leaves out comments even where the algorithm would keep them.
  const algorithm = uriOf(method);
  if (algorithm === INCLUSIVE_C14N || algorithm === `${INCLUSIVE_C14N}#WithComments`) return { exclusive: false };
  if (algorithm !== EXCLUSIVE_C14N && algorithm !== `${EXCLUSIVE_C14N}WithComments`) {
    throw unsupported(`the transform ${quote(algorithm)}`, 'Exclusive and inclusive canonicalization 1.0 are');
  }
  const list = method.child(EXCLUSIVE_C14N, 'InclusiveNamespaces')?.attribute('PrefixList');
  const prefixes =
    list
      ?.trim()
      .split(/\s+/, MAX_NAMES + 1)
      .filter(Boolean) ?? [];
  if (prefixes.length > MAX_NAMES) throw tooCostly(`a PrefixList has over ${MAX_NAMES} entries`);
  return { exclusive: true, prefixes };
}

function algorithmIn<Name extends string>(method: XmlElement, known: Readonly<Record<Name, string>>): Name {
  const name = nameOf(known, uriOf(method));
  if (name) return name;
  throw unsupported(`the algorithm ${quote(uriOf(method))}`, 'RSA and ECDSA with SHA-256, SHA-384 or SHA-512 are');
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

function uriOf(element: XmlElement): string {
  return element.attribute('Algorithm') ?? '';
}

function weak(what: string): SecurityError {
  return new SecurityError(
    `The reply's ${what} uses SHA-1, which is weak. If the server can do no better, pass allowSha1: true to verify().`,
  );
}

function unsupported(what: string, supported: string): SecurityError {
  return new SecurityError(`The reply's signature cannot be checked: it uses ${what}. ${supported} supported.`);
}
