import { basicCredentials, type Login } from '../../messages/credentials/basic.js';
import type { WireResponse } from '../../messages/wire.js';
import { type Handshake, sendWith } from './handshake.js';

/** Basic credentials go with the first request, since many old servers never ask for them. */
export function basic(handshake: Handshake, { username, password }: Login): Promise<WireResponse> {
  return sendWith(handshake, basicCredentials(username, password, 'auth'));
}
