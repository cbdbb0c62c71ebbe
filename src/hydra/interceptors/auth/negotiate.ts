import { SecurityError, ServiceError, ValidationError } from '../../../common/errors.js';
import { messageOf } from '../../../common/logging.js';
import packages from '../../../common/packages.cjs';
import { tokenOf } from '../../messages/credentials/challenges.js';
import { describe } from '../../messages/failures.js';
import { isRepeatable } from '../../messages/message.js';
import type { WireResponse } from '../../messages/wire.js';
import type { NegotiateAuth } from '../../options/auth.js';
import { type Handshake, onOwnConnection, sendWith } from './handshake.js';

/** The little that is used of the package `kerberos`. */
interface Kerberos {
  readonly GSS_MECH_OID_SPNEGO: number;
  initializeClient(service: string, options: { principal?: string; mechOID: number }): Promise<SecurityContext>;
}

interface SecurityContext {
  step(challenge: string): Promise<string | null>;
}

type Names = Omit<NegotiateAuth, 'type'>;

const MAX_LEGS = 4;

/** Kerberos could not begin, so nothing was sent. */
export class KerberosUnavailable extends ValidationError {}

/** Negotiate (SPNEGO) with the process's Kerberos ticket. A token is good for one request, so each gets a new one. */
export async function negotiate(handshake: Handshake, names: Names): Promise<WireResponse> {
  const { attempt, request } = handshake;
  const { context, token } = await attempt.race(begin(request.target.hostname, names));
  return onOwnConnection(handshake, ['negotiate', names.principal, names.servicePrincipal], async (pinned) => {
    let response = await sendWith(pinned, `Negotiate ${token}`);
    for (let leg = 1; response.status === 401; leg += 1) {
      const challenge = leg < MAX_LEGS && isRepeatable(request.body) && tokenOf(response, 'negotiate');
      const answer = challenge && (await attempt.race(context.step(challenge).catch(() => null)));
      if (!answer) return response;
      response = await sendWith(pinned, `Negotiate ${answer}`);
    }
    await verifyServer(handshake, context, response);
    return response;
  });
}

async function begin(hostname: string, { servicePrincipal, principal }: Names) {
  const service = servicePrincipal ?? `HTTP${process.platform === 'win32' ? '/' : '@'}${hostname}`;
  const kerberos = load();
  try {
    const options = { mechOID: kerberos.GSS_MECH_OID_SPNEGO, ...(principal !== undefined && { principal }) };
    const context = await kerberos.initializeClient(service, options);
    return { context, token: await context.step('') };
  } catch (cause) {
    const message = `no Kerberos ticket for ${service}; run kinit, or check servicePrincipal. ${messageOf(cause)}`;
    throw new KerberosUnavailable(message, { path: 'auth', cause });
  }
}

function load(): Kerberos {
  try {
    return packages.kerberos() as Kerberos;
  } catch (cause) {
    const message = 'Negotiate needs the optional package kerberos; run `npm install kerberos`';
    throw new KerberosUnavailable(message, { path: 'auth', cause });
  }
}

/** A server may prove its own identity with its answer. A proof that is given must hold. */
async function verifyServer({ attempt }: Handshake, context: SecurityContext, response: WireResponse): Promise<void> {
  const proof = tokenOf(response, 'negotiate');
  if (proof === undefined) return;
  try {
    await attempt.race(context.step(proof));
  } catch (cause) {
    if (cause instanceof ServiceError) throw cause;
    const message = `${describe(attempt.call)} was answered by a server that failed Kerberos mutual authentication.`;
    const error = new SecurityError(message, { cause, request: attempt.call.request });
    response.source?.cancel(error);
    throw error;
  }
}
