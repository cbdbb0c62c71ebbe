import { createHash, createHmac, randomUUID } from 'node:crypto';
import { buildHeaders } from '../../messages/headers.js';
import type { Identity } from '../../messages/message.js';
import { numberOf } from '../../messages/numbers.js';
import { fingerprint } from '../../network/tls-settings.js';
import type { Auth } from '../../options/auth.js';
import type { RequestOptions } from '../../options/options.js';
import type { Call } from '../../scheduling/call.js';
import { currentToken } from '../auth/bearer.js';

/** Stands for what only this process knows, such as whose Kerberos ticket it holds. */
const THIS_PROCESS = randomUUID();

/** Who a call would be if it were sent now, or `undefined` when it must not share a reply. */
export async function identityOf(call: Call): Promise<Identity | undefined> {
  const { job, auth, options, target } = call;
  const message = await call.within(job.identity(), 'its plugins did not finish in');
  if (message === undefined) return undefined;
  const token = auth?.type === 'bearer' ? await currentToken(auth, call) : undefined;
  const cookies = options.cookies ? await call.within(options.cookies.get(target.url), 'no cookies in') : undefined;
  return { message, token, cookies };
}

/** A hash of everything that could change the reply. Stores hold these, so the same call must keep the same key. */
export function keyOf({ job, auth, options, target }: Call, identity: Identity): string {
  const { cache, tls, proxy, redirects } = options;
  const parts = [
    job.method,
    target.url,
    job.operation,
    job.foreign,
    identity.message,
    sorted(buildHeaders(options, {}).headers),
    credentialsOf(auth, identity),
    identity.cookies,
    fingerprint(tls),
    typeof proxy === 'object' ? [proxy.url, proxy.username, proxy.password] : proxy || undefined,
    redirects || undefined,
    ...placeOf(options),
  ];
  const secret = typeof cache === 'object' ? cache.secret : undefined;
  const hash = secret === undefined ? createHash('sha256') : createHmac('sha256', secret);
  return `soap-hydra:1:${hash.update(JSON.stringify(parts)).digest('hex')}`;
}

/** What decides which server a URL leads to. Nothing, for a call that leaves that to the system. */
function placeOf({ socketPath, localAddress, lookup, dispatcher }: RequestOptions): unknown[] {
  if (!(socketPath ?? localAddress ?? lookup ?? dispatcher)) return [];
  return [socketPath, localAddress, numberOf(lookup), numberOf(dispatcher), (lookup ?? dispatcher) && THIS_PROCESS];
}

function credentialsOf(auth: Auth | undefined, { token }: Identity): unknown {
  if (auth === undefined) return undefined;
  if (auth.type === 'bearer') return ['bearer', token];
  const named = auth.type === 'negotiate' ? auth.principal : auth.username;
  return [sorted(auth), named === undefined ? THIS_PROCESS : undefined];
}

function sorted(fields: object): [string, unknown][] {
  const entries = Object.entries(fields).filter(([, value]) => value !== undefined);
  return entries.sort(([one], [other]) => (one < other ? -1 : 1));
}
