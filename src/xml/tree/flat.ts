import { detach } from '../../common/flatten.js';
import { XMLNS_NS, XSI_NAMESPACES } from '../values/namespaces.js';
import { trimSpace } from '../values/values.js';
import { declarationsOf, type XmlAttribute } from './names.js';
import {
  ATTRIBUTE,
  CONTENT_END,
  CONTENT_START,
  ELEMENT,
  END,
  ESCAPED,
  FIRST,
  FIRST_ATTRIBUTE,
  LEADS_BACK,
  NEXT,
  PARENT,
  REMOVED,
  Rows,
  START,
  STORED,
} from './rows.js';
import { unescapeAttribute, unescapeText, withLineFeeds } from './unescape.js';

const BLANKS = /[ \t\r\n]*/y;

/** A node, or a text. */
export type FlatItem = number | string;

/** What a tree needs from the references in it. */
export interface TreeLinks {
  /** Gives a node the children of the element that it stands for, and returns the first. */
  unfold(node: number): number;
  origin(node: number): number;
  /** A row with the reference as it was written. */
  asWritten(node: number): number;
  /** Whether a copy of each target at each reference would be past the limits. */
  readonly isDense: boolean;
  /** Whether it is dense, or has a cycle. */
  readonly isTangled: boolean;
}

/** A document, read by the numbers of its nodes. A string is cut when it is asked for, and holds nothing else. */
export class FlatTree extends Rows {
  links: TreeLinks | undefined;
  /** The objects that have been made for its nodes. */
  readonly objects: object[] = [];

  /** The first child element, or 0. */
  firstChild(element: number): number {
    return this.#elementFrom(this.#firstNode(element));
  }

  /** The next sibling element, or 0. */
  nextSibling(element: number): number {
    return this.#elementFrom(this.get(element, NEXT));
  }

  /** The elements, comments, instructions and texts in an element. Adjacent text and CDATA are one text. */
  children(element: number): FlatItem[] {
    const children: FlatItem[] = [];
    let text = '';
    let previous = 0;
    for (let child = this.#firstNode(element); child !== 0; child = this.get(child, NEXT)) {
      text += this.#textUpTo(element, previous, child, START);
      previous = child;
      if (this.kind(child) === REMOVED) continue;
      if (text !== '') children.push(text);
      children.push(child);
      text = '';
    }
    text += this.#textUpTo(element, previous, element, CONTENT_END);
    if (text !== '') children.push(text);
    return children;
  }

  /** Whether anything but white space stands directly in it, beside its child nodes. */
  hasLooseText(element: number): boolean {
    let previous = 0;
    for (let child = this.#firstNode(element); child !== 0; child = this.get(child, NEXT)) {
      if (!this.#isBlankUpTo(element, previous, child, START)) return true;
      previous = child;
    }
    return !this.#isBlankUpTo(element, previous, element, CONTENT_END);
  }

  /** Whether it holds text at most: no element, comment or instruction. */
  isLeaf(node: number): boolean {
    return this.#firstNode(node) === 0;
  }

  /** XPath's string value: all the text in and below an element, or that of an attribute, comment or instruction. */
  text(node: number): string {
    if (this.leadsBack(node)) return '';
    if (this.isLeaf(node)) return this.#ownText(node);
    let text = '';
    for (const child of this.children(node)) {
      if (typeof child === 'string') text += child;
      else if (this.kind(child) === ELEMENT) text += this.text(child);
    }
    return text;
  }

  /** The text, or `undefined` if the node has child elements. */
  leafText(node: number): string | undefined {
    if (this.isLeaf(node)) return this.#ownText(node);
    return this.firstChild(node) === 0 ? this.text(node) : undefined;
  }

  /** Namespace declarations do not count: they are in `bindings`. */
  hasAttributes(element: number): boolean {
    return this.firstAttribute(element) !== 0;
  }

  firstAttribute(element: number): number {
    return this.get(element, FIRST_ATTRIBUTE);
  }

  nextAttribute(attribute: number): number {
    return this.get(attribute, NEXT);
  }

  attributes(element: number): XmlAttribute[] {
    const attributes: XmlAttribute[] = [];
    for (let node = this.firstAttribute(element); node !== 0; node = this.nextAttribute(node)) {
      attributes.push({ name: this.name(node), value: this.#ownText(node) });
    }
    return attributes;
  }

  /** The element's own namespace declarations, in the form of attributes. */
  declarations(element: number): XmlAttribute[] {
    const bindings = this.bindings(element);
    const outer = this.bindings(this.get(element, PARENT));
    if (bindings === outer) return [];
    return Array.from(declarationsOf({ bindings }, outer), ([prefix, value]) => ({
      name: { qualified: prefix ? `xmlns:${prefix}` : 'xmlns', prefix: '', localName: prefix, namespace: XMLNS_NS },
      value,
    }));
  }

  attribute(element: number, localName: string, namespace = ''): string | undefined {
    for (let node = this.firstAttribute(element); node !== 0; node = this.nextAttribute(node)) {
      const name = this.name(node);
      if (name.localName === localName && name.namespace === namespace) return this.#ownText(node);
    }
    return undefined;
  }

  /** The value of a schema-instance attribute, such as `type`. */
  xsi(element: number, localName: string): string | undefined {
    for (let node = this.firstAttribute(element); node !== 0; node = this.nextAttribute(node)) {
      const name = this.name(node);
      if (name.localName === localName && XSI_NAMESPACES.includes(name.namespace)) return this.#ownText(node);
    }
    return undefined;
  }

  /** Whether it has `xsi:nil`, or the `xsi:null` of the 1999 draft, set to true. */
  isNil(element: number): boolean {
    if (!this.hasAttributes(element)) return false;
    const nil = (this.xsi(element, 'nil') ?? this.xsi(element, 'null'))?.trim();
    return nil === 'true' || nil === '1';
  }

  /** For an element that references share, a number that is the same wherever it appears. Else 0. */
  origin(element: number): number {
    return this.links === undefined ? 0 : this.links.origin(element);
  }

  /** Whether it is a reference to an element around it. A step follows it; a walk of everything does not. */
  leadsBack(node: number): boolean {
    return this.has(node, LEADS_BACK);
  }

  /** The node, or for one that leads back the reference as it was written, which is empty. */
  finite(node: number): number {
    return this.links !== undefined && this.leadsBack(node) ? this.links.asWritten(node) : node;
  }

  #firstNode(element: number): number {
    const first = this.get(element, FIRST);
    return first >= 0 ? first : (this.links as TreeLinks).unfold(element);
  }

  #elementFrom(first: number): number {
    let node = first;
    while (node !== 0 && this.kind(node) !== ELEMENT) node = this.get(node, NEXT);
    return node;
  }

  #ownText(node: number): string {
    const end = this.get(node, CONTENT_END);
    if (this.has(node, STORED)) return this.strings[end] as string;
    const written = this.source.slice(this.get(node, CONTENT_START), end);
    if (!this.has(node, ESCAPED)) return this.#own(written);
    const kind = this.kind(node);
    return detach((kind === ELEMENT ? unescapeText : kind === ATTRIBUTE ? unescapeAttribute : withLineFeeds)(written));
  }

  /** The text in `parent` from its child `previous`, or from its start tag, to the offset in a node's column. */
  #textUpTo(parent: number, previous: number, node: number, column: number): string {
    if (parent === 0 && !this.isFragment) return '';
    const to = this.get(node, column);
    if (this.has(node, STORED)) return this.strings[to] as string;
    const from = previous === 0 ? this.get(parent, CONTENT_START) : this.get(previous, END);
    return from >= to ? '' : this.#own(unescapeText(this.source.slice(from, to)));
  }

  /** As `#textUpTo`. Indentation is told from the source, with no string made. */
  #isBlankUpTo(parent: number, previous: number, node: number, column: number): boolean {
    if (!this.has(node, STORED)) {
      const to = this.get(node, column);
      BLANKS.lastIndex = previous === 0 ? this.get(parent, CONTENT_START) : this.get(previous, END);
      if (BLANKS.lastIndex >= to || (BLANKS.test(this.source) && BLANKS.lastIndex >= to)) return true;
    }
    return trimSpace(this.#textUpTo(parent, previous, node, column)) === '';
  }

  /** A text that is most of the source costs no more as a view of it. */
  #own(text: string): string {
    return text.length > 0.75 * this.source.length ? text : detach(text);
  }
}
