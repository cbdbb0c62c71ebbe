import type { Cancellable } from '../../common/cancellable.js';
import { log } from '../../common/logging.js';
import { describe, type Subject } from '../messages/failures.js';
import { valuesOf } from '../messages/headers.js';
import type { Identity } from '../messages/message.js';
import { type Send, type WireRequest, type WireResponse, withHeader } from '../messages/wire.js';
import type { CookieJar } from '../options/cookie-jar.js';
import type { RequestOptions } from '../options/options.js';

interface Visitor extends Pick<Cancellable, 'race' | 'reason'> {
  readonly call: Subject & { readonly identity: Identity | undefined };
  readonly options: Pick<RequestOptions, 'cookies' | 'logger'>;
}

/** Sends the jar's cookies, and stores those that come back. */
export function keepCookies<Attempt extends Visitor>(next: Send<Attempt>): Send<Attempt> {
  async function visit(request: WireRequest, attempt: Attempt, jar: CookieJar): Promise<WireResponse> {
    const { url } = request.target;
    const stored = request.foreign ? '' : await attempt.race(jar.get(url));
    const { identity, target } = attempt.call;
    if (identity && url === target.url && !request.foreign) identity.cookies = stored;
    const outgoing = stored ? withHeader(request, 'cookie', join(request.headers.cookie, stored)) : request;
    const response = await next(outgoing, attempt);
    for (const cookie of valuesOf(response.headers['set-cookie'])) {
      await attempt.race(jar.set(cookie, url)).catch((error) => {
        if (error === attempt.reason) {
          response.source?.cancel(error);
          throw error;
        }
        const message = `${describe(attempt.call)} set a cookie that is malformed or for another domain`;
        log(attempt.options.logger, 'warn', message, {});
      });
    }
    return response;
  }
  return (request, attempt) => {
    const { cookies } = attempt.options;
    return cookies ? visit(request, attempt, cookies) : next(request, attempt);
  };
}

/** A cookie in the caller's own header wins over the jar's of the same name. */
function join(given: string | undefined, stored: string): string {
  if (!given) return stored;
  const nameOf = (pair: string) => pair.split('=')[0]?.trim();
  const names = new Set(given.split(';').map(nameOf));
  return [given, ...stored.split('; ').filter((pair) => !names.has(nameOf(pair)))].join('; ');
}
