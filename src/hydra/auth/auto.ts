import type { AutoAuth } from '../options/auth.js';
import type { WireResponse } from '../wire.js';
import { basic } from './basic.js';
import { digest, digestSession } from './digest.js';
import { KerberosUnavailable, negotiate } from './negotiate.js';
import { ntlm } from './ntlm.js';
import { challengesOf, type Exchange, Memory, requireRepeatable, sendWith } from './scheme.js';

const STRONGEST_FIRST = ['negotiate', 'ntlm', 'digest', 'basic'] as const;

type Scheme = (typeof STRONGEST_FIRST)[number];

const choices = new Memory<Scheme>();

/** Asks the server what it offers and uses the strongest scheme that can work, which it then remembers. */
export async function auto(exchange: Exchange, auth: AutoAuth): Promise<WireResponse> {
  requireRepeatable(exchange, 'auto');
  // By path, or a password that one path takes as Basic would be shown to another that asks for better.
  const key = JSON.stringify([exchange.request.target.label, auth.domain, auth.username]);
  const known = choices.get(exchange, key);
  const remembered = known && (await use(known, exchange, auth));
  let response = remembered || (await sendWith(exchange));
  if (response.status !== 401) return response;
  choices.set(exchange, key, undefined);

  const refusal = response;
  for (const scheme of offeredBy(refusal, exchange)) {
    const answer = remembered && scheme === known ? remembered : await use(scheme, exchange, auth, refusal);
    if (answer === undefined) continue;
    response = answer;
    if (response.status !== 401) choices.set(exchange, key, scheme);
    // A refused password is not tried again in a weaker scheme. A refused ticket says nothing of the password.
    if (response.status !== 401 || scheme !== 'negotiate') break;
  }
  return response;
}

function offeredBy(refusal: WireResponse, { request }: Exchange): Scheme[] {
  const offered = new Set(challengesOf(refusal).map(({ scheme }) => scheme));
  if (digestSession(refusal, request) === undefined) offered.delete('digest');
  return STRONGEST_FIRST.filter((scheme) => offered.has(scheme));
}

/** Gives `undefined` when the credentials at hand do not allow the scheme. */
async function use(scheme: Scheme, exchange: Exchange, auth: AutoAuth, refusal?: WireResponse) {
  const { username, password, servicePrincipal } = auth;
  if (scheme === 'negotiate') {
    return negotiate(exchange, { servicePrincipal, principal: username }).catch((error) => {
      // Without a password there is nothing to fall back on, and the reason is worth more than a bare 401.
      if (error instanceof KerberosUnavailable && password !== undefined) return undefined;
      throw error;
    });
  }
  if (username === undefined || password === undefined) return undefined;
  const login = { ...auth, username, password };
  if (scheme === 'digest') return digest(exchange, login, refusal);
  return scheme === 'ntlm' ? ntlm(exchange, login) : basic(exchange, login);
}
