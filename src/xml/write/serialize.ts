import {
  type Bindings,
  childrenOf,
  declarationsOf,
  type XmlAttribute,
  type XmlChild,
  XmlElement,
} from '../tree/tree.js';
import { escapeAttribute, escapeText } from './escape.js';

/** Gives what is to be written in place of an element's own attributes or children. The outermost `depth` is 0. */
export type Revise = (
  element: XmlElement,
  depth: number,
) => { readonly attributes?: readonly XmlAttribute[]; readonly children?: readonly XmlChild[] } | undefined;

/** Writes a parsed element back as text that stands on its own: it declares every prefix in scope. */
export function serialize(top: XmlElement, revise?: Revise): string {
  function write(node: XmlChild, outer: Bindings | undefined, depth: number): string {
    if (typeof node === 'string') return escapeText(node);
    if (!(node instanceof XmlElement)) {
      return node.target === undefined ? `<!--${node.text}-->` : `<?${node.target} ${node.text}?>`;
    }
    const { attributes = node.attributes, children = childrenOf(node) } = revise?.(node, depth) ?? {};
    let tag = node.name.qualified;
    for (const [prefix, namespace] of declarationsOf(node, outer)) {
      tag += ` xmlns${prefix && ':'}${prefix}="${escapeAttribute(namespace)}"`;
    }
    for (const { name, value } of attributes) tag += ` ${name.qualified}="${escapeAttribute(value)}"`;
    const content = children.map((child) => write(child, node.bindings, depth + 1)).join('');
    return content === '' ? `<${tag}/>` : `<${tag}>${content}</${node.name.qualified}>`;
  }
  return (top.parent ? [top] : childrenOf(top)).map((node) => write(node, undefined, 0)).join('');
}
