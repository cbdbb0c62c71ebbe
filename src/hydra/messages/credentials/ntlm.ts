import { createHmac, randomBytes } from 'node:crypto';
import type { Login } from './basic.js';
import type { Scheme } from './challenges.js';
import { md4 } from './md4.js';

// The three messages of NTLMv2, as Microsoft's specification MS-NLMP lays them out.

export interface WindowsLogin extends Login {
  readonly domain?: string | undefined;
  readonly workstation?: string | undefined;
}

/** What an answer depends on besides the login and the challenge. Tests fix the last two. */
export interface Circumstances {
  /** Such as `HTTP/erp.example.com`. */
  readonly service?: string | undefined;
  /** The hash that ties the answer to the server's TLS certificate. */
  readonly channelBinding?: Buffer | undefined;
  readonly clientNonce?: Buffer;
  /** Milliseconds since 1970, used when the server gives no time. */
  readonly now?: number;
}

const SIGNATURE = Buffer.from('NTLMSSP\0', 'latin1');
const UNICODE = 0x1;
const TARGET_INFO = 0x800000;
const VERSION = 0x2000000;
/** With these: OEM text, request target, NTLM, always sign, extended session security, 128 and 56 bits. */
const FLAGS = (UNICODE | VERSION | 0x2 | 0x4 | 0x200 | 0x8000 | 0x80000 | 0x20000000 | 0x80000000) >>> 0;
const VERSION_FIELD = Buffer.from([10, 0, 0, 0, 0, 0, 0, 15]);
const PAIR = { end: 0, flags: 6, timestamp: 7, service: 9, channelBinding: 10 };
const HAS_INTEGRITY_CODE = 0x2;
const INTEGRITY_CODE_AT = 72;
const PAYLOAD_AT = 88;
const MILLISECONDS_FROM_1601_TO_1970 = 11_644_473_600_000;

export const NEGOTIATE_MESSAGE = Buffer.concat([SIGNATURE, uint32(1), uint32(FLAGS), Buffer.alloc(16), VERSION_FIELD]);

/** Answers the server's challenge. Throws a `RangeError` if that is malformed. */
export function authenticateMessage(challenge: Buffer, login: WindowsLogin, circumstances: Circumstances): Buffer {
  const { service, channelBinding, clientNonce = randomBytes(8), now = Date.now() } = circumstances;
  const { flags, serverNonce, pairs } = parseChallenge(challenge);
  const { domain, user } = splitLogin(login);
  const serverTime = pairs.get(PAIR.timestamp);
  // A server that gives its time expects the whole handshake to be signed.
  if (serverTime) pairs.set(PAIR.flags, uint32((pairs.get(PAIR.flags)?.readUInt32LE() ?? 0) | HAS_INTEGRITY_CODE));
  if (service) pairs.set(PAIR.service, utf16(service));
  if (channelBinding) pairs.set(PAIR.channelBinding, channelBinding);

  const key = hmac(md4(utf16(login.password)), utf16(upperCase(user) + domain));
  const time = serverTime ?? fileTime(now);
  const blob = Buffer.concat([uint32(0x0101), uint32(0), time, clientNonce, uint32(0), writePairs(pairs), uint32(0)]);
  const proof = hmac(key, serverNonce, blob);
  const lanManager = serverTime ? Buffer.alloc(24) : Buffer.concat([hmac(key, serverNonce, clientNonce), clientNonce]);

  const names = [domain, user, login.workstation ?? ''].map((name) =>
    Buffer.from(name, flags & UNICODE ? 'utf16le' : 'latin1'),
  );
  const payload = [lanManager, Buffer.concat([proof, blob]), ...names, Buffer.alloc(0)];
  let offset = PAYLOAD_AT;
  const pointers = payload.flatMap(({ length }) => {
    offset += length;
    return [uint16(length), uint16(length), uint32(offset - length)];
  });
  const agreed = uint32((flags & (FLAGS | TARGET_INFO)) | VERSION);
  const message = Buffer.concat([
    SIGNATURE,
    uint32(3),
    ...pointers,
    agreed,
    VERSION_FIELD,
    Buffer.alloc(16),
    ...payload,
  ]);
  if (serverTime) hmac(hmac(key, proof), NEGOTIATE_MESSAGE, challenge, message).copy(message, INTEGRITY_CODE_AT);
  return message;
}

function parseChallenge(message: Buffer): { flags: number; serverNonce: Buffer; pairs: Map<number, Buffer> } {
  if (!slice(message, 0, 8).equals(SIGNATURE) || message.readUInt32LE(8) !== 2) throw new RangeError('Not a challenge');
  const flags = message.readUInt32LE(20);
  const info = flags & TARGET_INFO ? slice(message, message.readUInt32LE(44), message.readUInt16LE(40)) : undefined;
  const pairs = new Map<number, Buffer>();
  for (let at = 0; info && at < info.length && info.readUInt16LE(at) !== PAIR.end; ) {
    const value = slice(info, at + 4, info.readUInt16LE(at + 2));
    pairs.set(info.readUInt16LE(at), value);
    at += 4 + value.length;
  }
  return { flags, serverNonce: slice(message, 24, 8), pairs };
}

function slice(bytes: Buffer, start: number, length: number): Buffer {
  if (start + length > bytes.length) throw new RangeError('A field runs past the end');
  return bytes.subarray(start, start + length);
}

function writePairs(pairs: Map<number, Buffer>): Buffer {
  return Buffer.concat([...[...pairs].flatMap(([id, value]) => [uint16(id), uint16(value.length), value]), uint32(0)]);
}

/** A name of the form `user@domain` goes as it is, with no domain beside it. */
function splitLogin({ username, domain }: WindowsLogin): { domain: string; user: string } {
  const separator = username.indexOf('\\');
  return { domain: domain ?? username.slice(0, Math.max(separator, 0)), user: username.slice(separator + 1) };
}

/** Windows changes case letter by letter, so `ß` stays as it is. */
function upperCase(text: string): string {
  return [...text].map((letter) => (letter.toUpperCase().length === 1 ? letter.toUpperCase() : letter)).join('');
}

function fileTime(milliseconds: number): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(BigInt(milliseconds + MILLISECONDS_FROM_1601_TO_1970) * 10_000n);
  return bytes;
}

function hmac(key: Buffer, ...parts: Buffer[]): Buffer {
  return createHmac('md5', key).update(Buffer.concat(parts)).digest();
}

function utf16(text: string): Buffer {
  return Buffer.from(text, 'utf16le');
}

function uint16(value: number): Buffer {
  return uint32(value).subarray(0, 2);
}

/** A message as a header's value. Windows also takes NTLM under the name Negotiate (RFC 4559). */
export function ntlmCredentials(scheme: Scheme, message: Buffer): string {
  return `${scheme === 'negotiate' ? 'Negotiate' : 'NTLM'} ${message.toString('base64')}`;
}

export function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value >>> 0);
  return bytes;
}
