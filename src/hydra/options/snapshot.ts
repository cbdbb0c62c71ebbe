import type { TlsOptions } from './http.js';
import type { RequestOptions } from './options.js';

type Settings = Record<string, unknown>;

/** Replaces the nested settings of merged options by copies, so that the caller may go on to change its own. */
export function snapshot(merged: { -readonly [Name in keyof RequestOptions]: RequestOptions[Name] }): RequestOptions {
  const { headers, auth, retry, cache, redirects, proxy, tls, redact } = merged;
  if (headers) merged.headers = { ...headers };
  if (auth) merged.auth = copyOf(auth);
  if (typeof retry === 'object') merged.retry = Object.assign(copyOf(retry), { when: retry.when?.bind(retry) });
  if (typeof cache === 'object') merged.cache = copyOf(cache);
  if (typeof redirects === 'object') merged.redirects = copyOf(redirects);
  if (typeof proxy === 'object') merged.proxy = { ...copyOf(proxy), tls: proxy.tls && snapshotTls(proxy.tls) };
  if (tls) merged.tls = snapshotTls(tls);
  if (redact) merged.redact = [...redact];
  return merged;
}

const tlsCopies = new WeakMap<TlsOptions, TlsOptions>();

/** The same copy for as long as the settings stay the same, so that their certificates are hashed and parsed once. */
export function snapshotTls(tls: TlsOptions): TlsOptions {
  const known = tlsCopies.get(tls);
  if (known === tls) return known;
  const copy = copyOf(tls);
  if (known && agree(known as Settings, copy as Settings)) return known;
  tlsCopies.set(tls, copy).set(copy, copy);
  return copy;
}

function agree(one: Settings, other: Settings): boolean {
  return Object.keys({ ...one, ...other }).every((name) => {
    const [a, b] = [one[name], other[name]];
    return (
      a === b ||
      (Array.isArray(a) && Array.isArray(b) && a.length === b.length && a.every((item, at) => item === b[at]))
    );
  });
}

function copyOf<T extends object>(settings: T): T {
  const copy = { ...settings } as Settings;
  // An instance of a class keeps its getters and methods on its prototypes.
  let prototype: object | null = Object.getPrototypeOf(settings);
  for (; prototype && Object.getPrototypeOf(prototype); prototype = Object.getPrototypeOf(prototype)) {
    for (const name of Object.getOwnPropertyNames(prototype)) {
      if (name !== 'constructor') copy[name] = (settings as Settings)[name];
    }
  }
  for (const name in copy) if (Array.isArray(copy[name])) copy[name] = [...copy[name]];
  return copy as T;
}
