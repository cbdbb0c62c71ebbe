import { isUtf8 } from 'node:buffer';
import { parseContentType } from '../../service/content-type.js';
import { iconv, isIconvCharset } from '../../xml/read/decode.js';
import type { RecordedBody } from './model.js';

/** Control characters that no text has many of. */
const CONTROLS = /[^\t\n\r -\uFFFF]/g;

/**
 * A body as text, in an encoding that gives back the same bytes. A server may name the wrong one, so the bytes are
 * what must last: the service's `replyEncoding` then works on replay as it did live.
 */
export function toBody(content: Uint8Array, contentType: string | undefined): RecordedBody {
  const bytes = Buffer.from(content);
  for (const encoding of candidates(bytes, contentType)) {
    const text = iconv().decode(bytes, encoding, { stripBOM: false });
    const isText = /^\uFEFF?\s*</.test(text) || (text.match(CONTROLS)?.length ?? 0) <= text.length / 100;
    if (isText && bytes.equals(bytesOf({ text, encoding }))) return { text, encoding };
  }
  return { bytes };
}

export function bytesOf(body: RecordedBody): Uint8Array {
  return 'bytes' in body ? body.bytes : iconv().encode(body.text, body.encoding, { addBOM: false });
}

function candidates(bytes: Buffer, contentType: string | undefined): string[] {
  const start = bytes.toString('latin1', 0, 1000);
  if (start.startsWith('\xFF\xFE\0\0')) return ['utf-32le'];
  if (start.startsWith('\0\0\xFE\xFF')) return ['utf-32be'];
  if (/^(?:\xFF\xFE|[\s<{[]\0)/.test(start)) return ['utf-16le'];
  if (/^(?:\xFE\xFF|\0[\s<{[])/.test(start)) return ['utf-16be'];
  if (isUtf8(bytes)) return ['utf-8'];
  const named = [parseContentType(contentType).charset, /<\?xml[^>]*encoding\s*=\s*["']([^"']+)/.exec(start)?.[1]];
  return [...named.filter((name) => name !== undefined).filter(isIconvCharset), 'iso-8859-1'];
}
