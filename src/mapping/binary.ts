import type { Item } from '../xml/path/steps.js';
import { XOP_NS } from '../xml/values/namespaces.js';
import { trimSpace } from '../xml/values/values.js';
import { Misfit } from './misfit.js';
import type { Scope } from './scope.js';

/** The attachment that an element stands for, through an `xop:Include` child or an `href="cid:…"`. */
export function attachedBytes(item: Item, scope: Scope): Uint8Array | undefined {
  const href = attachmentReference(item);
  if (href === undefined) return undefined;
  const bytes = scope.attachment?.(href);
  if (bytes) return bytes;
  throw new Misfit('names an attachment that the reply does not have', href);
}

function attachmentReference(item: Item): string | undefined {
  if (typeof item !== 'string') {
    const included = item.child(XOP_NS, 'Include');
    if (included) return included.attribute('href') ?? '';
    const href = item.attribute('href');
    if (href !== undefined && typeof item.content === 'string' && trimSpace(item.content) === '') return href;
  }
  // The swaRef type of WS-I. A colon is never part of base64.
  const text = (typeof item === 'string' ? item : item.text()).trim();
  return /^cid:/i.test(text) ? text : undefined;
}
