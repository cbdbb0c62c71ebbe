import { brief } from '../common/brief.js';
import { jsonOf, type SentRequest, type ServiceError } from '../common/errors.js';
import { hasRedaction } from '../common/secrets.js';
import { sentSecrets } from '../common/secrets-sent.js';
import { redactMessage } from '../xml/write/redact.js';

export const MAX_REASON_IN_MESSAGE = 400;
/** How much of a server's text is searched for the start that a message shows. */
export const SEARCHED_LENGTH = 4000;

/** The start of a server's text as one line. It is redacted, because some servers quote the request, credentials and all. */
export function quotedLine(
  text: string,
  maxLength: number,
  request: SentRequest | undefined,
  redact: readonly string[] | undefined,
): string {
  const start = sentSecrets(request).hideInMessage(brief(text, SEARCHED_LENGTH));
  const redacted = redactMessage(start, redact).replace(/[\s\p{Cc}]+/gu, ' ');
  return brief(redacted.trim(), maxLength);
}

/** Keeps a reason that the message had to shorten or redact from showing when the fault is printed. */
export function hideAlteredReason(fault: Error & { readonly reason: string }): void {
  if (!fault.message.includes(fault.reason)) Object.defineProperty(fault, 'reason', { enumerable: false });
}

/** Keeps a field that holds a secret from showing when the fault is printed. */
export function hideIfSecret<Fault extends ServiceError>(fault: Fault, field: keyof Fault & string): void {
  const shown = sentSecrets(fault.request).hideIn(fault[field], redactMessage);
  if (hasRedaction(JSON.stringify(shown) ?? '')) Object.defineProperty(fault, field, { enumerable: false });
}

/** A fault as plain data, with `fields` that may not be enumerable. */
export function faultJson(fault: ServiceError & { readonly reason: string }, fields: object): Record<string, unknown> {
  return jsonOf(fault, { reason: fault.reason, ...fields }, redactMessage);
}
