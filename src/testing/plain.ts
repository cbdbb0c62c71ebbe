import { buffer } from 'node:stream/consumers';
import type { OutgoingSoapMessage } from '../soap/plugin.js';

/** What a request says, as opposed to what it sends. The two differ when it is encrypted. */
export interface Plain {
  readonly text: string;
  readonly attachments: readonly {
    readonly id: string | undefined;
    readonly bytes: Uint8Array;
    readonly headers?: Readonly<Record<string, string | undefined>>;
  }[];
}

/** `undefined`, and at once, if nothing in the message was encrypted. */
export function beforeEncryption(message: OutgoingSoapMessage | undefined): Promise<Plain> | undefined {
  const text = message?.plainXml;
  if (text === undefined) return undefined;
  const parts = (message?.plainAttachments ?? []).map(async (part) => ({
    id: part.id,
    bytes: await buffer(part.open()),
  }));
  return Promise.all(parts).then((attachments) => ({ text, attachments }));
}
