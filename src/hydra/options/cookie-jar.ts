import type { Cookie, CookieJar as Store } from 'tough-cookie';
import { ParseError, ValidationError } from '../../common/errors.js';
import { messageOf } from '../../common/logging.js';
import { markedEncoding } from '../messages/response.js';
import { targetOf } from '../messages/target.js';

const FORMAT = 'soap-hydra-cookies';
const VERSION = 1;
// Company networks have hosts such as `erp.local`, and old servers send cookies without a name.
const SETTINGS = { looseMode: true, allowSpecialUseDomain: true };

/** Keeps cookies as a browser does. Pass it as the `cookies` option. */
export class CookieJar {
  #store: Promise<Store> | undefined;

  /** Opens a jar that `save` wrote. A file that does not exist yet gives an empty jar. */
  static async load(file: string | URL): Promise<CookieJar> {
    const jar = new CookieJar();
    const { readFile } = await import('node:fs/promises');
    const bytes = await readFile(file).catch((cause: NodeJS.ErrnoException) => {
      if (cause.code === 'ENOENT') return undefined;
      throw new ValidationError(`cannot be read: ${cause.message}`, { path: 'file', cause });
    });
    if (bytes === undefined) return jar;
    const cookies = savedCookies(bytes, String(file));
    const { Cookie } = await import('tough-cookie');
    const { store } = await jar.#open();
    for (const [index, saved] of cookies.entries()) {
      const cookie = Cookie.fromJSON(saved);
      if (!cookie?.domain || !cookie.path)
        throw new ParseError(`Cookie ${index + 1} in ${file} has no domain or path.`);
      await store.putCookie(cookie);
    }
    return jar;
  }

  /** The `Cookie` header that a request to this URL would carry. Empty when there is none. */
  async get(url: string | URL): Promise<string> {
    return (await this.#open()).getCookieString(targetOf(String(url)).url);
  }

  /** Stores a cookie, written as in a `Set-Cookie` header, as if this URL had sent it. */
  async set(cookie: string, url: string | URL): Promise<void> {
    if (/[\r\n]/.test(cookie)) throw new ValidationError('must not hold a line break', { path: 'cookie' });
    const { url: address, hostname } = targetOf(String(url));
    const store = await this.#open();
    try {
      const stored = await store.setCookie(await forHost(cookie, hostname), address);
      // Tough-cookie counts Max-Age from the last use, so that a cookie in use would never expire.
      if (typeof stored?.maxAge === 'number' && stored.maxAge > 0) {
        stored.expires = new Date(Math.min(Date.now() + stored.maxAge * 1000, Date.UTC(9999, 0)));
        stored.maxAge = null;
      }
    } catch (cause) {
      throw new ValidationError(`cannot be stored: ${messageOf(cause)}`, { path: 'cookie' });
    }
  }

  /** Forgets every cookie. */
  async clear(): Promise<void> {
    await (await this.#open()).removeAllCookies();
  }

  /** Writes every cookie, session cookies included, to a file that only its owner can read. */
  async save(file: string | URL): Promise<void> {
    const [{ rename, rm, writeFile }, { fileURLToPath }] = await Promise.all([
      import('node:fs/promises'),
      import('node:url'),
    ]);
    const { cookies } = await (await this.#open()).serialize();
    const path = file instanceof URL ? fileURLToPath(file) : file;
    // Renaming leaves either the old jar or the new one, never half of one.
    const draft = `${path}.${crypto.randomUUID()}.tmp`;
    try {
      const text = JSON.stringify({ format: FORMAT, version: VERSION, cookies }, null, 2);
      await writeFile(draft, `${text}\n`, { mode: 0o600 });
      await rename(draft, path);
    } catch (cause) {
      await rm(draft, { force: true }).catch(() => {});
      throw new ValidationError(`cannot be written: ${messageOf(cause)}`, { path: 'file', cause });
    }
  }

  #open(): Promise<Store> {
    this.#store ??= import('tough-cookie').then((tough) => new tough.CookieJar(undefined, SETTINGS));
    return this.#store;
  }
}

/**
 * Tough-cookie refuses a `Domain` such as `depot`, which could be a public suffix. Where that is the host itself, it
 * makes a cookie for that host alone (RFC 6265, 5.3).
 */
async function forHost(text: string, hostname: string): Promise<Cookie | string> {
  const tough = await import('tough-cookie');
  const cookie = tough.Cookie.parse(text, { loose: true });
  if (
    cookie?.domain?.replace(/^\[|\]$/g, '') !== hostname ||
    tough.getPublicSuffix(hostname, { ...SETTINGS, ignoreError: true })
  )
    return text;
  cookie.domain = null;
  return cookie;
}

function savedCookies(bytes: Uint8Array, file: string): unknown[] {
  const encoding = markedEncoding(bytes) ?? 'utf-8';
  let saved: { format?: unknown; version?: unknown; cookies?: unknown } | null;
  try {
    saved = JSON.parse(new TextDecoder(encoding, { fatal: true }).decode(bytes));
  } catch {
    // The parser's own message would quote the file, cookies and all.
    throw new ParseError(`${file} is not a cookie jar: it is not JSON in ${encoding}. Delete it to start afresh.`);
  }
  if (saved?.format !== FORMAT || typeof saved.version !== 'number' || !Array.isArray(saved.cookies)) {
    throw new ParseError(`${file} is not a cookie jar that CookieJar.save wrote.`);
  }
  if (saved.version !== VERSION) {
    throw new ParseError(`${file} is a cookie jar of version ${saved.version}. Upgrade soap-hydra to read it.`);
  }
  return saved.cookies;
}
