// The types that Apache SOAP added, and that Axis, PHP and SOAP::Lite send whether or not a WSDL defines them.
import type { QName } from '../../xml/values/names.js';
import type { Name, SimpleType } from './model.js';
import type { Prefixes } from './prefixes.js';

const APACHE_NS = 'http://xml.apache.org/xml-soap';
export const APACHE_MAP: QName = { namespace: APACHE_NS, localName: 'Map' };

export function isApacheMap({ namespace, localName }: QName): boolean {
  return localName === 'Map' && namespace === APACHE_NS;
}

/** Whether the values of the type travel only as MIME parts. */
export function isApacheAttachment({ namespace, localName }: QName): boolean {
  return namespace === APACHE_NS && /^(?:DataHandler|Image|Multipart|PlainText|Source|octet-stream)$/.test(localName);
}

/** Whether it is WS-I's type for the address of a MIME part. */
export function isSwaRef({ namespace, localName }: QName): boolean {
  return localName === 'swaRef' && namespace === 'http://ws-i.org/profiles/basic/1.1/xsd';
}

export function apacheType(name: Name, prefixes: Prefixes): SimpleType | undefined {
  return isApacheAttachment(prefixes.expand(name)) ? { kind: 'simple', name, builtin: 'base64Binary' } : undefined;
}
