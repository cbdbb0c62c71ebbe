import { ValidationError } from '../../common/errors.js';
import { hasHeader } from '../../hydra/messages/headers.js';
import { type Alternative, asksForSecurity, type PolicyContext } from '../../soap/policy.js';
import type { Credentials } from './credentials.js';

/** A credential, and what it is for. */
type Need = readonly [credential: Exclude<keyof Credentials, 'algorithm' | 'verification'>, purpose: string];

/** The alternative that makes the most of the credentials. Throws if one is missing, or if none is supported. */
export function chooseAlternative(context: PolicyContext, credentials: Credentials): Alternative {
  const { operation, policy, endpoint } = context;
  if (!policy.some(asksForSecurity) && !context.portAsksForSecurity()) {
    throw new ValidationError(
      'The WSDL has no security policy for this port, so the credentials would not be sent. Choose another port, or use usernameToken(), sign() or the auth option. If the client was generated in format 1, generate it again.',
      { path: 'fromPolicy' },
    );
  }
  const candidates = policy
    .filter(({ unsupported }) => !unsupported)
    .map((alternative) => {
      const needs = needsOf(alternative, context, credentials);
      const missing = needs.filter(([name]) => credentials[name] === undefined);
      const used = new Set(needs.map(([name]) => credentials[name]).filter((value) => value !== undefined)).size;
      // Of two that are otherwise equal, HTTPS is the better on an https endpoint and the worse on any other.
      const suits = Boolean(alternative.https) === /^https:/i.test(endpoint);
      return { alternative, missing, rank: [used > 0, missing.length === 0, used, -missing.length, suits].map(Number) };
    });
  const [best] = candidates.sort((a, b) => b.rank.map((mark, at) => mark - (a.rank[at] ?? 0)).find(Boolean) ?? 0);
  if (!best) {
    const features = new Set(policy.map(({ unsupported = [] }) => unsupported.join(' and ')));
    throw new ValidationError(
      `The policy of ${operation} asks for ${[...features].join(', or for ')}, which soap-hydra does not support. Ask the vendor for a port with a transport or asymmetric binding, or leave fromPolicy() out and write the Security header yourself.`,
      { path: 'fromPolicy' },
    );
  }
  const [first] = best.missing;
  if (!first) return best.alternative;
  const list = best.missing
    .filter(([name], at) => best.missing.findIndex(([other]) => other === name) === at)
    .map(([name, purpose]) => `${name}, ${purpose}`)
    .join('; ');
  throw new ValidationError(`The policy of ${operation} needs what was not given: ${list}.`, {
    path: `fromPolicy.${first[0]}`,
  });
}

/** Whether `fromPolicy()` has to answer the policy's HTTP authentication, because the options do not. */
export function lacksAuth({ httpAuth }: Alternative, { options, endpoint }: PolicyContext): boolean {
  const isGiven =
    options.auth !== undefined || hasHeader(options, 'authorization') || new URL(endpoint).username !== '';
  return httpAuth !== undefined && !isGiven;
}

/** The same for a client certificate. At an http endpoint, TLS is the business of a proxy. */
export function lacksCertificate({ clientCertificate }: Alternative, { options, endpoint }: PolicyContext): boolean {
  return (
    clientCertificate === true && /^https:/i.test(endpoint) && (options.tls?.cert ?? options.tls?.pfx) === undefined
  );
}

/** Whether anything in a reply comes encrypted, if only its signature. */
export function encryptsReply({ reply, encryption }: Alternative): boolean {
  return reply !== undefined && (reply.encrypted ?? encryption?.signatures) !== undefined;
}

function needsOf(alternative: Alternative, context: PolicyContext, credentials: Credentials): Need[] {
  const { username, httpAuth, signature, endorsement, encryption, reply } = alternative;
  const needs: Need[] = [];
  const need = (isNeeded: unknown, ...one: Need): unknown => isNeeded && needs.push(one);
  // Without a password, Negotiate uses the process's ticket.
  const logsIn = lacksAuth(alternative, context) && (httpAuth !== 'negotiate' || credentials.password !== undefined);
  need(username, 'username', 'for a UsernameToken');
  need(username && username.password !== 'none', 'password', 'for a UsernameToken');
  need(logsIn, 'username', 'for HTTP authentication');
  need(logsIn, 'password', 'for HTTP authentication');
  need(lacksCertificate(alternative, context), 'privateKey', 'with its certificate, for TLS (or set the tls option)');
  need(signature, 'privateKey', 'with its certificate, to sign requests');
  need(
    endorsement,
    credentials.endorsing ? 'endorsing' : 'privateKey',
    'with its certificate, for an endorsing signature',
  );
  need(encryption, 'serverCertificate', 'to encrypt requests');
  need(reply?.signed?.body, 'serverCertificate', 'to verify replies');
  need(
    encryptsReply(alternative),
    (credentials.privateKey ?? credentials.decrypting) ? 'decrypting' : 'privateKey',
    'an RSA key, to decrypt replies',
  );
  return needs;
}
