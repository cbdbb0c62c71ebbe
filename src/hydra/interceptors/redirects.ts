import { LimitError, SecurityError } from '../../common/errors.js';
import { describe, type Subject, transportError } from '../messages/failures.js';
import { valuesOf } from '../messages/headers.js';
import { isRepeatable } from '../messages/message.js';
import { type Target, targetOf } from '../messages/target.js';
import type { Send, WireRequest, WireResponse } from '../messages/wire.js';
import type { RequestOptions } from '../options/options.js';

interface Follower {
  readonly call: Subject & { readonly plain: boolean; readonly idempotent: boolean };
  readonly options: Pick<RequestOptions, 'redirects'>;
}

const REDIRECTS = new Set([301, 302, 303, 307, 308]);
/** Any other header could be a credential, such as `X-Api-Key`. */
const HARMLESS = /^(accept(-.+)?|user-agent|range|if-.+|cache-control)$/;

/** Follows redirects. One that it may not follow without changing or repeating the request is the response. */
export function followRedirects<Attempt extends Follower>(next: Send<Attempt>): Send<Attempt> {
  return (request, attempt) => (attempt.options.redirects ? follow(request, attempt, next) : next(request, attempt));
}

async function follow<Attempt extends Follower>(first: WireRequest, attempt: Attempt, next: Send<Attempt>) {
  const { call, options } = attempt;
  const { limit = 10, trust = [] } = typeof options.redirects === 'object' ? options.redirects : {};
  let request = first;
  for (let hops = 0; ; hops += 1) {
    const response = await next(request, attempt);
    const [location] = valuesOf(response.headers.location);
    const repeated = location && REDIRECTS.has(response.status) && sequel(request, response.status, call);
    if (!repeated) return response;
    if (hops >= limit) {
      const message = `${describe(call)} was redirected more than ${limit} times. Look for a loop, or raise redirects.limit.`;
      throw new LimitError(message, { limit: 'redirects.limit', request: call.request, response });
    }
    request = readdress(repeated, locate(location, request.target, call), trust, call, response);
  }
}

/** What to send to the new address, if anything. */
function sequel(request: WireRequest, status: number, call: Follower['call']): WireRequest | undefined {
  if (status === 303 && request.method !== 'HEAD') {
    // "See other" asks for a GET, which no service call can become.
    if (!call.plain) return undefined;
    const headers = pick(request.headers, (name) => !name.startsWith('content-'));
    return { ...request, method: 'GET', headers, body: undefined };
  }
  // Servers also answer 302 after they have acted on a POST.
  if (status === 302 && !call.idempotent && request.method !== 'GET') return undefined;
  return isRepeatable(request.body) ? request : undefined;
}

function locate(location: string, from: Target, call: Subject): Target {
  // Header values are read as Latin-1, and servers put raw UTF-8 in this one.
  const escaped = location.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
  try {
    return targetOf(new URL(escaped, from.url).href);
  } catch {
    throw transportError(call, 'BAD_RESPONSE', 'it was redirected to something that is not an http or https URL.');
  }
}

function readdress(
  request: WireRequest,
  target: Target,
  trust: readonly string[],
  call: Subject,
  response: WireResponse,
) {
  const from = request.target;
  if (target.origin === from.origin) return { ...request, target };
  const listed = trust.some((origin) => new URL(origin).origin === target.origin);
  const upgraded = target.secure && target.hostname === from.hostname && from.port === 80 && target.port === 443;
  if (!request.foreign && (listed || upgraded)) {
    return { ...request, target, headers: pick(request.headers, (name) => name !== 'host') };
  }
  const downgraded = from.secure && !target.secure && !listed;
  if (downgraded || request.body !== undefined) {
    const risk = downgraded ? 'which is not encrypted' : "another origin, which would receive the request's body";
    const message = `${describe(call)} was redirected to ${target.origin}, ${risk}. To allow it, list it in redirects.trust.`;
    throw new SecurityError(message, { request: call.request, response });
  }
  return { ...request, target, headers: pick(request.headers, (name) => HARMLESS.test(name)), foreign: true };
}

function pick(headers: Record<string, string>, wanted: (name: string) => boolean): Record<string, string> {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => wanted(name)));
}
