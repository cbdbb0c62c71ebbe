// The attributes by which an element points at another: SOAP encoding's, and those of WCF's data contracts.
import type { XmlAttribute, XmlElement } from '../../xml/tree/tree.js';
import { trimSpace } from '../../xml/values/values.js';
import { type SoapVersion, VERSIONS, versionOf } from '../versions.js';

const ENCODING_11 = VERSIONS['1.1'].encoding;
const ENCODING_12 = VERSIONS['1.2'].encoding;
export const CONTRACT_NS = 'http://schemas.microsoft.com/2003/10/Serialization/';

/** Whether a document has a name that a reference needs. It spares the usual reply a walk of its tree. */
export function mayHaveReferences({ tree }: XmlElement): boolean {
  return tree.names.some(({ localName }) => localName === 'href' || localName === 'ref' || localName === 'Ref');
}

/** Whether the element's attributes show that SOAP encoding is in use. */
export function showsEncoding({ attributes }: XmlElement): boolean {
  return attributes.some(
    (attribute) =>
      isEncoding(attribute.name.namespace) ||
      (isEncodingStyle(attribute) && attribute.value.split(/\s+/).some(isEncoding)),
  );
}

/** An empty `encodingStyle` says that what is inside the element is not encoded. */
export function isLiteralIsland({ attributes }: XmlElement): boolean {
  return attributes.some((attribute) => isEncodingStyle(attribute) && attribute.value === '');
}

export function isMarkedNoRoot(element: XmlElement): boolean {
  return /^(?:0|false)$/.test(element.attribute('root', ENCODING_11) ?? '');
}

/** The id that the element points at, if it has the form of a reference: empty, with `href="#id"` or 1.2's `ref`. */
export function referenceOf(element: XmlElement, version: SoapVersion): string | undefined {
  // The drafts of 1.2 had `ref` in no namespace, and toolkits of that time still do.
  const href = element.attribute('href') ?? (version === '1.2' ? element.attribute('ref') : undefined);
  const target = element.attribute('ref', ENCODING_12) ?? (href?.startsWith('#') ? href : undefined);
  if (target === undefined || !element.tree.isLeaf(element.index)) return undefined;
  return trimSpace(element.text()) === '' ? target.replace(/^#/, '') : undefined;
}

export function idOf(element: XmlElement): string | undefined {
  return element.attribute('id', ENCODING_12) ?? element.attribute('id');
}

/** WCF writes an object once, with `z:Id`, and from then on as an empty or nil element with `z:Ref`. */
export function contractReferenceOf(element: XmlElement): string | undefined {
  return element.attribute('Ref', CONTRACT_NS);
}

export function contractIdOf(element: XmlElement): string | undefined {
  return element.attribute('Id', CONTRACT_NS);
}

/** Whether an attribute only ties a reference of SOAP encoding to its target. */
export function isTie({ name: { namespace, localName }, value }: XmlAttribute): boolean {
  if (namespace === '') return localName === 'id' || localName === 'href' || (localName === 'ref' && value[0] === '#');
  return isEncoding(namespace) && (localName === 'id' || localName === 'ref' || localName === 'root');
}

function isEncoding(namespace: string): boolean {
  return namespace === ENCODING_11 || namespace === ENCODING_12;
}

function isEncodingStyle({ name }: XmlAttribute): boolean {
  return name.localName === 'encodingStyle' && (name.namespace === '' || versionOf(name.namespace) !== undefined);
}
