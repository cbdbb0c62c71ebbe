import type { Login } from '../../messages/credentials/basic.js';
import { digestCredentials, digestSession, isStale, withNextNonce } from '../../messages/credentials/digest.js';
import type { WireResponse } from '../../messages/wire.js';
import { type Handshake, requireRepeatable, sendWith } from './handshake.js';

const MAX_CHALLENGES = 3;

/** Digest authentication, as in RFC 7616 and its forerunners. `refusal` is a 401 that the caller already has. */
export async function digest(handshake: Handshake, login: Login, refusal?: WireResponse): Promise<WireResponse> {
  requireRepeatable(handshake, 'Digest');
  const { request } = handshake;
  const { sessions } = handshake.learned;
  const key = JSON.stringify([request.target.origin, login.username]);
  let session = refusal ? undefined : sessions.get(key);
  let response = refusal ?? (await sendWith(handshake, session && digestCredentials(session, login, request)));
  for (let round = 0; response.status === 401; round += 1) {
    session = digestSession(response, request);
    const hopeless = round > 0 && !isStale(session);
    if (session === undefined || hopeless || round === MAX_CHALLENGES) {
      sessions.delete(key);
      return response;
    }
    response = await sendWith(handshake, digestCredentials(session, login, request));
  }
  if (session) sessions.set(key, withNextNonce(session, response));
  return response;
}
