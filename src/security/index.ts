export { type AddressingOptions, type AddressingVersion, addressing } from '../soap/addressing.js';
export type { DigestAlgorithm, SignatureAlgorithm } from './algorithms.js';
export type { SecurityHeaderOptions } from './header.js';
export type { KeyReference } from './key-info.js';
export type { Pem } from './keys.js';
export { type SignOptions, sign } from './sign.js';
export { type TimestampOptions, timestamp } from './timestamp.js';
export { type UsernameTokenOptions, usernameToken } from './username-token.js';
export { type UnsignedPart, type VerifyOptions, verify } from './verify.js';
