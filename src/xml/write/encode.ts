import { ValidationError } from '../../common/errors.js';
import { iconv, isIconvCharset } from '../read/decode.js';

/** CDATA, a comment or instruction, a tag, or the text between them. */
const PIECES = /<!\[CDATA\[[\s\S]*?\]\]>|<!--[\s\S]*?-->|<\?[\s\S]*?\?>|<(?:[^>"']|"[^"]*"|'[^']*')*>|[^<]+/g;
const BEYOND_ASCII = /[^\0-\x7F]/gu;

export function isUtf8(encoding: string): boolean {
  return /^utf-?8$/i.test(encoding);
}

/** The name also has to be fit for a declaration and a header. */
export function canEncode(encoding: string): boolean {
  return isUtf8(encoding) || (/^[A-Za-z][\w.-]*$/.test(encoding) && isIconvCharset(encoding));
}

/** Encodes a document. A character that the encoding lacks becomes a character reference, so none is lost. */
export function encodeXml(xml: string, encoding: string): Uint8Array {
  const { encode, decode } = iconv();
  const known = new Map<string, boolean>();
  const fits = (char: string): boolean => {
    if (!known.has(char)) known.set(char, decode(encode(char, encoding), encoding) === char);
    return known.get(char) === true;
  };
  const replaceMisfits = (text: string, replacement: (char: string) => string): string =>
    text.replace(BEYOND_ASCII, (char) => (fits(char) ? char : replacement(char)));
  const refuse = (char: string): never => {
    throw new ValidationError(`${encoding} has no "${char}", and a name or comment cannot escape it. Use UTF-8.`, {
      path: 'requestEncoding',
    });
  };
  const fitted = xml.replace(PIECES, (piece) => {
    if (!piece.startsWith('<')) return replaceMisfits(piece, reference);
    if (piece.startsWith('<![')) return replaceMisfits(piece, (char) => `]]>${reference(char)}<![CDATA[`);
    if (/^<[!?]/.test(piece)) return replaceMisfits(piece, refuse);
    return replaceMisfits(
      piece.replace(/"[^"]*"|'[^']*'/g, (value) => replaceMisfits(value, reference)),
      refuse,
    );
  });
  return encode(fitted, encoding);
}

function reference(char: string): string {
  return `&#${char.codePointAt(0)};`;
}
