const WSS = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss';

export const WSSE_NS = `${WSS}-wssecurity-secext-1.0.xsd`;
export const WSU_NS = `${WSS}-wssecurity-utility-1.0.xsd`;
export const DS_NS = 'http://www.w3.org/2000/09/xmldsig#';

export const BASE64_BINARY = `${WSS}-soap-message-security-1.0#Base64Binary`;
export const PASSWORD_TEXT = `${WSS}-username-token-profile-1.0#PasswordText`;
export const PASSWORD_DIGEST = `${WSS}-username-token-profile-1.0#PasswordDigest`;
export const X509_V3 = `${WSS}-x509-token-profile-1.0#X509v3`;
export const THUMBPRINT_SHA1 = 'http://docs.oasis-open.org/wss/oasis-wss-soap-message-security-1.1#ThumbprintSHA1';
