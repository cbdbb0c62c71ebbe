import { constants, publicEncrypt, type X509Certificate } from 'node:crypto';
import { OutElement } from '../../xml/write/element.js';
import { DIGEST_METHODS } from '../standards/algorithms.js';
import { KEY_TRANSPORTS, type KeyTransport } from '../standards/ciphers.js';
import { DS_NS, XENC_NS, XENC11_NS } from '../standards/namespaces.js';

/** An `xenc:EncryptedKey`: the cipher's key, which only the holder of the certificate can read. */
export function createEncryptedKey(
  key: Uint8Array,
  { publicKey }: X509Certificate,
  transport: KeyTransport,
  tokenReference: OutElement,
): OutElement {
  const method = new OutElement('xenc:EncryptionMethod').set('Algorithm', KEY_TRANSPORTS[transport]);
  const oaepHash = transport === 'rsa-oaep-sha256' ? 'sha256' : 'sha1';
  if (oaepHash === 'sha256') {
    method.children.push(
      new OutElement('ds:DigestMethod').set('Algorithm', DIGEST_METHODS.sha256),
      new OutElement('xenc11:MGF').set('xmlns:xenc11', XENC11_NS).set('Algorithm', `${XENC11_NS}mgf1sha256`),
    );
  }
  const how = transport === 'rsa-1_5' ? { padding: constants.RSA_PKCS1_PADDING } : { oaepHash };
  const value = publicEncrypt({ key: publicKey, ...how }, key).toString('base64');
  return encryptedElement('xenc:EncryptedKey', method, tokenReference, value);
}

/** What EncryptedKey and EncryptedData have in common. */
export function encryptedElement(
  name: string,
  method: OutElement,
  tokenReference: OutElement,
  value: string | OutElement,
): OutElement {
  const data = new OutElement('xenc:CipherData', [new OutElement('xenc:CipherValue', [value])]);
  return new OutElement(name, [method, new OutElement('ds:KeyInfo', [tokenReference]), data])
    .set('xmlns:xenc', XENC_NS)
    .set('xmlns:ds', DS_NS);
}

export function referenceList(ids: readonly string[]): OutElement {
  const references = ids.map((id) => new OutElement('xenc:DataReference').set('URI', `#${id}`));
  return new OutElement('xenc:ReferenceList', references).set('xmlns:xenc', XENC_NS);
}
