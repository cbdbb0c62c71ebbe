import { createHash, type X509Certificate } from 'node:crypto';
import { OutElement } from '../../xml/write/element.js';
import { type Chain, issuerName, pkiPath, subjectKeyIdentifier } from '../keys/certificate.js';
import {
  BASE64_BINARY,
  THUMBPRINT_SHA1,
  WSSE11_NS,
  X509_KEY_IDENTIFIER,
  X509_PKI_PATH,
  X509_V3,
} from '../standards/namespaces.js';

/** The usual ways to tell the server which certificate is meant. Only `'binarySecurityToken'` sends it. */
export type KeyReference = 'binarySecurityToken' | 'issuerSerial' | 'thumbprint';

/** All the ways. `'pkiPath'` sends the certificate with its chain, and `'certificate'` inside the reference. */
export type CertificateReference = KeyReference | 'pkiPath' | 'certificate' | 'subjectKeyIdentifier';

/** A certificate as a message mentions it. */
export interface CertificateMention {
  /** The BinarySecurityToken, where one is sent. */
  readonly token?: OutElement;
  /** The SecurityTokenReference. */
  readonly reference: OutElement;
}

const MENTIONS: Readonly<Record<CertificateReference, (chain: Chain, tokenId: string) => CertificateMention>> = {
  binarySecurityToken: ([{ raw }], id) => asToken(X509_V3, raw, id),
  pkiPath(chain, id) {
    const mention = asToken(X509_PKI_PATH, pkiPath(chain), id);
    withTokenType(mention.reference, X509_PKI_PATH);
    return mention;
  },
  certificate: ([{ raw }]) => byIdentifier(X509_V3, raw),
  issuerSerial: ([certificate]) => ({ reference: tokenReference(issuerSerial(certificate)) }),
  // The profile fixes SHA-1 here. It only names the certificate, and protects nothing.
  thumbprint: ([{ raw }]) => byIdentifier(THUMBPRINT_SHA1, createHash('sha1').update(raw).digest()),
  subjectKeyIdentifier: ([certificate]) => byIdentifier(X509_KEY_IDENTIFIER, subjectKeyIdentifier(certificate)),
};

export const KEY_REFERENCES = Object.keys(MENTIONS) as CertificateReference[];

export function mention(kind: CertificateReference, chain: Chain, tokenId: string): CertificateMention {
  return MENTIONS[kind](chain, tokenId);
}

/** A SecurityTokenReference to the element with this Id. */
export function referenceTo(id: string, valueType?: string): OutElement {
  const link = new OutElement('wsse:Reference').set('URI', `#${id}`);
  return tokenReference(valueType ? link.set('ValueType', valueType) : link);
}

export function withTokenType(reference: OutElement, type: string): OutElement {
  return reference.set('xmlns:wsse11', WSSE11_NS).set('wsse11:TokenType', type);
}

function tokenReference(content: OutElement): OutElement {
  return new OutElement('wsse:SecurityTokenReference', [content]);
}

function asToken(type: string, bytes: Buffer, id: string): CertificateMention {
  return { token: binary('wsse:BinarySecurityToken', type, bytes).set('wsu:Id', id), reference: referenceTo(id, type) };
}

function byIdentifier(type: string, bytes: Buffer): CertificateMention {
  return { reference: tokenReference(binary('wsse:KeyIdentifier', type, bytes)) };
}

function binary(name: string, type: string, bytes: Buffer): OutElement {
  return new OutElement(name, [bytes.toString('base64')]).set('EncodingType', BASE64_BINARY).set('ValueType', type);
}

function issuerSerial(certificate: X509Certificate): OutElement {
  const serial = certificate.serialNumber.replace(/[0-9A-F]+/i, (hex) => BigInt(`0x${hex}`).toString());
  return new OutElement('ds:X509Data', [
    new OutElement('ds:X509IssuerSerial', [
      new OutElement('ds:X509IssuerName', [issuerName(certificate)]),
      new OutElement('ds:X509SerialNumber', [serial]),
    ]),
  ]);
}
