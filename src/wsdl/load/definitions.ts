import { ParseError } from '../../common/errors.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { localNameOf } from '../../xml/values/names.js';
import { nameOf } from '../schema/components.js';
import { targetNamespaceOf } from './documents.js';
import type { Fetched } from './fetch.js';
import { WSDL_NS } from './known.js';

const SOAP_11_NS = `${WSDL_NS}soap/`;
export const SOAP_12_NS = `${WSDL_NS}soap12/`;

type Kind = 'message' | 'portType' | 'binding' | 'service';

/** An index of the messages, port types, bindings and services of a WSDL and its imports. */
export class Definitions {
  readonly #indexes: Partial<Record<Kind, Map<string, XmlElement[]>>> = {};

  constructor(readonly documents: readonly Fetched[]) {}

  all(kind: Kind): XmlElement[] {
    return this.documents.flatMap(({ root }) => wsdlChildren(root, kind));
  }

  /** What an attribute of the node refers to. The namespace only decides between namesakes, as many files get it wrong. */
  find(kind: Kind, node: XmlElement, attribute: string): XmlElement | undefined {
    const written = node.attribute(attribute)?.trim() ?? '';
    this.#indexes[kind] ??= byName(this.all(kind));
    const namesakes = this.#indexes[kind].get(localNameOf(written)) ?? [];
    const namespace = node.resolve(written)?.namespace;
    return namesakes.find((candidate) => namespaceAround(candidate) === namespace) ?? namesakes[0];
  }

  get(kind: Kind, node: XmlElement, attribute: string): XmlElement {
    const found = this.find(kind, node, attribute);
    if (found) return found;
    const name = JSON.stringify(node.attribute(attribute) ?? '');
    throw new ParseError(`The WSDL refers to the ${kind} ${name} at ${node.location()}, and does not define it.`);
  }
}

export function byName(nodes: readonly XmlElement[]): Map<string, XmlElement[]> {
  const index = new Map<string, XmlElement[]>();
  for (const node of nodes) {
    const name = nameOf(node);
    if (!index.get(name)?.push(node)) index.set(name, [node]);
  }
  return index;
}

export function wsdlChildren(node: XmlElement | undefined, localName: string): XmlElement[] {
  return childrenWhere(node, (child) => child.is(WSDL_NS, localName));
}

/** The target namespace of the WSDL document that a node is in. */
export function namespaceAround(node: XmlElement): string {
  let root = node;
  while (root.parent?.parent) root = root.parent;
  return targetNamespaceOf(root);
}

export function wsdlDocumentation(node: XmlElement | undefined): string | undefined {
  return node?.child(WSDL_NS, 'documentation')?.text().trim() || undefined;
}

/** The children that belong to the SOAP binding of either version. */
export function soapChildren(node: XmlElement | undefined, localName: string): XmlElement[] {
  return childrenWhere(node, (child) => child.is(SOAP_11_NS, localName) || child.is(SOAP_12_NS, localName));
}

function childrenWhere(node: XmlElement | undefined, test: (child: XmlElement) => boolean): XmlElement[] {
  return node?.elements().filter(test) ?? [];
}
