import { VERSIONS } from '../../soap/versions.js';
import { XML_NS, XOP_NS, XSD_NS } from '../../xml/values/namespaces.js';

export const WSDL_NS = 'http://schemas.xmlsoap.org/wsdl/';

const binary = (name: string): string =>
  `<complexType name="${name}"><simpleContent><extension base="${name}"><attribute ref="t:contentType"/></extension></simpleContent></complexType>`;
const attributes = (...names: string[]): string =>
  names.map((name) => `<attribute name="${name}" type="string"/>`).join('');
const XMLMIME = attributes('contentType', 'expectedContentTypes') + binary('base64Binary') + binary('hexBinary');

/** What the codec needs of the standard schemas. Those of XML Schema and SOAP encoding are built into it. */
const DEFINITIONS: ReadonlyMap<string, string> = new Map([
  [XSD_NS, ''],
  [WSDL_NS, ''],
  [VERSIONS['1.1'].encoding, ''],
  [VERSIONS['1.2'].encoding, ''],
  [
    XML_NS,
    `${attributes('lang', 'space', 'base', 'id')}<attributeGroup name="specialAttrs"><attribute ref="xml:base"/>` +
      '<attribute ref="xml:lang"/><attribute ref="xml:space"/><attribute ref="xml:id"/></attributeGroup>',
  ],
  ['http://www.w3.org/2005/05/xmlmime', XMLMIME],
  ['http://www.w3.org/2004/11/xmlmime', XMLMIME],
  [
    XOP_NS,
    '<element name="Include" type="t:Include"/>' +
      '<complexType name="Include"><attribute name="href" type="anyURI" use="required"/></complexType>',
  ],
  ['http://ws-i.org/profiles/basic/1.1/xsd', '<simpleType name="swaRef"><restriction base="anyURI"/></simpleType>'],
]);

export function isKnownNamespace(namespace: string | undefined): boolean {
  return namespace !== undefined && DEFINITIONS.has(namespace);
}

/** The standard schemas that define anything, as text. */
export function knownSchemas(): string[] {
  return [...DEFINITIONS]
    .filter(([, definitions]) => definitions !== '')
    .map(([namespace, definitions]) => {
      const prefix = namespace === XML_NS ? '' : ` xmlns:t="${namespace}"`;
      return `<schema xmlns="${XSD_NS}"${prefix} targetNamespace="${namespace}">${definitions}</schema>`;
    });
}
