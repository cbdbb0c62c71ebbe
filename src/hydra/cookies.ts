import { log } from '../common/logging.js';
import type { CookieJar } from './cookie-jar.js';
import { describe } from './failures.js';
import { valuesOf } from './messages/headers.js';
import { type Interceptor, withHeader } from './wire.js';

/** Sends the jar's cookies, and stores those that come back. */
export const keepCookies: Interceptor = (next) => async (request, attempt) => {
  const { cookies, logger } = attempt.options;
  const jar = cookies as CookieJar;
  const { url } = request.target;
  const stored = request.foreign ? '' : await jar.get(url);
  const outgoing = stored ? withHeader(request, 'cookie', join(request.headers.cookie, stored)) : request;
  const response = await next(outgoing, attempt);
  for (const cookie of valuesOf(response.headers['set-cookie'])) {
    await jar.set(cookie, url).catch(() => {
      log(logger, 'warn', `${describe(attempt.call)} set a cookie that is malformed or for another domain`, {});
    });
  }
  return response;
};

/** A cookie in the caller's own header wins over the jar's of the same name. */
function join(given: string | undefined, stored: string): string {
  if (!given) return stored;
  const nameOf = (pair: string) => pair.split('=')[0]?.trim();
  const names = new Set(given.split(';').map(nameOf));
  return [given, ...stored.split('; ').filter((pair) => !names.has(nameOf(pair)))].join('; ');
}
