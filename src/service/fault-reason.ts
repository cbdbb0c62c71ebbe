import { brief } from '../common/brief.js';
import { redactMessage } from '../xml/write/redact.js';

export const MAX_REASON_IN_MESSAGE = 400;

/** A fault's reason as one short line. It is redacted, because some servers quote the request, credentials and all. */
export function reasonLine(reason: string, redact: readonly string[] | undefined): string {
  const redacted = redactMessage(reason.slice(0, 10 * MAX_REASON_IN_MESSAGE), redact);
  return brief(redacted.replace(/\s+/g, ' ').trim(), MAX_REASON_IN_MESSAGE);
}

/** Keeps a reason that the message had to shorten or redact from showing when the fault is printed. */
export function hideAlteredReason(fault: Error & { readonly reason: string }): void {
  if (!fault.message.includes(fault.reason)) Object.defineProperty(fault, 'reason', { enumerable: false });
}
