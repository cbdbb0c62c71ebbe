import { createHash, createHmac, randomUUID } from 'node:crypto';
import { buildHeaders } from '../../messages/headers.js';
import { fingerprint } from '../../network/tls.js';
import type { Call } from '../../scheduling/call.js';
import { currentToken } from '../auth/bearer.js';

/** Stands for whoever holds this process's Kerberos ticket, which no option names. */
const THIS_PROCESS = randomUUID();

/** A hash of everything that could change the reply, or `undefined` when the call must not share one. */
export async function keyOf(call: Call): Promise<string | undefined> {
  const { job, options, target } = call;
  const identity = await call.race(job.identity());
  if (identity === undefined) return undefined;
  const { cache, cookies, tls, proxy, redirects } = options;
  const parts = [
    job.method,
    target.url,
    job.operation,
    job.foreign,
    identity,
    sorted(buildHeaders(options, {}).headers),
    await credentialsOf(call),
    cookies ? await cookies.get(target.url) : undefined,
    fingerprint(tls),
    typeof proxy === 'object' ? [proxy.url, proxy.username, proxy.password] : proxy || undefined,
    redirects || undefined,
  ];
  const secret = typeof cache === 'object' ? cache.secret : undefined;
  const hash = secret === undefined ? createHash('sha256') : createHmac('sha256', secret);
  return `soap-hydra:1:${hash.update(JSON.stringify(parts)).digest('hex')}`;
}

async function credentialsOf(call: Call): Promise<unknown> {
  const { auth } = call;
  if (auth === undefined) return undefined;
  if (auth.type === 'bearer') return ['bearer', await currentToken(auth, call)];
  const named = auth.type === 'negotiate' ? auth.principal : auth.username;
  return [sorted(auth), named === undefined ? THIS_PROCESS : undefined];
}

function sorted(fields: object): [string, unknown][] {
  const entries = Object.entries(fields).filter(([, value]) => value !== undefined);
  return entries.sort(([one], [other]) => (one < other ? -1 : 1));
}

const numbers = new WeakMap<object, number>();
let lastNumber = 0;

/** Tells apart, within this process, objects that have nothing else to go by. */
export function numberOf(object: object | false | undefined): number | undefined {
  if (!object) return undefined;
  if (!numbers.has(object)) numbers.set(object, ++lastNumber);
  return numbers.get(object);
}
