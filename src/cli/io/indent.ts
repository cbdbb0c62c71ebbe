import { ParseError } from '../../common/errors.js';
import { parseXml } from '../../xml/read/reader.js';
import { childrenOf, XmlElement } from '../../xml/tree/tree.js';
import { trimSpace } from '../../xml/values/values.js';
import { type Revise, serialize } from '../../xml/write/serialize.js';

/** XML with one element to a line. Text stays as it is, and so does a document that is signed or malformed. */
export function indentXml(xml: string): string {
  if (xml.includes('http://www.w3.org/2000/09/xmldsig#')) return xml;
  try {
    const [root] = parseXml(xml).elements();
    return root ? serialize(root, indenting()) : xml;
  } catch (error) {
    if (error instanceof ParseError) return xml;
    throw error;
  }
}

function indenting(): Revise {
  const indented = new Set<XmlElement | undefined>();
  return (element, depth) => {
    const children = childrenOf(element);
    const nodes = children.filter((child) => typeof child !== 'string');
    const hasText = children.some((child) => typeof child === 'string' && trimSpace(child) !== '');
    const isInText = depth > 0 && !indented.has(element.parent);
    if (isInText || hasText || !nodes.some((node) => node instanceof XmlElement)) return undefined;
    indented.add(element);
    const margin = `\n${'  '.repeat(depth)}`;
    return { children: [...nodes.flatMap((node) => [`${margin}  `, node]), margin] };
  };
}
