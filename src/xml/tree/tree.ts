import { brief } from '../../common/brief.js';
import { localNameOf, prefixOf, type QName } from '../values/names.js';
import { FlatTree } from './flat.js';
import { type Bindings, lookUp, type XmlAttribute, type XmlName } from './names.js';
import { COMMENT, ELEMENT } from './rows.js';

export { type Bindings, declarationsOf, lookUp, type XmlAttribute, type XmlName } from './names.js';

/** A comment, or with a target a processing instruction. */
export class XmlRemark {
  constructor(
    readonly target: string | undefined,
    readonly text: string,
  ) {}
}

/** Text is a plain string; adjacent text and CDATA are already joined. */
export type XmlChild = XmlElement | XmlRemark | string;

/**
 * An element of a flat tree, as an object. Get one from `elementAt`. The document is one too: it has no parent and an
 * empty name.
 */
export class XmlElement {
  constructor(
    readonly tree: FlatTree,
    readonly index: number,
  ) {}

  get name(): XmlName {
    return this.tree.name(this.index);
  }

  get parent(): XmlElement | undefined {
    if (this.index === 0) return undefined;
    const parent = this.tree.parent(this.index);
    return parent < 0 ? DISCARDED : elementAt(this.tree, parent);
  }

  get bindings(): Bindings {
    return this.tree.bindings(this.index);
  }

  /** Without the namespace declarations, which are in `bindings`. */
  get attributes(): readonly XmlAttribute[] {
    return this.tree.attributes(this.index);
  }

  /** A string when it holds only text. It is made anew each time; a reference that leads back is in it as written. */
  get content(): string | readonly XmlChild[] {
    const { tree, index } = this;
    if (tree.isLeaf(index)) return tree.text(index);
    return tree.children(index).map((child) => {
      if (typeof child === 'string') return child;
      if (tree.kind(child) === ELEMENT) return elementAt(tree, tree.finite(child));
      return new XmlRemark(tree.kind(child) === COMMENT ? undefined : tree.name(child).qualified, tree.text(child));
    });
  }

  is(namespace: string, localName: string): boolean {
    const { name } = this;
    return name.localName === localName && name.namespace === namespace;
  }

  /** The child elements, in a new array. */
  elements(): XmlElement[] {
    const { tree } = this;
    const elements: XmlElement[] = [];
    for (let node = tree.firstChild(this.index); node !== 0; node = tree.nextSibling(node)) {
      elements.push(elementAt(tree, node));
    }
    return elements;
  }

  /** The first child element of this name. */
  child(namespace: string, localName: string): XmlElement | undefined {
    const { tree } = this;
    for (let node = tree.firstChild(this.index); node !== 0; node = tree.nextSibling(node)) {
      const name = tree.name(node);
      if (name.localName === localName && name.namespace === namespace) return elementAt(tree, node);
    }
    return undefined;
  }

  attribute(localName: string, namespace = ''): string | undefined {
    return this.tree.attribute(this.index, localName, namespace);
  }

  /** All the text in and below the element: XPath's string value. */
  text(): string {
    return this.tree.text(this.index);
  }

  document(): XmlElement {
    let top: XmlElement = this;
    while (top.parent) top = top.parent;
    return top;
  }

  /** Resolves a name that stands in this element's text or attributes. `undefined` if its prefix is not declared. */
  resolve(written: string): QName | undefined {
    const name = written.trim();
    const namespace = lookUp(this.bindings, prefixOf(name));
    return namespace === undefined ? undefined : { namespace, localName: localNameOf(name) };
  }

  /** Whether it has `xsi:nil`, or the `xsi:null` of the 1999 draft, set to true. */
  isNil(): boolean {
    return this.tree.isNil(this.index);
  }

  /** The value of a schema-instance attribute, such as `type`. */
  xsi(localName: string): string | undefined {
    return this.tree.xsi(this.index, localName);
  }

  /** Where the element stands, for messages: `/Envelope/Body/List/Item[3]`. */
  location(): string {
    const { parent } = this;
    if (!parent) return '';
    const position = positionsIn(parent).get(this.index);
    return `${parent.location()}/${brief(this.name.localName)}${position ? `[${position}]` : ''}`;
  }
}

/** The one object that stands for an element. */
export function elementAt(tree: FlatTree, node: number): XmlElement {
  tree.objects[node] ??= new XmlElement(tree, node);
  return tree.objects[node] as XmlElement;
}

/** The parent of a streamed record. It stands for the rest of the reply, which is not kept. */
export const DISCARDED = elementAt(new FlatTree(''), 0);

const positions = new WeakMap<XmlElement, Map<number, number>>();

/** The place of each child among its namesakes, if it has any. Remembered, since every record of a list may fail. */
function positionsIn(parent: XmlElement): Map<number, number> {
  let known = positions.get(parent);
  if (known) return known;
  known = new Map();
  const { tree } = parent;
  const latest = new Map<string, number>();
  for (let child = tree.firstChild(parent.index); child !== 0; child = tree.nextSibling(child)) {
    const previous = latest.get(tree.name(child).localName);
    latest.set(tree.name(child).localName, child);
    if (!previous) continue;
    const position = known.get(previous) ?? 1;
    known.set(previous, position).set(child, position + 1);
  }
  positions.set(parent, known);
  return known;
}

/** The element's content as a list, whichever way it is stored. */
export function childrenOf({ content }: XmlElement): readonly XmlChild[] {
  if (typeof content !== 'string') return content;
  return content === '' ? [] : [content];
}
