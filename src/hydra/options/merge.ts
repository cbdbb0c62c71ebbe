import { isFields } from '../messages/fields.js';
import { hasHeader } from '../messages/headers.js';
import type { TlsOptions } from './http.js';
import type { RequestOptions } from './options.js';
import { snapshotTls } from './snapshot.js';

type Fields = Record<string, unknown>;

/** Lays nearer options over farther ones. Unknown keys are kept and `undefined` values ignored. */
export function mergeOptions<T extends RequestOptions>(base: T, nearer: Partial<T> | undefined): T {
  if (nearer === undefined) return base;
  const merged = { ...base } as Fields;
  for (const key in nearer) {
    const value = nearer[key];
    if (value === undefined) continue;
    const farther = merged[key];
    merged[key] = farther === undefined || farther === value ? value : combine(key, farther, value);
  }
  // A nearer Authorization header is a nearer credential.
  if (base.auth && nearer.auth === undefined && hasHeader(nearer, 'authorization')) merged.auth = false;
  return merged as T;
}

function combine(key: string, farther: unknown, nearer: unknown): unknown {
  if (key === 'redact') {
    return Array.isArray(farther) && Array.isArray(nearer) ? [...new Set([...farther, ...nearer])] : nearer;
  }
  if (key === 'retry') {
    const [outer, inner] = [farther, nearer].map((rule) => (typeof rule === 'number' ? { limit: rule } : rule));
    return isFields(outer) && isFields(inner) ? overlay(outer, inner) : nearer;
  }
  if (!isFields(farther)) return nearer;
  if (key === 'cache' || key === 'redirects') {
    if (nearer === true) return farther;
    return isFields(nearer) ? overlay(farther, nearer) : nearer;
  }
  if (!isFields(nearer)) return nearer;
  if (key === 'headers') return mergeHeaders(farther, nearer);
  return key === 'tls' ? mergeTls(snapshotTls(farther), snapshotTls(nearer)) : nearer;
}

function overlay(farther: object, nearer: object): Fields {
  return { ...farther, ...Object.fromEntries(Object.entries(nearer).filter(([, value]) => value !== undefined)) };
}

function mergeHeaders(farther: Fields, nearer: Fields): Fields {
  const byName = new Map<string, [string, unknown]>();
  for (const entry of [...Object.entries(farther), ...Object.entries(nearer)]) {
    if (entry[1] !== undefined) byName.set(entry[0].toLowerCase(), entry);
  }
  return Object.fromEntries(byName.values());
}

// The same pair gives the same object, so that its certificates are hashed once and not on every call.
const mergedTls = new WeakMap<TlsOptions, { farther: TlsOptions; merged: TlsOptions }>();

function mergeTls(farther: TlsOptions, nearer: TlsOptions): TlsOptions {
  const known = mergedTls.get(nearer);
  if (known?.farther === farther) return known.merged;
  const hasCertificate = (nearer.cert ?? nearer.pfx) !== undefined;
  const merged = overlay(hasCertificate ? withoutCertificate(farther) : farther, nearer);
  mergedTls.set(nearer, { farther, merged });
  return merged;
}

export function withoutCertificate({ cert, key, pfx, passphrase, ...rest }: TlsOptions): TlsOptions {
  return rest;
}
