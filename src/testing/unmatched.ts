import { ServiceError } from '../common/errors.js';
import type { StubRequest } from './request.js';
import type { Secrets } from './secrets.js';
import type { Stub } from './stub.js';
import { indent } from './xml/indent.js';

const MAX_BODY = 4000;
const MAX_NEAREST = 3;

/** No stub or recording answers a request, which was not sent. */
export class UnmatchedRequestError extends ServiceError {
  override readonly name: string = 'UnmatchedRequestError';
}

/** Such as `GetCustomer (POST https://example.com/soap)`. */
export function titleOf({ operation, method, url }: StubRequest, secrets: Secrets): string {
  const line = `${method} ${secrets.url(url)}`;
  return operation === undefined ? line : `${operation} (${line})`;
}

export function showBody(text: string): string {
  const shown = indent(text) ?? text;
  return shown.length > MAX_BODY ? `${shown.slice(0, MAX_BODY)}…` : shown;
}

/** The stubs that came closest, each with the conditions that the request does not meet. */
export function showNearest(request: StubRequest, stubs: readonly Stub[], secrets: Secrets): string {
  const nearest = stubs
    .map(({ matcher }) => ({ matcher, ...matcher.compare(request) }))
    .map((stub) => ({ ...stub, likeness: likeness(String(stub.matcher), `operation ${request.operation}`) }))
    .sort((a, b) => b.met - a.met || a.unmet.length - b.unmet.length || b.likeness - a.likeness)
    .slice(0, MAX_NEAREST)
    .map(({ matcher, unmet }) => `- ${matcher}\n  differs in: ${unmet.join(', ')}`);
  return secrets.literals(['Nearest stubs:', ...nearest].join('\n'));
}

/** How many characters two texts share at their start, whatever the case. */
export function likeness(first: string, second: string): number {
  const [a, b] = [first.toLowerCase(), second.toLowerCase()];
  let length = 0;
  while (length < a.length && a[length] === b[length]) length += 1;
  return length;
}
