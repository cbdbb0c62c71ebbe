import { isAddressingBlock } from '../../soap/addressing.js';
import type { EnvelopeParts } from '../../soap/parts.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { expandedName } from '../../xml/values/names.js';
import { WSSE_NS, WSSE11_NS, WSU_NS } from '../standards/namespaces.js';
import { quote, rearranged } from './errors.js';

/** The namespaces of what belongs in a Security header: WS-Security and its kin, SAML, and XML Signature and Encryption. */
const OF_SECURITY = [
  'http://docs.oasis-open.org/wss/',
  'http://docs.oasis-open.org/ws-sx/',
  'http://schemas.xmlsoap.org/ws/2005/02/sc',
  'urn:oasis:names:tc:SAML:',
  'http://www.w3.org/2000/09/xmldsig#',
  'http://www.w3.org/2001/04/xmlenc#',
  'http://uri.etsi.org/01903/',
];

/** A signature says nothing of where its parts stand, so one that was moved aside would still match. */
export function checkPlaces(
  { header, body }: EnvelopeParts,
  signed: ReadonlySet<XmlElement>,
  trustsHeaders: boolean,
): void {
  const blocks = header?.elements() ?? [];
  const unsignedNames = new Set(blocks.filter((block) => !signed.has(block)).map(({ name }) => expandedName(name)));
  const isInPlace = (element: XmlElement): boolean => {
    if (element.is(body.name.namespace, 'Body')) return element === body;
    const block = blockAround(element, header);
    if (element.is(WSU_NS, 'Timestamp')) return block === element.parent && block?.is(WSSE_NS, 'Security') === true;
    if (block === undefined || block === element) return block === element;
    if (element.is(WSSE11_NS, 'EncryptedHeader')) return false;
    if (block.is(WSSE_NS, 'Security')) return isOfSecurity(element);
    // A part of a header block, unless that is no real block, or the part is known to belong elsewhere or has a double.
    const isKnown = isAddressingBlock(element) || element.is(WSSE11_NS, 'SignatureConfirmation');
    if (block.name.namespace === '' || isKnown || unsignedNames.has(expandedName(element.name))) return false;
    if (trustsHeaders || ['', block.name.namespace].includes(element.name.namespace)) return true;
    throw rearranged(
      `a signed part stands at ${quote(element.location())}, in a block of another namespace. If the server signs it there, pass allowUnsigned: ['headers'] to verify()`,
    );
  };
  for (const element of signed) {
    if (isWithin(element.parent, signed) || isInPlace(element)) continue;
    throw rearranged(`a signed part stands at ${quote(element.location())}, where it does not belong`);
  }
}

/** Whether the element is one of these, or inside one. */
export function isWithin(element: XmlElement | undefined, others: ReadonlySet<XmlElement>): boolean {
  for (let level = element; level; level = level.parent) if (others.has(level)) return true;
  return false;
}

/** The header block that an element is, or is in. */
function blockAround(element: XmlElement, header: XmlElement | undefined): XmlElement | undefined {
  let level: XmlElement | undefined = element;
  while (level && level.parent !== header) level = level.parent;
  return header && level;
}

function isOfSecurity({ name }: XmlElement): boolean {
  return OF_SECURITY.some((start) => name.namespace.startsWith(start));
}
