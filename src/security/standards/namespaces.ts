const WSS = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss';
const WSS_11 = 'http://docs.oasis-open.org/wss/oasis-wss';

export { WSSE_NS, WSSE11_NS, XENC_NS } from '../../soap/encrypted.js';
export const WSU_NS = `${WSS}-wssecurity-utility-1.0.xsd`;
export const DS_NS = 'http://www.w3.org/2000/09/xmldsig#';
export const XENC11_NS = 'http://www.w3.org/2009/xmlenc11#';

export const BASE64_BINARY = `${WSS}-soap-message-security-1.0#Base64Binary`;
export const STR_TRANSFORM = `${WSS}-soap-message-security-1.0#STR-Transform`;
export const PASSWORD_TEXT = `${WSS}-username-token-profile-1.0#PasswordText`;
export const PASSWORD_DIGEST = `${WSS}-username-token-profile-1.0#PasswordDigest`;
export const X509_V3 = `${WSS}-x509-token-profile-1.0#X509v3`;
export const X509_PKI_PATH = `${WSS}-x509-token-profile-1.0#X509PKIPathv1`;
export const X509_KEY_IDENTIFIER = `${WSS}-x509-token-profile-1.0#X509SubjectKeyIdentifier`;
export const THUMBPRINT_SHA1 = `${WSS_11}-soap-message-security-1.1#ThumbprintSHA1`;
export const ENCRYPTED_KEY = `${WSS_11}-soap-message-security-1.1#EncryptedKey`;
