/** One piece of a document, as it was written. */
export interface Token {
  readonly kind: 'start' | 'end' | 'empty' | 'text' | 'other';
  source: string;
}

/** A comment, an instruction, a declaration, CDATA, a tag, or text. */
const PIECES =
  /<!--[\s\S]*?(?:-->|$)|<\?[\s\S]*?(?:\?>|$)|<![A-Za-z][^>]*>|<!\[CDATA\[[\s\S]*?(?:\]\]>|$)|<\/?[^\s<>/!?](?:[^<>"']|"[^"<]*"|'[^'<]*')*>|[^<]+|</g;

/**
 * Splits text that need not be well-formed, so that a part of it can be changed and the rest stay to the letter. Text
 * and CDATA that touch are one token.
 */
export function tokenize(xml: string): Token[] {
  const tokens: Token[] = [];
  for (const [source] of xml.matchAll(PIECES)) {
    const kind = kindOf(source);
    const last = tokens.at(-1);
    if (kind === 'text' && last?.kind === 'text') last.source += source;
    else tokens.push({ kind, source });
  }
  return tokens;
}

export function isBlank(text: string): boolean {
  return !/[^ \t\r\n]/.test(text);
}

function kindOf(source: string): Token['kind'] {
  if (source[0] !== '<' || source === '<' || source.startsWith('<![')) return 'text';
  if (source[1] === '!' || source[1] === '?') return 'other';
  if (source[1] === '/') return 'end';
  return source.endsWith('/>') ? 'empty' : 'start';
}
