import { createHash } from 'node:crypto';
import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { tokenOf } from '../../messages/credentials/challenges.js';
import { authenticateMessage, NEGOTIATE_MESSAGE, uint32, type WindowsLogin } from '../../messages/credentials/ntlm.js';
import { transportError } from '../../messages/failures.js';
import { isStreamed } from '../../messages/message.js';
import type { HeldConnection, WireResponse } from '../../messages/wire.js';
import { type Handshake, onOwnConnection, requireRepeatable, sendWith } from './handshake.js';

const OPENING = `NTLM ${NEGOTIATE_MESSAGE.toString('base64')}`;

/** The identifiers, in DER, of the RSA and ECDSA signatures whose hash is stronger than SHA-256. */
const STRONGER_SIGNATURES = [
  ['sha384', '06092a864886f70d01010c'],
  ['sha384', '06082a8648ce3d040303'],
  ['sha512', '06092a864886f70d01010d'],
  ['sha512', '06082a8648ce3d040304'],
] as const;

/** NTLMv2. The server authenticates the connection, so each connection shakes hands once and serves one user. */
export function ntlm(handshake: Handshake, login: WindowsLogin): Promise<WireResponse> {
  requireRepeatable(handshake, 'NTLM');
  const owner = ['ntlm', login.domain, login.username, login.password, login.workstation];
  return onOwnConnection(handshake, owner, async (pinned) => {
    const connection = pinned.request.connection as HeldConnection;
    if (connection.authenticated) {
      const response = await sendWith(pinned);
      if (response.status !== 401) return response;
    }
    // A server's limit on requests per connection can fall in the middle of one handshake, but not of two.
    const response = (await shakeHands(pinned, login)) ?? (await shakeHands(pinned, login));
    if (response) return response;
    const problem = 'the connection closed in the middle of the NTLM handshake. The server must allow keep-alive.';
    throw transportError(handshake.attempt.call, 'NTLM_CONNECTION_CLOSED', problem);
  });
}

/** Gives `undefined` if the connection did not last. */
async function shakeHands(handshake: Handshake, login: WindowsLogin): Promise<WireResponse | undefined> {
  const { request, attempt } = handshake;
  const connection = request.connection as HeldConnection;
  connection.authenticated = false;
  // A challenge that comes during an upload costs the connection, so an upload opens with a HEAD.
  const uploads = isStreamed(request.body);
  const opening = await (uploads ? openWithHead(handshake) : sendWith(handshake, OPENING));
  const challenge = opening.status === 401 ? tokenOf(opening, 'ntlm') : undefined;
  if (challenge === undefined) return uploads ? sendWith(handshake) : opening;

  const { socket } = connection;
  if (socket?.destroyed) return undefined;
  let answer: Buffer;
  try {
    const circumstances = { service: `HTTP/${request.target.hostname}`, channelBinding: channelBindingOf(socket) };
    answer = authenticateMessage(Buffer.from(challenge, 'base64'), login, circumstances);
  } catch (cause) {
    throw transportError(attempt.call, 'BAD_RESPONSE', "the server's NTLM challenge is malformed.", cause);
  }
  const response = await sendWith(handshake, `NTLM ${answer.toString('base64')}`);
  if (response.status === 401 && connection.socket !== socket) return undefined;
  connection.authenticated = response.status !== 401;
  return response;
}

async function openWithHead(handshake: Handshake): Promise<WireResponse> {
  const { 'content-length': _, ...headers } = handshake.request.headers;
  const request = { ...handshake.request, method: 'HEAD', headers, body: undefined };
  const response = await sendWith({ ...handshake, request }, OPENING);
  // A HEAD has no body, but a streamed response holds its connection until it is read.
  await response.source?.read();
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
