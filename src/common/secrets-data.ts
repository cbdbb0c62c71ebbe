import { isMap, isNativeError, isSet, isUint8Array } from 'node:util/types';
import { asBuffer } from './bytes.js';
import { isValueOf, REDACTED, secrecyOf } from './secrets.js';

const MAX_DEPTH = 200;
/** How often shared objects are copied again. Without a limit a small graph could unfold into a huge tree. */
const MAX_REPEATS = 10_000;

/** The objects that are being copied. It outlives one copy, since a `toJSON` on the way may start another. */
const open = new Set<object>();

/**
 * A copy of any value that `JSON.stringify` can take, without what has a secret name. Other text passes through
 * `hide`. A bigint is its digits, bytes are base64, and a way back into the value is `[circular]`.
 */
export function redactData(value: unknown, names: readonly string[] | undefined, hide: (text: string) => string) {
  const seen = new Set<object>();
  let repeats = 0;

  /** `secretName` is that of the member whose plain value is to be hidden. */
  const copy = (item: unknown, secretName?: string): unknown => {
    if (item === null || item === undefined || typeof item === 'boolean') return item;
    if (typeof item === 'function' || typeof item === 'symbol') return undefined;
    if (typeof item !== 'object' || isUint8Array(item)) return secretName ? REDACTED : copyPlain(item, hide);
    if (open.has(item)) return '[circular]';
    if (seen.has(item)) repeats += 1;
    if (open.size > MAX_DEPTH || (seen.has(item) && repeats > MAX_REPEATS)) return '[left out]';
    seen.add(item);
    open.add(item);
    try {
      return copyObject(item, secretName);
    } catch {
      return '[unreadable]';
    } finally {
      open.delete(item);
    }
  };

  const copyObject = (item: object, secretName: string | undefined): unknown => {
    if ('toJSON' in item && typeof item.toJSON === 'function') return copy(item.toJSON(), secretName);
    if (Array.isArray(item) || isSet(item)) return Array.from(item, (each) => copy(each, secretName));
    const members = membersOf(item);
    const label = members.find(([key, text]) => /^@?(?:name|key)$/i.test(key) && typeof text === 'string')?.[1];
    const copyMember = (key: string, member: unknown): unknown => {
      const name = label !== undefined && /^(?:@?value|#text)$/i.test(key) ? String(label) : key;
      const secrecy = secrecyOf(name, names);
      if (secrecy === 'all' && member !== undefined && member !== null) return REDACTED;
      const inherits = secretName !== undefined && (key === '#text' || isValueOf(secretName, key.replace('@', '')));
      return copy(member, secrecy || inherits ? name : undefined);
    };
    return Object.fromEntries(members.map(([key, member]) => [hide(key), copyMember(key, member)]));
  };

  return copy(value);
}

function copyPlain(item: unknown, hide: (text: string) => string): unknown {
  const text = isUint8Array(item) ? asBuffer(item).toString() : String(item);
  const hidden = hide(text);
  if (isUint8Array(item)) return hidden === text ? asBuffer(item).toString('base64') : REDACTED;
  return typeof item === 'number' && hidden === text ? item : hidden;
}

function membersOf(item: object): [string, unknown][] {
  if (isMap(item)) return Array.from(item, ([key, member]) => [String(key), member]);
  return Object.entries(isNativeError(item) ? { name: item.name, message: item.message } : item);
}
