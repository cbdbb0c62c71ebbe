import { SecurityError } from '../../common/errors.js';
import { isSuccess } from '../../service/diagnose.js';
import type { IncomingSoapMessage, SoapPlugin } from '../../soap/plugin.js';
import { namesHeader, type Parts } from '../../soap/policy.js';
import { isReplayed } from '../../soap/replay.js';
import { type Decryption, Decryptor, type Readable } from './decryptor.js';
import { quote } from './errors.js';
import type { Verifier } from './verifier.js';

/** The parts of a reply that must come encrypted. */
export interface Requirement extends Parts {
  /** What gets past it, in words that follow "To accept that,". */
  readonly remedy: string;
}

/** What a plugin does to replies. */
export interface Receiver {
  readonly verifier?: Verifier;
  readonly decryption?: Decryption & { readonly required: Requirement | undefined };
}

const receivers = new WeakMap<object, Receiver>();
const asReceived = new WeakMap<IncomingSoapMessage, Pick<IncomingSoapMessage, 'xml' | 'attachments'>>();

/**
 * The `ingress` of a plugin that verifies or decrypts. Only the reply knows which has to come first, so a `verify()`
 * decrypts for the call's `decrypt()` plugins, and without one the first of those decrypts for them all.
 */
export function receiving(own: Receiver): NonNullable<SoapPlugin['ingress']> {
  const ingress = (message: IncomingSoapMessage): void => {
    const listed = message.settings.plugins?.flatMap((plugin) => receivers.get(plugin.ingress ?? plugin) ?? []) ?? [];
    const { verifier } = own;
    if (!verifier && !listed.includes(own)) {
      receive(message, undefined, [own]);
    } else if (verifier || (!asReceived.has(message) && !listed.some((other) => other.verifier))) {
      // With a verify() on the service and one on the call, the first has taken the signature out.
      const { xml, attachments } = asReceived.get(message) ?? message;
      asReceived.set(message, { xml, attachments });
      receive(Object.assign(message, { xml, attachments }), verifier, listed);
    }
  };
  receivers.set(ingress, own);
  return ingress;
}

function receive(message: IncomingSoapMessage, verifier: Verifier | undefined, all: readonly Receiver[]): void {
  const decryptions = all.flatMap(({ decryption }) => decryption ?? []);
  const { response } = message;
  const requirements = decryptions.flatMap(({ required }) => required ?? []);
  const isRequired = requirements.length > 0 && isSuccess(response.status) && !isReplayed(response);
  if (decryptions.length === 0 || !(isRequired ? /\S/.test(message.xml) : message.xml.includes('EncryptedData'))) {
    verifier?.verify(message, undefined);
    return;
  }
  const decryptor = new Decryptor(message, {
    keys: decryptions.flatMap(({ keys }) => keys),
    algorithms: decryptions.flatMap(({ algorithms }) => algorithms),
  });
  verifier?.verify(message, decryptor);
  decryptor.finish();
  const { readable } = decryptor;
  if (isRequired && readable) for (const required of requirements) refuseReadable(readable, required);
}

function refuseReadable({ body, headers }: Readable, required: Requirement): void {
  const header = headers.find((name) => namesHeader(required, name));
  const part = body && required.body ? 'Body' : header && `header ${quote(header.localName)}`;
  if (part) throw new SecurityError(`The reply's ${part} is not encrypted. To accept that, ${required.remedy}.`);
}
