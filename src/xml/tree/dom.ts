import type { Document, Node } from '@xmldom/xmldom';
import packages from '../../common/packages.cjs';
import { XMLNS_NS } from '../values/namespaces.js';
import { type Bindings, childrenOf, declarationsOf, type XmlChild, XmlElement } from './tree.js';

const { xmldom } = packages;

/**
 * Copies an element, or the whole document, into a new DOM document. It is built from the tree and not parsed again,
 * because xmldom's parser changes U+2028 and U+0085 and prints warnings.
 */
export function toDom(element: XmlElement): Document {
  const document = new (xmldom().DOMImplementation)().createDocument(null, '');
  for (const child of element.parent ? [element] : childrenOf(element)) {
    document.appendChild(copy(child, undefined, document));
  }
  return document;
}

function copy(node: XmlChild, outer: Bindings | undefined, document: Document): Node {
  if (typeof node === 'string') return document.createTextNode(node);
  if (!(node instanceof XmlElement)) {
    return node.target === undefined
      ? document.createComment(node.text)
      : document.createProcessingInstruction(node.target, node.text);
  }
  const element = document.createElementNS(node.name.namespace || null, node.name.qualified);
  // `setAttributeNS` would search the element's attributes each time.
  const add = (namespace: string, qualified: string, value: string): void => {
    const attribute = document.createAttributeNS(namespace || null, qualified);
    element.setAttributeNodeNS(Object.assign(attribute, { value, nodeValue: value }));
  };
  for (const [prefix, namespace] of declarationsOf(node, outer))
    add(XMLNS_NS, prefix ? `xmlns:${prefix}` : 'xmlns', namespace);
  for (const { name, value } of node.attributes) add(name.namespace, name.qualified, value);
  for (const child of childrenOf(node)) element.appendChild(copy(child, node.bindings, document));
  return element;
}
