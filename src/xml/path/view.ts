import type { FlatItem, FlatTree } from '../tree/flat.js';
import { NO_NAME, type XmlName } from '../tree/names.js';
import { COMMENT, ELEMENT } from '../tree/rows.js';

export const NodeType = { element: 1, attribute: 2, text: 3, instruction: 7, comment: 8, document: 9 } as const;

const PRECEDING = 2;
const FOLLOWING = 4;

type Attributes = ViewNode[] & { item(index: number): ViewNode | undefined };

function attributeList(nodes: ViewNode[]): Attributes {
  return Object.assign(nodes, { item: (index: number) => nodes[index] });
}

const NO_NODES = attributeList([]);

/**
 * As much of a DOM node as the `xpath` package reads. It is far lighter than a real one, is made when it is first
 * reached, and knows its place among its siblings, which a real one has to search for at every comparison.
 */
export class ViewNode {
  nextSibling: ViewNode | null = null;
  previousSibling: ViewNode | null = null;
  readonly depth: number;
  #children: ViewNode[] | undefined;
  #attributes: Attributes | undefined;

  constructor(
    readonly nodeType: number,
    readonly xmlName: XmlName,
    readonly tree: FlatTree,
    /** The element that it stands for, or else its text. */
    readonly item: FlatItem,
    readonly owner: ViewNode | null,
    /** Negative for an attribute. */
    readonly position: number,
  ) {
    this.depth = owner ? owner.depth + 1 : 0;
  }

  get children(): readonly ViewNode[] {
    if (typeof this.item === 'string') return NO_NODES;
    let previous: ViewNode | null = null;
    this.#children ??= this.tree.children(this.item).map((child, position) => {
      const next = viewOfChild(this.tree, child, this, position);
      next.previousSibling = previous;
      if (previous) previous.nextSibling = next;
      previous = next;
      return next;
    });
    return this.#children;
  }
  /** The package walks whole subtrees by this, so it does not follow a reference back. */
  get firstChild(): ViewNode | null {
    return this.leadsBack ? null : (this.children[0] ?? null);
  }
  /** The namespace axis reads declarations from here. */
  get attributes(): Attributes {
    const { tree, item } = this;
    if (typeof item === 'string' || item === 0) return NO_NODES;
    this.#attributes ??= attributeList(
      [...tree.declarations(item), ...tree.attributes(item)].map(
        ({ name, value }, index, all) => new ViewNode(NodeType.attribute, name, tree, value, this, index - all.length),
      ),
    );
    return this.#attributes;
  }
  get leadsBack(): boolean {
    return typeof this.item === 'number' && this.tree.leadsBack(this.item);
  }
  get origin(): number {
    return typeof this.item === 'number' ? this.tree.origin(this.item) : 0;
  }
  get parentNode(): ViewNode | null {
    return this.nodeType === NodeType.attribute ? null : this.owner;
  }
  get ownerElement(): ViewNode | null {
    return this.nodeType === NodeType.attribute ? this.owner : null;
  }
  get ownerDocument(): ViewNode | null {
    return this.owner && (this.owner.ownerDocument ?? this.owner);
  }
  get nodeName(): string {
    return this.xmlName.qualified;
  }
  get name(): string {
    return this.xmlName.qualified;
  }
  get target(): string {
    return this.xmlName.qualified;
  }
  get localName(): string {
    return this.xmlName.localName;
  }
  get namespaceURI(): string | null {
    return this.xmlName.namespace || null;
  }
  get nodeValue(): string | null {
    return typeof this.item === 'string' ? this.item : null;
  }
  get value(): string | null {
    return this.nodeValue;
  }

  getAttribute(name: string): string | null {
    return this.getAttributeNS('', name);
  }

  getAttributeNS(namespace: string | null, localName: string): string | null {
    return this.getAttributeNodeNS(namespace, localName)?.value ?? null;
  }

  getAttributeNodeNS(namespace: string | null, localName: string): ViewNode | null {
    return (
      this.attributes.find((node) => node.localName === localName && node.namespaceURI === (namespace || null)) ?? null
    );
  }

  compareDocumentPosition(other: Ordered): number {
    return compareOrder(other, this) < 0 ? PRECEDING : FOLLOWING;
  }
}

/** A view node, or one of the namespace nodes that the `xpath` package makes itself. */
export type Ordered = ViewNode | { readonly ownerElement: ViewNode; readonly nodeValue: string };

/** Negative if the first comes first in the document. */
export function compareOrder(first: Ordered, second: Ordered): number {
  let one = first instanceof ViewNode ? first : first.ownerElement;
  let other = second instanceof ViewNode ? second : second.ownerElement;
  const ifNested = one.depth - other.depth || Number(one !== first) - Number(other !== second);
  while (one.depth > other.depth) one = one.owner as ViewNode;
  while (other.depth > one.depth) other = other.owner as ViewNode;
  while (one.owner !== other.owner) [one, other] = [one.owner as ViewNode, other.owner as ViewNode];
  return one.position - other.position || ifNested;
}

/** What is thrown at a path that reaches for the part of a streamed reply that is gone. */
export class LeavesRecord extends Error {}

const views = new WeakMap<FlatTree, Map<FlatItem, ViewNode>>();

/** The view of an element. */
export function viewOf(tree: FlatTree, element: number): ViewNode {
  const known = views.get(tree) ?? new Map<FlatItem, ViewNode>();
  views.set(tree, known);
  if (!known.has(element)) {
    const parent = tree.parent(element);
    for (const node of parent < 0 ? [topView(tree, element)] : viewOf(tree, parent).children) {
      if (typeof node.item === 'number') known.set(node.item, node);
    }
  }
  return known.get(element) as ViewNode;
}

function topView(tree: FlatTree, top: number): ViewNode {
  if (top === 0) return new ViewNode(NodeType.document, NO_NAME, tree, 0, null, 0);
  const record = viewOfChild(tree, top, null, 0);
  const get = (): never => {
    throw new LeavesRecord();
  };
  for (const way of ['parentNode', 'ownerDocument', 'nextSibling', 'previousSibling']) {
    Object.defineProperty(record, way, { get });
  }
  return record;
}

function viewOfChild(tree: FlatTree, child: FlatItem, owner: ViewNode | null, position: number): ViewNode {
  if (typeof child === 'string') return new ViewNode(NodeType.text, NO_NAME, tree, child, owner, position);
  const kind = tree.kind(child);
  if (kind === ELEMENT) return new ViewNode(NodeType.element, tree.name(child), tree, child, owner, position);
  const nodeType = kind === COMMENT ? NodeType.comment : NodeType.instruction;
  return new ViewNode(nodeType, tree.name(child), tree, tree.text(child), owner, position);
}
