import { XmlElement } from '../../xml/tree/tree.js';
import type { EnvelopeParts } from '../parts.js';
import type { SoapVersion } from '../versions.js';
import { Expansion, Links, type ReferenceLimits } from './expansion.js';
import {
  contractIdOf,
  contractReferenceOf,
  idOf,
  isLiteralIsland,
  isMarkedNoRoot,
  referenceOf,
  showsEncoding,
} from './marks.js';

/**
 * Replaces each reference by a copy of its target, and takes multiRef elements out of the Body, so that paths see a
 * plain tree. In a literal message `href` is the vendor's own data, and stays.
 */
export function resolveReferences(parts: EnvelopeParts, limits: ReferenceLimits): void {
  const { encoded, contract, isEncoded } = new Survey(parts.envelope, parts.version);
  const children = parts.body.elements();
  const referenced = new Set<string | undefined>(encoded.references.values());
  const unreferenced = children.filter((child) => !referenced.has(idOf(child)));
  const hasMultiRefs = unreferenced.length > 0 && unreferenced.length < children.length;
  if (referenced.size > 0 && (isEncoded || hasMultiRefs)) {
    const roots = unreferenced.filter((child) => !isMarkedNoRoot(child));
    // With no root left, the first element is both the reply and a target: a cycle, which expanding it reports.
    expand(parts, roots.length > 0 ? roots : children.slice(0, 1), new Expansion(encoded, limits));
  } else if (contract.references.size > 0) {
    expand(parts, children, new Expansion(contract, limits));
  }
}

function expand({ header, body }: EnvelopeParts, roots: readonly XmlElement[], expansion: Expansion): void {
  const blocks = header?.elements().map((block) => expansion.copy(block, header, 3, false));
  body.content = roots.map((root) => expansion.copy(root, body, 3, false));
  if (header && blocks) header.content = blocks;
}

/** All that has the form of a reference or a target in one message. */
class Survey {
  readonly encoded = new Links('encoded');
  readonly contract = new Links('contract');
  isEncoded = false;
  readonly #version: SoapVersion;

  constructor(envelope: XmlElement, version: SoapVersion) {
    this.#version = version;
    this.#visit(envelope);
  }

  #visit(element: XmlElement): void {
    if (element.attributes.length > 0) {
      if (this.isEncoded && isLiteralIsland(element)) return;
      this.isEncoded ||= showsEncoding(element);
      this.encoded.add(element, idOf(element), referenceOf(element, this.#version));
      this.contract.add(element, contractIdOf(element), contractReferenceOf(element));
    }
    if (typeof element.content === 'string') return;
    for (const child of element.content) if (child instanceof XmlElement) this.#visit(child);
  }
}
