import { ParseError } from '../../common/errors.js';
import { readBase64 } from '../../xml/values/values.js';

/** Undoes a part's Content-Transfer-Encoding. The result is a copy, since several callers may share one response. */
export function decodeTransfer(content: Buffer, encoding = 'binary'): Uint8Array {
  const name = encoding.toLowerCase().replaceAll('"', '');
  if (name === 'binary' || name === '8bit' || name === '7bit' || name === '') return new Uint8Array(content);
  if (name === 'quoted-printable') return decodeQuotedPrintable(content);
  const bytes = name === 'base64' ? readBase64(content.toString('latin1')) : undefined;
  if (bytes) return bytes;
  throw new ParseError(
    `A MIME part of the reply cannot be read in its transfer encoding, ${JSON.stringify(name.slice(0, 40))}.`,
  );
}

function decodeQuotedPrintable(content: Buffer): Uint8Array {
  const text = content.toString('latin1');
  const bytes = new Uint8Array(content.length);
  let length = 0;
  let copied = 0;
  // An escaped byte, a soft line break, or padding that was added at the end of a line.
  for (const match of text.matchAll(/=(?:([0-9A-Fa-f]{2})|[ \t]*(?:\r?\n|$))|(?<![ \t])[ \t]+(?=\r?\n|$)/g)) {
    length += content.copy(bytes, length, copied, match.index);
    if (match[1]) bytes[length++] = Number.parseInt(match[1], 16);
    copied = match.index + match[0].length;
  }
  length += content.copy(bytes, length, copied);
  return bytes.slice(0, length);
}
