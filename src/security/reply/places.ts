import type { SecurityError } from '../../common/errors.js';
import { isAddressingBlock } from '../../soap/addressing.js';
import { EnvelopeEditor } from '../../soap/envelope-editor.js';
import type { EnvelopeParts } from '../../soap/parts.js';
import type { IncomingSoapMessage } from '../../soap/plugin.js';
import { versionOf } from '../../soap/versions.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { expandedName } from '../../xml/values/names.js';
import { WSSE_NS, WSSE11_NS, WSU_NS, XENC_NS } from '../standards/namespaces.js';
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
/** The attributes of SOAP that only a header block can have. */
const OF_BLOCKS = /^(?:mustUnderstand|actor|role|relay)$/;

/** A signature says nothing of where its parts stand, so one that was moved aside would still match. */
export function checkPlaces(
  { header, body }: EnvelopeParts,
  signed: ReadonlySet<XmlElement>,
  message: IncomingSoapMessage,
  trustsHeaders: boolean,
): void {
  const blocks = header?.elements() ?? [];
  const unsignedNames = new Set(blocks.filter((block) => !signed.has(block)).map(({ name }) => expandedName(name)));
  const isKnownBlock = blockTest(message);
  const isInPlace = (element: XmlElement): boolean => {
    if (element.is(body.name.namespace, 'Body')) return element === body;
    const block = blockAround(element, header);
    const isToken = block === element.parent && block?.is(WSSE_NS, 'Security') === true;
    if (isJudgedToken(element)) return isToken;
    if (block === undefined || block === element) return block === element;
    if (element.is(WSSE11_NS, 'EncryptedHeader') || element.is(WSSE_NS, 'Security')) return false;
    if (block.is(WSSE_NS, 'Security')) return element.is(XENC_NS, 'EncryptedData') ? isToken : isOfSecurity(element);
    // A part of a header block, unless that is no real block, or the part is known to belong elsewhere or has a double.
    if (block.name.namespace === '' || isAddressingBlock(element) || unsignedNames.has(expandedName(element.name)))
      return false;
    if (trustsHeaders) return true;
    const isAtHome = ['', block.name.namespace].includes(element.name.namespace);
    if (isAtHome && !isOfSecurity(element) && !isKnownBlock(element)) return true;
    throw doubtful(element, isAtHome ? 'though it belongs outside that block' : 'in a block of another namespace');
  };
  for (const element of signed) {
    if (isWithin(element.parent, signed) || isInPlace(element)) continue;
    throw misplaced(element);
  }
}

/** Ciphertext fits both in and beside the Security header, so only its plain text shows whether it was moved. */
export function checkDecryptedPlaces(
  blocks: readonly XmlElement[],
  tokens: readonly XmlElement[],
  trustsHeaders: boolean,
): void {
  const moved = blocks.find(isJudgedToken);
  if (moved) throw misplaced(moved);
  const stranger = tokens.find((token) => !isOfSecurity(token));
  if (stranger && !trustsHeaders) throw doubtful(stranger, 'though it is no security token');
}

function doubtful(element: XmlElement, doubt: string): SecurityError {
  return rearranged(
    `a signed part stands at ${quote(element.location())}, ${doubt}. If the server signs it there, pass allowUnsigned: ['headers'] to verify()`,
  );
}

function misplaced(element: XmlElement): SecurityError {
  return rearranged(`a signed part stands at ${quote(element.location())}, where it does not belong`);
}

function isJudgedToken(element: XmlElement): boolean {
  return element.is(WSU_NS, 'Timestamp') || element.is(WSSE11_NS, 'SignatureConfirmation');
}

/** Tells the elements that are header blocks by their own attributes, by the WSDL, or because the request had one. */
function blockTest({ outgoing, settings }: IncomingSoapMessage): (element: XmlElement) => boolean {
  let sent: Set<string> | undefined;
  return ({ name, attributes }) => {
    if (attributes.some(({ name }) => versionOf(name.namespace) && OF_BLOCKS.test(name.localName))) return true;
    if (settings.declaresBlock?.(name)) return true;
    sent ??= new Set(
      outgoing && new EnvelopeEditor(outgoing.plainXml ?? outgoing.xml).blocks.map((block) => expandedName(block.name)),
    );
    return sent.has(expandedName(name));
  };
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
