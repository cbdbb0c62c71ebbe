import type { FlatTree } from '../../xml/tree/flat.js';
import { ELEMENT, INSTRUCTION } from '../../xml/tree/rows.js';
import { type Bindings, declarationsOf, type XmlAttribute, type XmlElement } from '../../xml/tree/tree.js';
import { XML_NS, XOP_NS } from '../../xml/values/namespaces.js';

/** One way to canonicalize. Comments never count. */
export interface Canonicalization {
  readonly exclusive: boolean;
  /** The PrefixList of exclusive canonicalization. */
  readonly prefixes?: readonly string[] | undefined;
}

/** Takes the canonical form, piece by piece. A `Hash` is one. */
export interface Sink {
  update(text: string): unknown;
  /**
   * Writes the base64 that an `xop:Include` stands for, since a signature covers the message as it was before MTOM.
   * Without this, or if it returns false, the element itself is written.
   */
  include?(href: string): boolean;
}

const PIECE = 16 * 1024;
const IN_TEXT = /[&<>\r]/g;
const IN_ATTRIBUTE = /[&<"\t\n\r]/g;
const REFERENCES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#x9;',
  '\n': '&#xA;',
  '\r': '&#xD;',
};

/** Writes an element by Canonical XML 1.0 or Exclusive XML Canonicalization 1.0, in memory that does not grow with it. */
export function canonicalize(element: XmlElement, method: Canonicalization, sink: Sink): void {
  const writer = new CanonicalWriter(element.tree, method, sink);
  writer.element(element.index, undefined, method.exclusive ? undefined : withInherited(element));
  writer.flush();
}

/** The canonical form of a small element. */
export function canonicalText(element: XmlElement, method: Canonicalization): string {
  let text = '';
  const update = (piece: string): void => {
    text += piece;
  };
  canonicalize(element, method, { update });
  return text;
}

/** A prefix that a tag declares, and what it meant around that tag. */
interface Declaration {
  readonly prefix: string;
  readonly namespace: string;
  readonly hidden: string | undefined;
}

class CanonicalWriter {
  #pending = '';
  /** What the tags that are open have declared. */
  readonly #written = new Map<string, string | undefined>([['', '']]);
  /** The prefixes that are declared wherever they are in scope, used or not. Absent for all. */
  readonly #inclusive: ReadonlySet<string> | undefined;

  constructor(
    private readonly tree: FlatTree,
    { exclusive, prefixes = [] }: Canonicalization,
    private readonly sink: Sink,
  ) {
    this.#inclusive = exclusive ? new Set(prefixes.map((each) => (each === '#default' ? '' : each))) : undefined;
  }

  /** `outer` are the bindings of the element's parent, or none at the top. */
  element(node: number, outer: Bindings | undefined, attributes = this.tree.attributes(node)): void {
    const { tree } = this;
    const name = tree.name(node);
    if (this.sink.include && name.localName === 'Include' && name.namespace === XOP_NS) {
      this.flush();
      if (this.sink.include(tree.attribute(node, 'href') ?? '')) return;
    }
    const bindings = tree.bindings(node);
    const declared: Declaration[] = [];
    this.#declare(name.prefix, name.namespace, declared);
    for (const { name } of attributes) if (name.prefix) this.#declare(name.prefix, name.namespace, declared);
    if (bindings !== outer) {
      for (const [prefix, namespace] of outer ? bindings.declared : declarationsOf({ bindings }, undefined)) {
        if (this.#inclusive?.has(prefix) ?? true) this.#declare(prefix, namespace, declared);
      }
    }
    this.#write(`<${name.qualified}`);
    if (declared.length > 1) declared.sort((one, other) => byCodePoint(one.prefix, other.prefix));
    for (const { prefix, namespace } of declared) this.#attribute(prefix ? `xmlns:${prefix}` : 'xmlns', namespace);
    if (attributes.length > 1) attributes.sort(byName);
    for (const { name, value } of attributes) this.#attribute(name.qualified, value);
    this.#write('>');
    this.#content(node, bindings);
    this.#write(`</${name.qualified}>`);
    for (const { prefix, hidden } of declared) this.#written.set(prefix, hidden);
  }

  flush(): void {
    this.sink.update(this.#pending);
    this.#pending = '';
  }

  #declare(prefix: string, namespace: string, declared: Declaration[]): void {
    const hidden = this.#written.get(prefix);
    if (hidden === namespace || prefix === 'xml') return;
    declared.push({ prefix, namespace, hidden });
    this.#written.set(prefix, namespace);
  }

  #content(node: number, bindings: Bindings): void {
    const { tree } = this;
    if (tree.isLeaf(node)) {
      this.#escaped(tree.text(node), IN_TEXT);
      return;
    }
    for (const child of tree.children(node)) {
      if (typeof child === 'string') this.#escaped(child, IN_TEXT);
      else if (tree.kind(child) === ELEMENT) this.element(child, bindings);
      else if (tree.kind(child) === INSTRUCTION) {
        const text = tree.text(child);
        this.#write(`<?${tree.name(child).qualified}${text && ' '}${text}?>`);
      }
    }
  }

  #attribute(name: string, value: string): void {
    this.#write(` ${name}="`);
    this.#escaped(value, IN_ATTRIBUTE);
    this.#write('"');
  }

  /** In pieces, since escaping can make a text six times as long. */
  #escaped(text: string, special: RegExp): void {
    for (let from = 0; from < text.length; ) {
      const splitsPair = (text.charCodeAt(from + PIECE) & 0xfc00) === 0xdc00;
      const piece = text.slice(from, from + PIECE + Number(splitsPair));
      this.#write(piece.search(special) < 0 ? piece : piece.replace(special, (char) => REFERENCES[char] ?? char));
      from += piece.length;
    }
  }

  #write(text: string): void {
    this.#pending += text;
    if (this.#pending.length >= PIECE) this.flush();
  }
}

/** Inclusive canonicalization hands `xml:lang` and its kin down to the top element. */
function withInherited(element: XmlElement): XmlAttribute[] {
  const attributes = [...element.attributes];
  for (let ancestor = element.parent; ancestor; ancestor = ancestor.parent) {
    const isNew = ({ name }: XmlAttribute): boolean =>
      attributes.every((each) => each.name.qualified !== name.qualified);
    attributes.push(...ancestor.attributes.filter((each) => each.name.namespace === XML_NS && isNew(each)));
  }
  return attributes;
}

function byName({ name: one }: XmlAttribute, { name: other }: XmlAttribute): number {
  return byCodePoint(one.namespace, other.namespace) || byCodePoint(one.localName, other.localName);
}

/** `<` compares UTF-16 units, which puts a surrogate pair before U+E000. */
function byCodePoint(one: string, other: string): number {
  if (one === other) return 0;
  let at = 0;
  while (one.charCodeAt(at) === other.charCodeAt(at)) at += 1;
  return (one.codePointAt(at) ?? -1) - (other.codePointAt(at) ?? -1);
}
