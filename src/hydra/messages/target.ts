import { ValidationError } from '../../common/errors.js';
import type { Login } from './credentials/basic.js';
import { Memory } from './memory.js';

/** A URL taken apart once. */
export interface Target {
  /** The whole address, without user info or fragment. */
  readonly url: string;
  readonly origin: string;
  readonly secure: boolean;
  /** With the port, unless that is the default. */
  readonly host: string;
  /** Without the brackets of an IPv6 address. */
  readonly hostname: string;
  readonly port: number;
  /** With the query. */
  readonly path: string;
  /** The address as messages show it: without user info, query or path parameters. */
  readonly label: string;
  /** The URL's user info. */
  readonly auth: (Login & { readonly type: 'basic' }) | undefined;
}

const remembered = new Memory<Target>();

/** Parses an http or https URL. `path` names the option that it came from. */
export function targetOf(url: string, path = 'url'): Target {
  return remembered.obtain(url, () => parse(url, path));
}

function parse(text: string, path: string): Target {
  // The URL parser drops line breaks and tabs in silence, which would send the request somewhere else.
  if (/[\r\n\t]/.test(String(text).trim())) throw new ValidationError('must not hold a line break or tab', { path });
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
    throw new ValidationError('must be an absolute URL that starts with http:// or https://', { path });
  }
  const { origin, host, pathname, search, username, password } = url;
  const secure = url.protocol === 'https:';
  return {
    url: origin + pathname + search,
    origin,
    secure,
    host,
    hostname: url.hostname.replace(/^\[|\]$/g, ''),
    port: url.port ? Number(url.port) : secure ? 443 : 80,
    path: pathname + search,
    label: origin + pathname.replace(/;[^/]*/g, ''),
    auth: username || password ? { type: 'basic', username: decode(username), password: decode(password) } : undefined,
  };
}

/** A `%` that starts no escape is part of the password. */
function decode(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (escapes) => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString());
}
