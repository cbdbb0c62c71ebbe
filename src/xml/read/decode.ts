import { isAscii, isUtf8 } from 'node:buffer';
import { asBuffer } from '../../common/bytes.js';
import { ParseError } from '../../common/errors.js';
import packages from '../../common/packages.cjs';

export const { iconv } = packages;

/** How much of a document's start is searched for its declaration. */
export const SNIFF_BYTES = 4096;

const UTF_8_MARK = [0xef, 0xbb, 0xbf];
const BYTE_ORDER_MARKS: readonly (readonly [encoding: string, mark: readonly number[]])[] = [
  ['utf-8', UTF_8_MARK],
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];
const DECLARED_ENCODING = /<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)["']/;
const UTF_8 = /^utf[-_]?8$/i;
const UTF_16 = /^(?:utf[-_]?16|(?:iso-10646-)?ucs-?2|unicode)$/i;

export interface EncodingHints {
  /** The `charset` parameter of the Content-Type. */
  readonly charset?: string | undefined;
  /** The user's choice, which beats everything else. */
  readonly override?: string | undefined;
  /** The option that sets `override`, for messages. Default: `replyEncoding`. */
  readonly option?: string | undefined;
}

/** Decodes one document piece by piece. A call without bytes ends it. */
export type Decoder = (bytes?: Uint8Array) => string;

interface Choice {
  readonly encoding: string;
  readonly reason: string;
}

/** Decodes a whole document: by its byte order mark, else the charset, else its declaration, else as UTF-8. */
export function decodeXml(bytes: Uint8Array, hints: EncodingHints = {}): string {
  const choice = chooseEncoding(bytes, hints);
  if (UTF_8.test(choice.encoding)) {
    // Checking first and then copying is several times faster than a strict TextDecoder.
    if (isAscii(bytes)) return asBuffer(bytes).toString('latin1');
    if (!isUtf8(bytes)) throw misfit(choice, hints);
    return asBuffer(bytes).toString('utf8', hasMark(bytes, UTF_8_MARK) ? UTF_8_MARK.length : 0);
  }
  const decode = decoderFor(choice, hints);
  return decode(bytes) + decode();
}

/** As `decodeXml`, for a document that arrives in pieces. `start` must reach past its declaration. */
export function createDecoder(start: Uint8Array, hints: EncodingHints = {}): Decoder {
  return decoderFor(chooseEncoding(start, hints), hints);
}

export function canDecode(encoding: string): boolean {
  try {
    return isIconvCharset(encoding) || new TextDecoder(encoding).encoding !== '';
  } catch {
    return false;
  }
}

/** Whether iconv-lite knows the name as a character set; it also answers to a few things that are none. */
export function isIconvCharset(encoding: string): boolean {
  return !/^[\W_]*(?:base[\W_]*64|hex|binary|utf[\W_]*7)/i.test(encoding) && iconv().encodingExists(encoding);
}

function chooseEncoding(bytes: Uint8Array, hints: EncodingHints): Choice {
  const marked = BYTE_ORDER_MARKS.find(([, mark]) => hasMark(bytes, mark))?.[0];
  const utf16 = marked?.startsWith('utf-16') ? marked : unmarkedUtf16(bytes);
  const named = (encoding: string, reason: string): Choice => {
    if (!UTF_16.test(encoding)) return { encoding, reason };
    if (utf16 === undefined && bytes.length > 0) throw misfit({ encoding, reason }, hints);
    return { encoding: utf16 ?? 'utf-8', reason };
  };
  if (hints.override) return named(hints.override, 'which was asked for');
  if (marked) return { encoding: marked, reason: 'which the byte order mark announces' };
  if (hints.charset) return named(hints.charset, 'which the Content-Type names');
  if (utf16) return { encoding: utf16, reason: 'which the first bytes show' };
  const declared = declaredEncoding(bytes);
  // A declaration that could be read as ASCII is wrong to say UTF-16. .NET writes that over UTF-8.
  if (declared && !/^utf-?16/i.test(declared)) return { encoding: declared, reason: 'which the declaration names' };
  return { encoding: 'utf-8', reason: 'the default' };
}

function hasMark(bytes: Uint8Array, mark: readonly number[]): boolean {
  return mark.every((byte, index) => bytes[index] === byte);
}

function unmarkedUtf16([first, second]: Uint8Array): string | undefined {
  if (first === 0 && second) return 'utf-16be';
  return first && second === 0 ? 'utf-16le' : undefined;
}

function declaredEncoding(bytes: Uint8Array): string | undefined {
  const start = asBuffer(bytes).toString('latin1', 0, SNIFF_BYTES);
  const match = DECLARED_ENCODING.exec(start);
  // A declaration inside CDATA belongs to a document that this one quotes.
  return match && !/<!\[CDATA\[|<!--(?![\s\S]*-->)/.test(start.slice(0, match.index)) ? match[1] : undefined;
}

function decoderFor(choice: Choice, hints: EncodingHints): Decoder {
  const encoding = UTF_8.test(choice.encoding) ? 'utf-8' : choice.encoding;
  // Node's decoder can be strict, so it reads the encodings in which U+FFFD is a legal character. It is not trusted
  // with the code pages: it reads windows-1252 as Latin-1, and US-ASCII too.
  const decode =
    /^(?:utf-8|utf-16[lb]e|gb18030)$/i.test(encoding) || !isIconvCharset(encoding)
      ? nodeDecoder(encoding, () => unknown(choice, hints))
      : iconvDecoder(encoding);
  return (bytes) => {
    try {
      return decode(bytes);
    } catch {
      throw misfit(choice, hints);
    }
  };
}

function nodeDecoder(encoding: string, unknownEncoding: () => Error): Decoder {
  try {
    const decoder = new TextDecoder(encoding, { fatal: true });
    if (decoder.encoding === 'windows-1252') return iconvDecoder(decoder.encoding);
    return (bytes) => decoder.decode(bytes, { stream: bytes !== undefined });
  } catch {
    throw unknownEncoding();
  }
}

function iconvDecoder(encoding: string): Decoder {
  const decoder = iconv().getDecoder(encoding as import('iconv-lite').Encoding);
  return (bytes) => {
    const text = (bytes ? decoder.write(asBuffer(bytes)) : decoder.end()) ?? '';
    if (text.includes('\uFFFD')) throw new RangeError(`Not ${encoding}`);
    return text;
  };
}

function misfit({ encoding, reason }: Choice, hints: EncodingHints): ParseError {
  return new ParseError(`The bytes are not valid ${encoding.toUpperCase()}, ${reason}. ${advice(hints)}`);
}

function unknown({ encoding, reason }: Choice, hints: EncodingHints): ParseError {
  return new ParseError(
    `The encoding ${JSON.stringify(encoding.slice(0, 40))}, ${reason}, is unknown. ${advice(hints)}`,
  );
}

function advice({ option = 'replyEncoding' }: EncodingHints): string {
  return `Set ${option} to the real encoding, such as 'windows-1252'.`;
}
