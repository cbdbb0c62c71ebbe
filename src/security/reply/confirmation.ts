import { SecurityError } from '../../common/errors.js';
import type { OutgoingSoapMessage } from '../../soap/plugin.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { signaturesSent } from '../request/sent.js';
import { WSSE11_NS } from '../standards/namespaces.js';

/**
 * Refuses a reply whose SignatureConfirmation is for another request (WS-Security 1.1, 8.5.2). One without a Value says
 * that the request was not signed. An unsigned one proves nothing, but it can still show a mix-up.
 */
export function checkConfirmations(
  tokens: readonly XmlElement[],
  signed: ReadonlySet<XmlElement>,
  request: OutgoingSoapMessage,
  isRequired: boolean,
): void {
  const confirmations = tokens.filter((token) => token.is(WSSE11_NS, 'SignatureConfirmation'));
  if (confirmations.length === 0 && !isRequired) return;
  const sent = signaturesSent(request);
  if (sent.size === 0) sent.add('');
  const valueIn = (confirmation: XmlElement): string => confirmation.attribute('Value')?.replace(/\s/g, '') ?? '';
  if (!confirmations.every((each) => sent.has(valueIn(each)))) {
    throw new SecurityError(
      "The reply answers another request: its SignatureConfirmation is not for this one's signature. Check any proxy or cache on the way. For a server that gets it wrong, use verify({ confirmation: 'ignored' }).",
    );
  }
  const confirmed = new Set(confirmations.filter((each) => signed.has(each)).map(valueIn));
  if (!isRequired || confirmed.size === sent.size) return;
  throw new SecurityError(
    "The reply lacks a signed SignatureConfirmation for each signature of the request, and confirmation is 'required'. Use 'optional' if the server sends none.",
  );
}
