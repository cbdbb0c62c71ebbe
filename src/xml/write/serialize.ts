import { type Bindings, childrenOf, declarationsOf, type XmlChild, XmlElement } from '../tree/tree.js';
import { escapeAttribute, escapeText } from './escape.js';

/** Writes a parsed element back as text that stands on its own: it declares every prefix in scope. */
export function serialize(element: XmlElement): string {
  return element.parent ? write(element, undefined) : writeChildren(element, undefined);
}

function write(node: XmlChild, outer: Bindings | undefined): string {
  if (typeof node === 'string') return escapeText(node);
  if (!(node instanceof XmlElement)) {
    return node.target === undefined ? `<!--${node.text}-->` : `<?${node.target} ${node.text}?>`;
  }
  let tag = node.name.qualified;
  for (const [prefix, namespace] of declarationsOf(node, outer)) {
    tag += ` xmlns${prefix && ':'}${prefix}="${escapeAttribute(namespace)}"`;
  }
  for (const { name, value } of node.attributes) tag += ` ${name.qualified}="${escapeAttribute(value)}"`;
  const content = writeChildren(node, node.bindings);
  return content === '' ? `<${tag}/>` : `<${tag}>${content}</${node.name.qualified}>`;
}

function writeChildren(element: XmlElement, outer: Bindings | undefined): string {
  return childrenOf(element)
    .map((child) => write(child, outer))
    .join('');
}
