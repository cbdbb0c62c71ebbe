import type { EnvelopeEditor } from '../../soap/envelope-editor.js';
import { named, outermost } from '../../soap/find.js';
import { Attachment, includeOf } from '../../soap/mime/attachment.js';
import { spanOf } from '../../soap/splice.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { XOP_NS } from '../../xml/values/namespaces.js';
import type { OutElement } from '../../xml/write/element.js';
import type { Cipher } from '../standards/ciphers.js';
import { bytesOf, lengthOf, type Pieces } from './pieces.js';

/** An element that is to be encrypted: whole, or only its content. */
export interface Target {
  readonly element: XmlElement;
  readonly type: 'Element' | 'Content';
}

/** The text of a target as it was written, with its MTOM attachments in their places. */
export function plainPieces(
  editor: EnvelopeEditor,
  { element, type }: Target,
  attachments: ReadonlyMap<string, Attachment>,
): Pieces {
  const { start, contentStart, contentEnd, end } = spanOf(element);
  const pieces: (Buffer | Attachment)[] = [];
  let from = type === 'Element' ? start : contentStart;
  for (const include of attachments.size > 0 ? outermost(element, named(XOP_NS, 'Include')) : []) {
    const part = attachments.get(include.attribute('href') ?? '');
    if (!part) continue;
    pieces.push(Buffer.from(editor.slice(from, spanOf(include).start)), part);
    from = spanOf(include).end;
  }
  return [...pieces, Buffer.from(editor.slice(from, type === 'Element' ? end : contentEnd))];
}

/**
 * The content of a CipherValue. Where the pieces hold an attachment, the ciphertext is an attachment too, and is made
 * while it is sent.
 */
export function cipherValue(pieces: Pieces, cipher: Cipher): { content: string | OutElement; part?: Attachment } {
  const iv = cipher.newIv();
  if (pieces.every((piece) => Buffer.isBuffer(piece))) {
    const encryption = cipher.start(iv);
    const blocks = pieces.map((piece) => encryption.update(piece));
    return { content: Buffer.concat([iv, ...blocks, encryption.final()]).toString('base64') };
  }
  async function* open(): AsyncIterable<Uint8Array> {
    const encryption = cipher.start(iv);
    yield iv;
    for await (const bytes of bytesOf(pieces)) yield encryption.update(bytes);
    yield encryption.final();
  }
  const part = new Attachment({ size: cipher.encryptedLength(lengthOf(pieces)), open }, {});
  return { content: includeOf(part), part };
}
