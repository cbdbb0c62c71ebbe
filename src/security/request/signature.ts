import { createHash, type X509Certificate } from 'node:crypto';
import { OutElement } from '../../xml/write/element.js';
import {
  DIGEST_METHODS,
  type DigestAlgorithm,
  EXCLUSIVE_C14N,
  INCLUSIVE_C14N,
  SIGNATURE_METHODS,
  type SigningAlgorithm,
} from '../standards/algorithms.js';
import type { Canonicalization } from '../standards/canonical.js';
import { DS_NS, STR_TRANSFORM, WSSE_NS, X509_V3 } from '../standards/namespaces.js';

/** The algorithms of one signature. */
export interface Methods {
  readonly algorithm: SigningAlgorithm;
  readonly digest: DigestAlgorithm;
  readonly canonicalization: Canonicalization;
}

/** A `ds:Signature` whose value is still empty. */
export function createSignature(references: OutElement[], tokenReference: OutElement, methods: Methods): OutElement {
  return new OutElement('ds:Signature', [
    new OutElement('ds:SignedInfo', [
      canonicalizationAs('ds:CanonicalizationMethod', methods.canonicalization),
      new OutElement('ds:SignatureMethod').set('Algorithm', SIGNATURE_METHODS[methods.algorithm]),
      ...references,
    ]),
    new OutElement('ds:SignatureValue'),
    new OutElement('ds:KeyInfo', [tokenReference]),
  ]).set('xmlns:ds', DS_NS);
}

export function partReference(id: string, value: string, { digest, canonicalization }: Methods): OutElement {
  return reference(id, canonicalizationAs('ds:Transform', canonicalization), digest, value);
}

/**
 * Covers a certificate that is not sent as a token, through the SecurityTokenReference with this Id. What is digested
 * is the token that would have been sent (WS-Security 1.1, 8.3).
 */
export function certificateReference(id: string, { raw }: X509Certificate, { digest }: Methods): OutElement {
  const token = `<wsse:BinarySecurityToken xmlns="" xmlns:wsse="${WSSE_NS}" ValueType="${X509_V3}">${raw.toString('base64')}</wsse:BinarySecurityToken>`;
  const transform = new OutElement('ds:Transform', [
    new OutElement('wsse:TransformationParameters', [
      canonicalizationAs('ds:CanonicalizationMethod', { exclusive: true }),
    ]),
  ]).set('Algorithm', STR_TRANSFORM);
  return reference(id, transform, digest, createHash(digest).update(token).digest('base64'));
}

function reference(id: string, transform: OutElement, digest: DigestAlgorithm, value: string): OutElement {
  return new OutElement('ds:Reference', [
    new OutElement('ds:Transforms', [transform]),
    new OutElement('ds:DigestMethod').set('Algorithm', DIGEST_METHODS[digest]),
    new OutElement('ds:DigestValue', [value]),
  ]).set('URI', `#${id}`);
}

function canonicalizationAs(name: string, { exclusive, prefixes = [] }: Canonicalization): OutElement {
  const list = new OutElement('ec:InclusiveNamespaces')
    .set('xmlns:ec', EXCLUSIVE_C14N)
    .set('PrefixList', prefixes.join(' '));
  return new OutElement(name, prefixes.length > 0 ? [list] : []).set(
    'Algorithm',
    exclusive ? EXCLUSIVE_C14N : INCLUSIVE_C14N,
  );
}
