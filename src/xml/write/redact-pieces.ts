// The reader refuses text that is broken or cut short, and forgets how it was spelled. Hiding a secret needs both.
import { flatten } from '../../common/flatten.js';
import { referenced } from '../tree/unescape.js';

/** One piece of a document, as it was written. */
export interface Piece {
  /** `other` is a comment, an instruction or a declaration. CDATA is `text`. */
  readonly kind: 'start' | 'end' | 'empty' | 'text' | 'other';
  readonly source: string;
  /** A tag's name without its prefix, or else `''`. */
  readonly name: string;
}

/** The bound on a tag's parts keeps the search within its stack. */
const PIECES =
  /<!\[CDATA\[[\s\S]*?(?:\]\]>|$)|<!--[\s\S]*?(?:-->|$)|<\?[\s\S]*?(?:\?>|$)|<![A-Za-z][^<>]*>|<\/?([^\s<>/!?][^\s<>/]*)(?:[^<>"']+|"[^"<]*"?|'[^'<]*'?){0,500000}>?|[^<]+|</g;
const ATTRIBUTE = /(?<=\s)([^\s=]+)(\s*=\s*)(?:"([^"]*)"?|'([^']*)'?)/g;
const CDATA_OR_REFERENCE = /<!\[CDATA\[([\s\S]*?)(?:\]\]>|$)|&(lt|gt|quot|apos|amp|#0*\d{1,6}|#x0*[\da-fA-F]{1,5});/g;
const BLOCK_LENGTH = 64 * 1024;

/** Splits text that need not be well-formed. */
export function piecesOf(xml: string): Piece[] {
  return Array.from(xml.matchAll(PIECES), toPiece);
}

/** Changes some pieces of a text that need not be well-formed, and leaves the rest to the letter. */
export function replacePieces(xml: string, replace: (piece: Piece) => string): string {
  return replaceEach(xml, PIECES, (match) => replace(toPiece(match)));
}

/** Changes a tag's attributes, apart from its namespace declarations. Values are given and taken as they are spelled. */
export function replaceAttributes(tag: string, replace: (name: string, value: string) => string): string {
  if (!tag.includes('=')) return tag;
  return tag.replace(ATTRIBUTE, (whole, name: string, equals: string, double?: string, single?: string) => {
    if (/^xmlns(?::|$)/.test(name)) return whole;
    const value = double ?? single ?? '';
    const changed = replace(name, value);
    return changed === value ? whole : `${name}${equals}"${changed.replaceAll('"', '&quot;')}"`;
  });
}

/** What a tag's `name` or `key` attribute says, as in `<Property name="password">`. */
export function labelOf(tag: string): string | undefined {
  return /\s(?:name|key)\s*=\s*["']([^"']*)/i.exec(tag)?.[1];
}

/** The value that text spells with references and CDATA. */
export function spelledValue(source: string): string {
  if (!/[&<]/.test(source)) return source;
  return replaceEach(source, CDATA_OR_REFERENCE, ([, cdata, name = '']) => cdata ?? referenced(name));
}

function toPiece([source, name]: RegExpExecArray): Piece {
  if (name === undefined) return { kind: /^<(?:\?|![^[])/.test(source) ? 'other' : 'text', source, name: '' };
  const kind = source[1] === '/' ? 'end' : source.endsWith('/>') ? 'empty' : 'start';
  return { kind, source, name: name.slice(name.indexOf(':') + 1) };
}

/** As `replace`, which would collect all the matches first and so take many times the memory of a large text. */
function replaceEach(text: string, pattern: RegExp, replacement: (match: RegExpExecArray) => string): string {
  const blocks: string[] = [];
  let block = '';
  let copied = 0;
  for (const match of text.matchAll(pattern)) {
    const replaced = replacement(match);
    if (replaced === match[0]) continue;
    block += text.slice(copied, match.index) + replaced;
    copied = match.index + match[0].length;
    if (block.length < BLOCK_LENGTH) continue;
    blocks.push(flatten(block));
    block = '';
  }
  return blocks.join('') + block + text.slice(copied);
}
