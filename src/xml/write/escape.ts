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

const toReference = (char: string): string => REFERENCES[char] ?? char;

export function escapeText(text: string): string {
  return text.search(IN_TEXT) < 0 ? text : text.replace(IN_TEXT, toReference);
}

export function escapeAttribute(text: string): string {
  return text.search(IN_ATTRIBUTE) < 0 ? text : text.replace(IN_ATTRIBUTE, toReference);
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
