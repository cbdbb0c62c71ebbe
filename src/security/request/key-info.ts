import { createHash, type X509Certificate } from 'node:crypto';
import { OutElement } from '../../xml/write/element.js';
import { BASE64_BINARY, THUMBPRINT_SHA1, X509_V3 } from '../standards/namespaces.js';

/** How a signature tells the server which certificate made it. Only `'binarySecurityToken'` sends the certificate. */
export type KeyReference = 'binarySecurityToken' | 'issuerSerial' | 'thumbprint';

export const KEY_REFERENCES: readonly KeyReference[] = ['binarySecurityToken', 'issuerSerial', 'thumbprint'];

export function binarySecurityToken(certificate: X509Certificate, id: string): OutElement {
  return new OutElement('wsse:BinarySecurityToken', [certificate.raw.toString('base64')])
    .set('EncodingType', BASE64_BINARY)
    .set('ValueType', X509_V3)
    .set('wsu:Id', id);
}

export function keyInfo(kind: KeyReference, certificate: X509Certificate, tokenId: string): OutElement {
  const reference =
    kind === 'binarySecurityToken'
      ? new OutElement('wsse:Reference').set('URI', `#${tokenId}`).set('ValueType', X509_V3)
      : (kind === 'thumbprint' ? thumbprint : issuerSerial)(certificate);
  return new OutElement('ds:KeyInfo', [new OutElement('wsse:SecurityTokenReference', [reference])]);
}

/** The profile fixes SHA-1 here. It only names the certificate, and protects nothing. */
function thumbprint({ raw }: X509Certificate): OutElement {
  return new OutElement('wsse:KeyIdentifier', [createHash('sha1').update(raw).digest('base64')])
    .set('EncodingType', BASE64_BINARY)
    .set('ValueType', THUMBPRINT_SHA1);
}

function issuerSerial({ issuer, serialNumber }: X509Certificate): OutElement {
  // Node gives the name's parts escaped, one to a line, and in the reverse of RFC 4514's order.
  const name = issuer.split('\n').reverse().join(',').replaceAll(' + ', '+');
  const serial = serialNumber.replace(/[0-9A-F]+/i, (hex) => BigInt(`0x${hex}`).toString());
  return new OutElement('ds:X509Data', [
    new OutElement('ds:X509IssuerSerial', [
      new OutElement('ds:X509IssuerName', [name]),
      new OutElement('ds:X509SerialNumber', [serial]),
    ]),
  ]);
}
