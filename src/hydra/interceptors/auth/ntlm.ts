import { createHash } from 'node:crypto';
import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { ValidationError } from '../../../common/errors.js';
import { challengesOf, type Scheme, tokenOf } from '../../messages/credentials/challenges.js';
import {
  authenticateMessage,
  NEGOTIATE_MESSAGE,
  ntlmCredentials,
  uint32,
  type WindowsLogin,
} from '../../messages/credentials/ntlm.js';
import { transportError } from '../../messages/failures.js';
import { type HeldConnection, isUpload, probe, type WireRequest, type WireResponse } from '../../messages/wire.js';
import { type Handshake, onOwnConnection, requireRepeatable, sendWith } from './handshake.js';

/** The identifiers, in DER, of the RSA and ECDSA signatures whose hash is stronger than SHA-256. */
const STRONGER_SIGNATURES = [
  ['sha384', '06092a864886f70d01010c'],
  ['sha384', '06082a8648ce3d040303'],
  ['sha512', '06092a864886f70d01010d'],
  ['sha512', '06082a8648ce3d040304'],
] as const;

/**
 * NTLMv2. The server authenticates the connection, so each connection shakes hands once and serves one user.
 * @param name The scheme under which to begin. Default: the one that the server took last.
 */
export function ntlm(handshake: Handshake, login: WindowsLogin, name?: Scheme): Promise<WireResponse> {
  requireRepeatable(handshake, 'NTLM');
  const { ntlmNames } = handshake.learned;
  const { origin } = handshake.request.target;
  const owner = ['ntlm', login.domain, login.username, login.password, login.workstation];
  return onOwnConnection(handshake, owner, async (pinned) => {
    const { connection } = pinned.request;
    if (connection === undefined) {
      const problem = "cannot be used with NTLM, since it would lend one user's connection to another";
      throw new ValidationError(problem, { path: 'dispatcher' });
    }
    if (connection.authenticated) {
      const response = await sendWith(pinned);
      if (response.status !== 401) return response;
    }
    // A server's limit on requests per connection can fall in the middle of one handshake, but not of two.
    const shake = () => shakeHands(pinned, login, name ?? ntlmNames.get(origin) ?? 'ntlm');
    const response = (await shake()) ?? (await shake());
    if (response) return response;
    const problem = 'the connection closed in the middle of the NTLM handshake. The server must allow keep-alive.';
    throw transportError(handshake.attempt.call, 'NTLM_CONNECTION_CLOSED', problem);
  });
}

/** Gives `undefined` if the connection did not last. */
async function shakeHands(
  handshake: Handshake,
  login: WindowsLogin,
  name: Scheme,
  mayRename = true,
): Promise<WireResponse | undefined> {
  const { request, attempt, learned } = handshake;
  const connection = request.connection as HeldConnection;
  connection.authenticated = false;
  const open = (leg: WireRequest) => sendWith({ ...handshake, request: leg }, ntlmCredentials(name, NEGOTIATE_MESSAGE));
  const opening = await (isUpload(request) ? probe(request, open) : open(request));
  if (opening.status !== 401) return isUpload(request) ? sendWith(handshake) : opening;
  const challenge = Buffer.from(tokenOf(opening, name) ?? '', 'base64');
  // Under Negotiate, a server that knows only Kerberos answers with a token of its own.
  if (challenge.length === 0 || (name === 'negotiate' && !challenge.includes('NTLMSSP'))) {
    const other = name === 'ntlm' ? 'negotiate' : 'ntlm';
    const offered = challengesOf(opening).map(({ scheme }) => scheme);
    if (mayRename && offered.includes(other) && !offered.includes(name))
      return shakeHands(handshake, login, other, false);
    return isUpload(request) ? sendWith(handshake) : opening;
  }

  const { socket } = connection;
  if (socket?.destroyed) return undefined;
  let answer: Buffer;
  try {
    const circumstances = { service: `HTTP/${request.target.hostname}`, channelBinding: channelBindingOf(socket) };
    answer = authenticateMessage(challenge.subarray(Math.max(challenge.indexOf('NTLMSSP'), 0)), login, circumstances);
  } catch (cause) {
    throw transportError(attempt.call, 'BAD_RESPONSE', "the server's NTLM challenge is malformed.", cause);
  }
  learned.ntlmNames.set(request.target.origin, name);
  const response = await sendWith(handshake, ntlmCredentials(name, answer));
  if (response.status === 401 && connection.socket !== socket) return undefined;
  connection.authenticated = response.status !== 401;
  return response;
}

/** The `tls-server-end-point` binding of RFC 5929, which servers with Extended Protection demand. */
function channelBindingOf(socket: Socket | undefined): Buffer | undefined {
  const certificate = socket instanceof TLSSocket ? socket.getPeerCertificate().raw : undefined;
  if (certificate === undefined) return undefined;
  const [hash = 'sha256'] = STRONGER_SIGNATURES.find(([, id]) => certificate.includes(id, 0, 'hex')) ?? [];
  const data = Buffer.concat([Buffer.from('tls-server-end-point:'), createHash(hash).update(certificate).digest()]);
  return createHash('md5').update(Buffer.alloc(16)).update(uint32(data.length)).update(data).digest();
}
