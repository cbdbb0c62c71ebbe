import { isUtf8 } from 'node:buffer';
import { LimitError } from '../../common/errors.js';
import type { IncomingSoapMessage } from '../../soap/plugin.js';
import { type Splice, splice } from '../../soap/splice.js';
import { DEFAULT_MAX_DEPTH, DEFAULT_MAX_NODES, tooDeep, tooManyNodes } from '../../xml/read/limits.js';
import { parseXml } from '../../xml/read/reader.js';
import type { Cipher } from '../standards/ciphers.js';
import { undecryptable } from './errors.js';

/** Before text and not a tag, U+FEFF is no byte order mark, but the first character of a value. */
const PROLOG = /^(?:\uFEFF(?=\s*<))?(?:<\?xml\s[^>]*>)?/;

/** The text without a declaration, or `undefined` if the key does not fit. */
export function tryKey(cipher: Cipher, bytes: Uint8Array): string | undefined {
  try {
    const plain = cipher.decrypt(bytes);
    return isUtf8(plain) ? plain.toString().replace(PROLOG, '') : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Each plain text must be well-formed by itself, or it could close the element that it stands in. So the reply is read
 * with each of them in an element whose name they cannot know.
 */
export function refuseMalformed({ xml, settings }: IncomingSoapMessage, splices: readonly Splice[]): void {
  const name = `x${crypto.randomUUID()}`;
  const wrapped = splices.map(([from, to, text], at): Splice => [from, to, `<${name}${at}>${text}</${name}${at}>`]);
  const { maxDepth = DEFAULT_MAX_DEPTH, maxNodes = DEFAULT_MAX_NODES, lenient } = settings;
  try {
    parseXml(splice(xml, wrapped), { lenient, maxDepth: maxDepth + 1, maxNodes: maxNodes + splices.length });
  } catch (error) {
    if (!(error instanceof LimitError)) throw undecryptable();
    throw error.limit === 'maxDepth' ? tooDeep(maxDepth) : tooManyNodes(maxNodes);
  }
}
