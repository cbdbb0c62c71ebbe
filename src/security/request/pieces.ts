import type { Attachment } from '../../soap/mime/attachment.js';
import { streamBase64 } from '../standards/base64.js';

/** A stretch of a request as it was before MTOM: UTF-8, and between it the attachments that stand for their base64. */
export type Pieces = readonly (Buffer | Attachment)[];

/** The bytes of the pieces. An attachment is read anew, and never held. */
export async function* bytesOf(pieces: Pieces): AsyncIterable<Buffer> {
  for (const piece of pieces) {
    if (Buffer.isBuffer(piece)) yield piece;
    else for await (const text of streamBase64(piece.open())) yield Buffer.from(text, 'latin1');
  }
}

export function lengthOf(pieces: Pieces): number {
  return pieces.reduce(
    (sum, piece) => sum + (Buffer.isBuffer(piece) ? piece.length : Math.ceil(piece.size / 3) * 4),
    0,
  );
}
