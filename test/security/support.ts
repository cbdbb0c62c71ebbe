import { createCipheriv, publicEncrypt, randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Hydra, SoapService } from 'soap-hydra';
import { onTestFinished } from 'vitest';
import { SignedXml } from 'xml-crypto';
import { serve } from '../support/server.js';

export const SOAP = {
  '1.1': 'http://schemas.xmlsoap.org/soap/envelope/',
  '1.2': 'http://www.w3.org/2003/05/soap-envelope',
};
export const WSSE = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd';
export const WSU = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utility-1.0.xsd';
export const WSA = 'http://www.w3.org/2005/08/addressing';
export const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';
/** Text that XML parsers and canonicalizers get wrong. */
export const AWKWARD = 'Grüße 日本 😀 a\rb\r\nc\u0085d\u2028e\t& < > " \' ]]> &amp;';
export const AWKWARD_XML = 'Grüße 日本 😀 a&#13;b&#13;\nc\u0085d\u2028e\t&amp; &lt; > " \' ]]&gt; &amp;amp;';

export const keyFile = (name: string) => fileURLToPath(new URL(`../../fixtures/security/${name}`, import.meta.url));
const keysOf = (name: string) => ({
  privateKey: readFileSync(keyFile(`${name}.key`), 'utf8'),
  certificate: readFileSync(keyFile(`${name}.crt`), 'utf8'),
});
export const [client, server, authority, elliptic] = ['client', 'server', 'ca', 'elliptic'].map(keysOf);

/** A service with a hydra of its own. */
export function shop(options = {}) {
  const hydra = new Hydra();
  onTestFinished(() => hydra.close());
  return new SoapService({ endpoint: 'http://127.0.0.1:9/shop', namespace: 'urn:shop', hydra, ...options });
}

/** A service whose server gives `answer(request, number)`: XML, or `{ status, type, body }`. */
export async function shopWith(answer, options = {}) {
  const { url, requests } = await serve((request, response) => {
    const given = typeof answer === 'function' ? answer(request, requests.length) : answer;
    const {
      status = 200,
      type = 'text/xml; charset=utf-8',
      body,
    } = typeof given === 'string' ? { body: given } : given;
    response.writeHead(status, { 'content-type': type }).end(body);
  });
  return { service: shop({ endpoint: url, ...options }), requests, url };
}

/** The text of the first element with this local name. */
export const textOf = (xml: string, name: string) =>
  new RegExp(`<(?:\\w+:)?${name}(?: [^>]*)?>([^<]*)<`).exec(xml)?.[1];

/** The whole first element with this qualified name. */
export const elementOf = (xml: string, name: string) => new RegExp(`<${name}[ >].*?</${name}>`, 's').exec(xml)[0];

export const plainReply = (body = '<Ok xmlns="urn:shop"/>', header = '') =>
  `<s:Envelope xmlns:s="${SOAP['1.1']}">${header && `<s:Header>${header}</s:Header>`}<s:Body>${body}</s:Body></s:Envelope>`;

export const FAULT = '<s:Fault><faultcode>s:Client</faultcode><faultstring>No such account</faultstring></s:Fault>';

export function timestampXml(created = 0, expires = 300_000) {
  const at = (offset: number) => new Date(Date.now() + offset).toISOString();
  return `<u:Timestamp u:Id="ts"><u:Created>${at(created)}</u:Created><u:Expires>${at(expires)}</u:Expires></u:Timestamp>`;
}

/** A reply that is ready to be signed. Its Body has the Id `body`, and its Timestamp `ts`. */
export function draftReply({
  body = '<Balance xmlns="urn:shop"><Amount>100</Amount></Balance>',
  header = '',
  security = timestampXml(),
  version = '1.1',
  root = '',
} = {}) {
  return `<s:Envelope xmlns:s="${SOAP[version]}" xmlns:u="${WSU}"${root}><s:Header>${header}<o:Security xmlns:o="${WSSE}" s:mustUnderstand="1">${security}</o:Security></s:Header><s:Body u:Id="body">${body}</s:Body></s:Envelope>`;
}

/** Signs with xml-crypto's own signer, which the product does not use. */
export function signReply(
  xml = draftReply(),
  {
    ids = ['ts', 'body'],
    keys = server,
    algorithm = 'http://www.w3.org/2001/04/xmldsig-more#rsa-sha256',
    digest = 'http://www.w3.org/2001/04/xmlenc#sha256',
    transforms = [EXCLUSIVE],
  } = {},
) {
  const signer = new SignedXml({
    privateKey: keys.privateKey,
    publicCert: keys.certificate,
    signatureAlgorithm: algorithm,
    canonicalizationAlgorithm: EXCLUSIVE,
  });
  for (const id of ids)
    signer.addReference({ xpath: `//*[@*[local-name()='Id']='${id}']`, transforms, digestAlgorithm: digest });
  signer.computeSignature(xml, { location: { reference: "//*[local-name()='Security']", action: 'append' } });
  return signer.getSignedXml();
}

/** Whether xml-crypto's own verifier accepts the request's signature. */
export function isValid(xml: string, certificate = client.certificate) {
  const checker = new SignedXml({ publicCert: certificate });
  checker.loadSignature(elementOf(xml, 'ds:Signature'));
  return checker.checkSignature(xml);
}

export const include = (id: string) => `<x:Include xmlns:x="http://www.w3.org/2004/08/xop/include" href="cid:${id}"/>`;

export function multipartReply(xml: string, parts: Record<string, string | Uint8Array>) {
  const pieces = Object.entries({ root: xml, ...parts }).flatMap(([id, content]) => [
    `--edge\r\nContent-ID: <${id}>\r\n\r\n`,
    content,
    '\r\n',
  ]);
  const body = Buffer.concat([...pieces, '--edge--'].map((piece) => Buffer.from(piece)));
  return { type: 'multipart/related; boundary=edge; start="<root>"', body };
}

export const XENC = 'http://www.w3.org/2001/04/xmlenc#';
export const WSSE11 = 'http://docs.oasis-open.org/wss/oasis-wss-wssecurity-secext-1.1.xsd';
const DS = 'http://www.w3.org/2000/09/xmldsig#';
const cipherData = (bytes) =>
  `<e:CipherData><e:CipherValue>${Buffer.from(bytes).toString('base64')}</e:CipherValue></e:CipherData>`;

/** Encrypts with node:crypto alone, and pads CBC with filler bytes as Java does. `alter` may change the ciphertext. */
export function sealed(plain, { mode = 'gcm', id = 'data', to = client, alter = (bytes) => bytes } = {}) {
  const [secret, iv] = [randomBytes(32), randomBytes(mode === 'gcm' ? 12 : 16)];
  const cipher = createCipheriv(`aes-256-${mode}`, secret, iv).setAutoPadding(false);
  const padding = 16 - (Buffer.byteLength(plain) % 16);
  const filler = Buffer.from(mode === 'gcm' ? [] : [...Array(padding - 1).fill(0xaa), padding]);
  const blocks = [iv, cipher.update(plain), cipher.update(filler), cipher.final()];
  const bytes = alter(Buffer.concat(mode === 'gcm' ? [...blocks, cipher.getAuthTag()] : blocks));
  const method = mode === 'gcm' ? 'http://www.w3.org/2009/xmlenc11#aes256-gcm' : `${XENC}aes256-cbc`;
  const keyWith = (list) =>
    `<e:EncryptedKey xmlns:e="${XENC}"><e:EncryptionMethod Algorithm="${XENC}rsa-oaep-mgf1p"/>${cipherData(publicEncrypt(to.certificate, secret))}${list}</e:EncryptedKey>`;
  const dataWith = (keyInfo) =>
    `<e:EncryptedData xmlns:e="${XENC}" Id="${id}" Type="${XENC}Content"><e:EncryptionMethod Algorithm="${method}"/>${keyInfo}${cipherData(bytes)}</e:EncryptedData>`;
  return {
    bytes,
    key: keyWith(`<e:ReferenceList><e:DataReference URI="#${id}"/></e:ReferenceList>`),
    data: dataWith(''),
    withOwnKey: dataWith(`<KeyInfo xmlns="${DS}">${keyWith('')}</KeyInfo>`),
  };
}

/** A reply whose Body is encrypted for the client. */
export function encryptedReply(body = '<Balance xmlns="urn:shop"><Amount>100</Amount></Balance>', options = {}) {
  const { key, data } = sealed(body, options);
  return draftReply({ security: key, body: data });
}
