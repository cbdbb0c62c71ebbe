import { SecurityError } from '../common/errors.js';
import type { XmlElement } from '../xml/tree/tree.js';
import type { QName } from '../xml/values/names.js';
import { childrenThat, type ElementTest, named, outermost } from './find.js';

export const WSSE_NS = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd';
export const WSSE11_NS = 'http://docs.oasis-open.org/wss/oasis-wss-wssecurity-secext-1.1.xsd';
export const XENC_NS = 'http://www.w3.org/2001/04/xmlenc#';

const isSecurity = named(WSSE_NS, 'Security');

/** Whether an element stands in the place of something that was encrypted. */
export function isEncrypted({ namespace, localName }: QName): boolean {
  return namespace === XENC_NS
    ? localName === 'EncryptedData'
    : namespace === WSSE11_NS && localName === 'EncryptedHeader';
}

/** The children of the Security headers, or those of them that pass. */
export function tokensIn(header: XmlElement | undefined, test: ElementTest = () => true): XmlElement[] {
  return childrenThat(header, isSecurity).flatMap((block) => childrenThat(block, test));
}

/** The Ids of the encrypted parts that an EncryptedKey or a ReferenceList names. */
export function listedIds(token: XmlElement): string[] {
  const list = token.is(XENC_NS, 'EncryptedKey') ? token.child(XENC_NS, 'ReferenceList') : token;
  if (!list?.is(XENC_NS, 'ReferenceList')) return [];
  return list.elements().map((reference) => reference.attribute('URI')?.replace(/^#/, '') ?? '');
}

/** The Ids that a list may know an encrypted part by. */
export function idsOf(part: XmlElement): string[] {
  const data = part.child(XENC_NS, 'EncryptedData');
  const own = part.attributes.filter(({ name }) => name.localName === 'Id').map(({ value }) => value);
  return data ? [...own, ...idsOf(data)] : own;
}

/**
 * Refuses a reply that is still encrypted, which would read as if it were empty. Deep in the Body, an EncryptedData
 * that no Security header lists is the application's own data.
 */
export function refuseEncrypted(header: XmlElement | undefined, body: XmlElement): void {
  if (childrenThat(body, isEncrypted).length > 0) throw stillEncrypted();
  const listed = header && listedBeyondSecurity(header);
  if (!listed?.size) return;
  const parts = [header, body].flatMap((section) => outermost(section, isEncrypted));
  if (parts.some((part) => idsOf(part).some((id) => listed.has(id)))) throw stillEncrypted();
}

/** The same for a reply that is streamed, before its Body is read. */
export function refuseEncryptedHeader(header: XmlElement | undefined): void {
  if (listedBeyondSecurity(header).size > 0) throw stillEncrypted();
}

export function stillEncrypted(): SecurityError {
  return new SecurityError(
    "The reply is encrypted. Add decrypt({ privateKey }) from 'soap-hydra/security' to the plugins.",
  );
}

/** Throws for what shows in the Header itself. An encrypted token is no loss, unless it stands for an attachment. */
function listedBeyondSecurity(header: XmlElement | undefined): Set<string> {
  const tokens = tokensIn(header, ({ namespace }) => namespace === XENC_NS);
  const hidesAttachment = (token: XmlElement): unknown =>
    token.child(XENC_NS, 'CipherData')?.child(XENC_NS, 'CipherReference');
  if (childrenThat(header, isEncrypted).length > 0 || tokens.some(hidesAttachment)) throw stillEncrypted();
  const listed = new Set(tokens.flatMap(listedIds));
  for (const id of tokensIn(header, isEncrypted).flatMap(idsOf)) listed.delete(id);
  return listed;
}
