import { TextBuilder } from '../../common/flatten.js';

const REFERENCES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  // A reader turns these into line feeds or spaces unless they are references. Some do so to U+0085 and U+2028.
  '\r': '&#13;',
  '\n': '&#10;',
  '\t': '&#9;',
  '\u0085': '&#133;',
  '\u2028': '&#8232;',
};
const IN_TEXT = /[&<>\r\u0085\u2028]/g;
const IN_ATTRIBUTE = /[&<>"\r\n\t\u0085\u2028]/g;
const ILLEGAL = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u;

export function escapeText(text: string): string {
  return withReferences(text, IN_TEXT);
}

export function escapeAttribute(text: string): string {
  return withReferences(text, IN_ATTRIBUTE);
}

/** As `replace` with a function, at a third of the cost. */
function withReferences(text: string, special: RegExp): string {
  special.lastIndex = 0;
  if (!special.test(text)) return text;
  const escaped = new TextBuilder();
  let from = 0;
  do {
    const at = special.lastIndex - 1;
    escaped.add(text.slice(from, at) + REFERENCES[text[at] as string]);
    from = at + 1;
  } while (special.test(text));
  return escaped.toString() + text.slice(from);
}

/** CDATA that reads back as exactly this text. `]]>` and CR cannot stand inside a section, so it is split there. */
export function cdataSections(text: string): string {
  return `<![CDATA[${text.replaceAll(']]>', ']]]]><![CDATA[>').replaceAll('\r', ']]>&#13;<![CDATA[')}]]>`;
}

/** Says why the text cannot be put in XML, without quoting it. `undefined` when it can. */
export function illegalCharacterIn(text: string): string | undefined {
  const match = ILLEGAL.exec(text);
  if (!match) return undefined;
  const code = match[0].charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
  return `XML cannot hold the character U+${code} at index ${match.index}. Remove it, or send the value as bytes.`;
}
