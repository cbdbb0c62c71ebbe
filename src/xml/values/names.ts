import { detach } from '../../common/flatten.js';

const START =
  'A-Z_a-z\\xC0-\\xD6\\xD8-\\xF6\\xF8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u200C-\\u200D\\u2070-\\u218F' +
  '\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFFD\\u{10000}-\\u{EFFFF}';

/** A name without a colon, as source for a regular expression with the `u` flag. */
export const NC_NAME = `[${START}][\\u0300-\\u036F${START}\\-.0-9\\xB7\\u203F\\u2040]*`;

/** Far past any real name, and well short of what overflows the stack of the regular expression. */
const MAX_NAME_LENGTH = 100_000;
const QUALIFIED_NAME = new RegExp(`^(?:${NC_NAME}:)?${NC_NAME}$`, 'u');

/** A name with its prefix resolved. */
export interface QName {
  /** The namespace URI, or `''` for none. */
  readonly namespace: string;
  /** The name without its prefix. */
  readonly localName: string;
}

/** Whether the text is a legal element or attribute name, with at most one prefix. */
export function isQualifiedName(name: string): boolean {
  return typeof name === 'string' && name.length <= MAX_NAME_LENGTH && QUALIFIED_NAME.test(name);
}

export function isPrefix(name: string): boolean {
  return isQualifiedName(name) && !name.includes(':');
}

/** The part before the colon, or `''`. */
export function prefixOf(name: string): string {
  const colon = name.indexOf(':');
  return colon < 0 ? '' : name.slice(0, colon);
}

export function localNameOf(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}

/** `{namespace}localName`, or the bare name when it has no namespace. */
export function expandedName({ namespace, localName }: QName): string {
  return namespace === '' ? localName : `{${namespace}}${localName}`;
}

const MAX_INTERNED = 5000;
export const MAX_INTERNED_LENGTH = 300;
const interned = new Map<string, string>();
let turnedAway = 0;

/**
 * The one copy that V8 keeps of a property name. Two of those compare in one instruction, where pieces of a document
 * compare letter by letter, and keep the whole document in memory.
 */
export function intern(text: string): string {
  let copy = interned.get(text);
  if (copy === undefined) {
    if (text.length > MAX_INTERNED_LENGTH) return detach(text);
    // Interning is dear, and wasted on a flood of names that never come again.
    if (interned.size >= MAX_INTERNED && ++turnedAway % (10 * MAX_INTERNED) > 0) return detach(text);
    if (interned.size >= MAX_INTERNED) interned.clear();
    [copy = text] = Object.keys({ __proto__: null, [text]: 0 });
    interned.set(copy, copy);
  }
  return copy;
}
