import { brief } from '../../common/brief.js';
import { localNameOf, prefixOf, type QName } from '../values/names.js';
import { XSI_NAMESPACES } from '../values/namespaces.js';

/** A name as it stood in the document. Elements of one name share one of these. */
export interface XmlName extends QName {
  readonly prefix: string;
  /** The name as written, with its prefix. */
  readonly qualified: string;
}

export interface XmlAttribute {
  readonly name: XmlName;
  readonly value: string;
}

/** The prefixes that one element declares (`''` is the default namespace), chained to those around it. */
export interface Bindings {
  readonly declared: ReadonlyMap<string, string>;
  readonly outer: Bindings | undefined;
}

/** A comment, or with a target a processing instruction. */
export class XmlRemark {
  constructor(
    readonly target: string | undefined,
    readonly text: string,
  ) {}
}

/** Text is a plain string; adjacent text and CDATA are already joined. */
export type XmlChild = XmlElement | XmlRemark | string;

export const NO_NAME: XmlName = { qualified: '', prefix: '', localName: '', namespace: '' };
export const NO_ATTRIBUTES: readonly XmlAttribute[] = [];

/** An element of the compact tree. The document is one too: it has no parent and an empty name. */
export class XmlElement {
  // `declare` keeps each field to one store, which counts at millions of elements.
  declare name: XmlName;
  declare parent: XmlElement | undefined;
  /** Without the namespace declarations, which are in `bindings`. */
  declare attributes: readonly XmlAttribute[];
  declare bindings: Bindings;
  /** An element that holds only text keeps it as a string, with no array around it. */
  declare content: string | XmlChild[];

  constructor(name: XmlName, parent: XmlElement | undefined, attributes: readonly XmlAttribute[], bindings: Bindings) {
    this.name = name;
    this.parent = parent;
    this.attributes = attributes;
    this.bindings = bindings;
    this.content = '';
  }

  is(namespace: string, localName: string): boolean {
    return this.name.localName === localName && this.name.namespace === namespace;
  }

  /** The child elements, in a new array. */
  elements(): XmlElement[] {
    return typeof this.content === 'string' ? [] : this.content.filter((child) => child instanceof XmlElement);
  }

  /** The first child element of this name. */
  child(namespace: string, localName: string): XmlElement | undefined {
    return this.elements().find((child) => child.is(namespace, localName));
  }

  attribute(localName: string, namespace = ''): string | undefined {
    for (const { name, value } of this.attributes) {
      if (name.localName === localName && name.namespace === namespace) return value;
    }
    return undefined;
  }

  /** All the text in and below the element: XPath's string value. */
  text(): string {
    if (typeof this.content === 'string') return this.content;
    let text = '';
    for (const child of this.content) {
      if (typeof child === 'string') text += child;
      else if (child instanceof XmlElement) text += child.text();
    }
    return text;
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
    if (this.attributes.length === 0) return false;
    const nil = (this.xsi('nil') ?? this.xsi('null'))?.trim();
    return nil === 'true' || nil === '1';
  }

  /** The value of a schema-instance attribute, such as `type`. */
  xsi(localName: string): string | undefined {
    return this.attributes.find(({ name }) => name.localName === localName && XSI_NAMESPACES.includes(name.namespace))
      ?.value;
  }

  /** Where the element stands, for messages: `/Envelope/Body/List/Item[3]`. */
  location(): string {
    if (!this.parent) return '';
    const position = positionsIn(this.parent).get(this);
    return `${this.parent.location()}/${brief(this.name.localName)}${position ? `[${position}]` : ''}`;
  }
}

const positions = new WeakMap<XmlElement, Map<XmlElement, number>>();

/** The place of each child among its namesakes, if it has any. Remembered, since every record of a list may fail. */
function positionsIn(parent: XmlElement): Map<XmlElement, number> {
  let known = positions.get(parent);
  if (known) return known;
  known = new Map();
  const latest = new Map<string, XmlElement>();
  for (const child of parent.elements()) {
    const previous = latest.get(child.name.localName);
    latest.set(child.name.localName, child);
    if (!previous) continue;
    const position = known.get(previous) ?? 1;
    known.set(previous, position).set(child, position + 1);
  }
  positions.set(parent, known);
  return known;
}

/** The parent of a streamed record. It stands for the rest of the reply, which is not kept. */
export const DISCARDED = new XmlElement(NO_NAME, undefined, NO_ATTRIBUTES, { declared: new Map(), outer: undefined });

export function lookUp(bindings: Bindings | undefined, prefix: string): string | undefined {
  for (let level = bindings; level; level = level.outer) {
    const namespace = level.declared.get(prefix);
    if (namespace !== undefined) return namespace;
  }
  return undefined;
}

/** The declarations that an element needs when it is written inside one that has the `outer` bindings. */
export function declarationsOf(element: XmlElement, outer: Bindings | undefined): Map<string, string> {
  const needed = new Map<string, string>();
  let level: Bindings | undefined = element.bindings;
  for (; level && level !== outer; level = level.outer) {
    for (const [prefix, namespace] of level.declared) if (!needed.has(prefix)) needed.set(prefix, namespace);
  }
  needed.delete('xml');
  if (needed.get('') === '' && !lookUp(outer, '')) needed.delete('');
  return needed;
}

/** The element's content as a list, whichever way it is stored. */
export function childrenOf({ content }: XmlElement): readonly XmlChild[] {
  if (typeof content !== 'string') return content;
  return content === '' ? [] : [content];
}
