import {
  childrenOf,
  DISCARDED,
  declarationsOf,
  NO_NAME,
  type XmlChild,
  XmlElement,
  type XmlName,
} from '../tree/tree.js';
import { XMLNS_NS } from '../values/namespaces.js';

export const NodeType = { element: 1, attribute: 2, text: 3, instruction: 7, comment: 8, document: 9 } as const;

const PRECEDING = 2;
const FOLLOWING = 4;

type Attributes = ViewNode[] & { item(index: number): ViewNode | undefined };

function attributeList(nodes: ViewNode[]): Attributes {
  return Object.assign(nodes, { item: (index: number) => nodes[index] });
}

const NO_ATTRIBUTES = attributeList([]);

/**
 * As much of a DOM node as the `xpath` package reads. It is far lighter than a real one, and it knows its place in
 * the document, which a real one has to search for at every comparison.
 */
export class ViewNode {
  firstChild: ViewNode | null = null;
  nextSibling: ViewNode | null = null;
  previousSibling: ViewNode | null = null;
  attributes = NO_ATTRIBUTES;

  constructor(
    readonly nodeType: number,
    readonly xmlName: XmlName,
    /** The element that it stands for, or else its text. */
    readonly item: XmlElement | string,
    readonly owner: ViewNode | null,
    readonly order: number,
  ) {}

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
    return orderOf(other) < this.order ? PRECEDING : FOLLOWING;
  }
}

/** A view node, or one of the namespace nodes that the `xpath` package makes itself. */
export type Ordered = ViewNode | { readonly ownerElement: ViewNode; readonly nodeValue: string };

export function orderOf(node: Ordered): number {
  return node instanceof ViewNode ? node.order : node.ownerElement.order + 0.5;
}

const views = new WeakMap<XmlElement, Map<XmlElement, ViewNode>>();

/** The view of an element. That of its whole document is built at the first request. */
export function viewOf(element: XmlElement): ViewNode | undefined {
  let top = element;
  while (top.parent && top.parent !== DISCARDED) top = top.parent;
  let nodes = views.get(top);
  if (!nodes) {
    nodes = buildViews(top);
    views.set(top, nodes);
  }
  return nodes.get(element);
}

/** What is thrown at a path that reaches for the part of a streamed reply that is gone. */
export class LeavesRecord extends Error {}

function fence(record: ViewNode): void {
  const get = (): never => {
    throw new LeavesRecord();
  };
  for (const way of ['parentNode', 'ownerDocument', 'nextSibling', 'previousSibling']) {
    Object.defineProperty(record, way, { get });
  }
}

function buildViews(top: XmlElement): Map<XmlElement, ViewNode> {
  const nodes = new Map<XmlElement, ViewNode>();
  let order = 0;

  function build(child: XmlChild, owner: ViewNode | null): ViewNode {
    if (typeof child === 'string') return new ViewNode(NodeType.text, NO_NAME, child, owner, order++);
    if (!(child instanceof XmlElement)) {
      const { target = '', text } = child;
      const name = { ...NO_NAME, qualified: target, localName: target };
      return new ViewNode(target ? NodeType.instruction : NodeType.comment, name, text, owner, order++);
    }
    const node = new ViewNode(child.parent ? NodeType.element : NodeType.document, child.name, child, owner, order++);
    nodes.set(child, node);
    const attributes = [...declarationAttributes(child), ...child.attributes];
    if (attributes.length > 0) {
      node.attributes = attributeList(
        attributes.map(({ name, value }) => new ViewNode(NodeType.attribute, name, value, node, order++)),
      );
    }
    let previous: ViewNode | null = null;
    for (const grandchild of childrenOf(child)) {
      const next = build(grandchild, node);
      next.previousSibling = previous;
      if (previous) previous.nextSibling = next;
      else node.firstChild = next;
      previous = next;
    }
    return node;
  }

  const view = build(top, null);
  if (top.parent) fence(view);
  return nodes;
}

/** The namespace axis reads declarations from the attributes. */
function declarationAttributes(element: XmlElement): XmlElement['attributes'] {
  if (!element.parent || element.bindings === element.parent.bindings) return [];
  return Array.from(declarationsOf(element, element.parent.bindings), ([prefix, value]) => ({
    name: { qualified: prefix ? `xmlns:${prefix}` : 'xmlns', prefix: '', localName: prefix, namespace: XMLNS_NS },
    value,
  }));
}
