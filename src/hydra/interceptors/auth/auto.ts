import { challengesOf } from '../../messages/credentials/challenges.js';
import { digestSession } from '../../messages/credentials/digest.js';
import type { WireResponse } from '../../messages/wire.js';
import type { AutoAuth } from '../../options/auth.js';
import { basic } from './basic.js';
import { digest } from './digest.js';
import { type Choice, type Handshake, requireRepeatable, sendWith } from './handshake.js';
import { KerberosUnavailable, negotiate } from './negotiate.js';
import { ntlm } from './ntlm.js';

const STRONGEST_FIRST: readonly Choice[] = ['negotiate', 'ntlm', 'ntlm under negotiate', 'digest', 'basic'];

/** Asks the server what it offers and uses the strongest scheme that can work, which it then remembers. */
export async function auto(handshake: Handshake, auth: AutoAuth): Promise<WireResponse> {
  requireRepeatable(handshake, 'auto');
  // By path, or a password that one path takes as Basic would be shown to another that asks for better.
  const key = JSON.stringify([handshake.request.target.label, auth.domain, auth.username]);
  const { choices } = handshake.learned;
  const known = choices.get(key);
  const remembered = known && (await use(known, handshake, auth));
  let response = remembered || (await sendWith(handshake));
  if (response.status !== 401) return response;
  choices.delete(key);

  const refusal = response;
  for (const scheme of offeredBy(refusal, handshake)) {
    const answer = remembered && scheme === known ? remembered : await use(scheme, handshake, auth, refusal);
    if (answer === undefined) continue;
    response = answer;
    if (response.status !== 401) choices.set(key, scheme);
    // A refused password is not tried again in a weaker scheme. A refusal under Negotiate says nothing of it.
    if (response.status !== 401 || !scheme.endsWith('negotiate')) break;
  }
  return response;
}

function offeredBy(refusal: WireResponse, { request }: Handshake): Choice[] {
  const offered = new Set(challengesOf(refusal).map(({ scheme }) => scheme));
  if (digestSession(refusal, request) === undefined) offered.delete('digest');
  if (offered.has('negotiate') && !offered.has('ntlm')) offered.add('ntlm under negotiate');
  return STRONGEST_FIRST.filter((scheme) => offered.has(scheme));
}

/** Gives `undefined` when the credentials at hand do not allow the scheme. */
async function use(scheme: Choice, handshake: Handshake, auth: AutoAuth, refusal?: WireResponse) {
  const { username, password, servicePrincipal } = auth;
  if (scheme === 'negotiate') {
    return negotiate(handshake, { servicePrincipal, principal: username }).catch((error) => {
      // Without a password there is nothing to fall back on, and the reason is worth more than a bare 401.
      if (error instanceof KerberosUnavailable && password !== undefined) return undefined;
      throw error;
    });
  }
  if (username === undefined || password === undefined) return undefined;
  const login = { ...auth, username, password };
  if (scheme === 'digest') return digest(handshake, login, refusal);
  return scheme === 'basic'
    ? basic(handshake, login)
    : ntlm(handshake, login, scheme === 'ntlm' ? scheme : 'negotiate');
}
