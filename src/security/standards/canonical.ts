import type { Attr, Element } from '@xmldom/xmldom';
import packages from '../../common/packages.cjs';
import { toDom } from '../../xml/tree/dom.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { XML_NS } from '../../xml/values/namespaces.js';

/** One way to canonicalize. Comments never count. */
export interface Canonicalization {
  readonly exclusive: boolean;
  /** The PrefixList of exclusive canonicalization. */
  readonly prefixes?: readonly string[] | undefined;
}

/** As much of xml-crypto as is used here. Its own declarations would bring in the browser's DOM types. */
type Canonicalizer = new () => {
  process(element: Element, options: { inclusiveNamespacesPrefixList: string[] }): string;
};
const xmlCrypto = packages.xmlCrypto as () => Record<
  'ExclusiveCanonicalization' | 'C14nCanonicalization',
  Canonicalizer
>;

/** xml-crypto sorts prefixes by locale, so `soap` before `SOAP-ENC`, and attributes by namespace and name joined. */
const STANDARD_ORDER = {
  nsCompare: (one: { prefix: string }, other: { prefix: string }): number => byCodePoint(one.prefix, other.prefix),
  attrCompare: (one: Attr, other: Attr): number =>
    byCodePoint(one.namespaceURI, other.namespaceURI) || byCodePoint(one.localName, other.localName),
};

/**
 * The canonical form of an element, by xml-crypto. It is given a DOM made from the strictly read tree, and never the
 * text: its parser would change U+0085 and U+2028, and two parsers could disagree on what was signed.
 */
export function canonicalize(element: XmlElement, { exclusive, prefixes = [] }: Canonicalization): string {
  const root = toDom(element).documentElement as Element;
  if (!exclusive) inheritXmlAttributes(root, element);
  const { ExclusiveCanonicalization, C14nCanonicalization } = xmlCrypto();
  const canonicalizer = new (exclusive ? ExclusiveCanonicalization : C14nCanonicalization)();
  // Given an empty list, it would take one from any child that is named CanonicalizationMethod.
  const inclusiveNamespacesPrefixList = [...prefixes, '#none'];
  return Object.assign(canonicalizer, STANDARD_ORDER).process(root, { inclusiveNamespacesPrefixList });
}

function inheritXmlAttributes(root: Element, element: XmlElement): void {
  for (let ancestor = element.parent; ancestor; ancestor = ancestor.parent) {
    for (const { name, value } of ancestor.attributes) {
      if (name.namespace !== XML_NS || root.hasAttributeNS(XML_NS, name.localName)) continue;
      root.setAttributeNS(XML_NS, name.qualified, value);
    }
  }
}

function byCodePoint(one: string | null, other: string | null): number {
  return one === other ? 0 : Buffer.compare(Buffer.from(one ?? ''), Buffer.from(other ?? ''));
}
