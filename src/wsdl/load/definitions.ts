import { ParseError } from '../../errors.js';
import { localNameOf } from '../../xml/names.js';
import type { XmlElement } from '../../xml/tree.js';
import { nameOf } from '../schema/components.js';
import { targetNamespaceOf } from './documents.js';
import type { Fetched } from './fetch.js';
import { WSDL_NS } from './known.js';

type Kind = 'message' | 'portType' | 'binding' | 'service';

/** An index of the messages, port types, bindings and services of a WSDL and its imports. */
export class Definitions {
  readonly #byKind = new Map<string, XmlElement[]>();
  readonly #byName = new Map<string, XmlElement[]>();

  constructor(readonly documents: readonly Fetched[]) {
    for (const { root } of documents) {
      for (const node of root.elements()) {
        if (node.name.namespace !== WSDL_NS) continue;
        const kind = node.name.localName;
        const key = `${kind} ${nameOf(node)}`;
        if (!this.#byKind.get(kind)?.push(node)) this.#byKind.set(kind, [node]);
        if (!this.#byName.get(key)?.push(node)) this.#byName.set(key, [node]);
      }
    }
  }

  all(kind: Kind): readonly XmlElement[] {
    return this.#byKind.get(kind) ?? [];
  }

  /** What an attribute of the node refers to. The namespace only decides between namesakes, as many files get it wrong. */
  find(kind: Kind, node: XmlElement, attribute: string): XmlElement | undefined {
    const written = node.attribute(attribute)?.trim() ?? '';
    const namesakes = this.#byName.get(`${kind} ${localNameOf(written)}`) ?? [];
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

export function wsdlChildren(node: XmlElement | undefined, localName: string): XmlElement[] {
  return node?.elements().filter((child) => child.is(WSDL_NS, localName)) ?? [];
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
  const isSoap = (namespace: string): boolean => namespace === `${WSDL_NS}soap/` || namespace === `${WSDL_NS}soap12/`;
  return node?.elements().filter(({ name }) => name.localName === localName && isSoap(name.namespace)) ?? [];
}
