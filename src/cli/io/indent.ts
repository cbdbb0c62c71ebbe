import { ParseError } from '../../common/errors.js';
import { parseXml } from '../../xml/read/reader.js';
import { childrenOf, XmlElement } from '../../xml/tree/tree.js';
import { trimSpace } from '../../xml/values/values.js';
import { serialize } from '../../xml/write/serialize.js';

/** XML with one element to a line. Text stays as it is, and so does a document that is signed or malformed. */
export function indentXml(xml: string): string {
  if (xml.includes('http://www.w3.org/2000/09/xmldsig#')) return xml;
  try {
    const [root] = parseXml(xml).elements();
    return root ? serialize(indent(root, '\n')) : xml;
  } catch (error) {
    if (error instanceof ParseError) return xml;
    throw error;
  }
}

function indent(element: XmlElement, margin: string): XmlElement {
  const children = childrenOf(element);
  const nodes = children.filter((child) => typeof child !== 'string');
  const hasText = children.some((child) => typeof child === 'string' && trimSpace(child) !== '');
  if (hasText || !nodes.some((node) => node instanceof XmlElement)) return element;
  const inner = `${margin}  `;
  element.content = [
    ...nodes.flatMap((node) => [inner, node instanceof XmlElement ? indent(node, inner) : node]),
    margin,
  ];
  return element;
}
