import { createHash, type Hash } from 'node:crypto';
import type { Awaitable } from '../../common/awaitable.js';
import type { Attachment } from '../../soap/mime/attachment.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import type { DigestAlgorithm } from '../standards/algorithms.js';
import { type Canonicalization, canonicalize } from '../standards/canonical.js';
import { bytesOf, type Pieces } from './pieces.js';

/** The digest of a part of a request. It is synchronous unless the part holds an MTOM attachment. */
export function digestOf(
  element: XmlElement,
  attachments: readonly Attachment[],
  algorithm: DigestAlgorithm,
  canonicalization: Canonicalization,
): Awaitable<string> {
  const hash = createHash(algorithm);
  const byHref = new Map(attachments.map((part) => [part.href, part]));
  /** All from the first attachment on, which has to wait for that to be read. */
  const waiting: (Buffer | Attachment)[] = [];
  canonicalize(element, canonicalization, {
    update: (text) => (waiting.length > 0 ? waiting.push(Buffer.from(text)) : hash.update(text)),
    include(href) {
      const part = byHref.get(href);
      if (part) waiting.push(part);
      return part !== undefined;
    },
  });
  return waiting.length > 0 ? finish(hash, waiting) : hash.digest('base64');
}

async function finish(hash: Hash, pieces: Pieces): Promise<string> {
  for await (const bytes of bytesOf(pieces)) hash.update(bytes);
  return hash.digest('base64');
}
