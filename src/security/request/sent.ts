import { tokensIn } from '../../soap/encrypted.js';
import { EnvelopeEditor } from '../../soap/envelope-editor.js';
import type { OutgoingSoapMessage } from '../../soap/plugin.js';
import { DS_NS } from '../standards/namespaces.js';

const noted = new WeakMap<OutgoingSoapMessage, readonly string[]>();

/** Remembers a SignatureValue, which encryption may yet hide. */
export function noteSignature(message: OutgoingSoapMessage, value: string): void {
  noted.set(message, [...(noted.get(message) ?? []), value]);
}

/** The values of a request's signatures, whichever plugin made them, in base64 without white space. */
export function signaturesSent(message: OutgoingSoapMessage): Set<string> {
  const visible = tokensIn(new EnvelopeEditor(message.xml).header).flatMap(
    (token) => token.child(DS_NS, 'SignatureValue')?.text().replace(/\s/g, '') ?? [],
  );
  return new Set([...(noted.get(message) ?? []), ...visible]);
}
