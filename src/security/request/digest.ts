import { createHash, type Hash } from 'node:crypto';
import type { Awaitable } from '../../common/awaitable.js';
import { andThen, inTurn } from '../../common/awaitable.js';
import type { Attachment } from '../../soap/mime/attachment.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import type { DigestAlgorithm } from '../standards/algorithms.js';
import { type Canonicalization, canonicalize } from '../standards/canonical.js';
import { replaceIncludes } from '../standards/includes.js';

/** A multiple of three, so that only the last piece of base64 is padded. */
const BYTES_AT_A_TIME = 48 * 1024;

/** The digest of a part of a request. Its MTOM attachments are read through the hash, and never held. */
export function digestOf(
  element: XmlElement,
  attachments: readonly Attachment[],
  algorithm: DigestAlgorithm,
  canonicalization: Canonicalization,
): Awaitable<string> {
  const hash = createHash(algorithm);
  if (attachments.length === 0) return hash.update(canonicalize(element, canonicalization)).digest('base64');

  const byHref = new Map(attachments.map((part) => [part.href, part]));
  const included: Attachment[] = [];
  const placeholder = crypto.randomUUID();
  replaceIncludes(element, (href) => {
    const part = byHref.get(href);
    if (part) included.push(part);
    return part && placeholder;
  });
  const pieces = canonicalize(element, canonicalization).split(placeholder);
  const hashing = inTurn([...pieces.entries()], ([index, text]) => {
    hash.update(text);
    const part = included[index];
    return part && hashAsBase64(part, hash);
  });
  return andThen(hashing, () => hash.digest('base64'));
}

async function hashAsBase64(part: Attachment, hash: Hash): Promise<void> {
  const block = Buffer.allocUnsafe(BYTES_AT_A_TIME);
  let filled = 0;
  for await (const chunk of part.open()) {
    for (let taken = 0; taken < chunk.length; ) {
      const piece = chunk.subarray(taken, taken + block.length - filled);
      block.set(piece, filled);
      taken += piece.length;
      filled = (filled + piece.length) % block.length;
      if (filled === 0) hash.update(block.toString('base64'), 'latin1');
    }
  }
  hash.update(block.toString('base64', 0, filled), 'latin1');
}
