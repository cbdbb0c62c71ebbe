import { SecurityError } from '../../common/errors.js';
import { isSuccess } from '../../service/diagnose.js';
import type { IncomingSoapMessage, SoapPlugin } from '../../soap/plugin.js';
import { isReplayed } from '../../soap/replay.js';
import { type Decryption, Decryptor } from './decryptor.js';
import type { Verifier } from './verifier.js';

/** What a plugin does to replies. */
export interface Receiver {
  readonly verifier?: Verifier;
  readonly decryption?: Decryption & { readonly required: boolean };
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
  const isRequired =
    decryptions.some(({ required }) => required) && isSuccess(response.status) && !isReplayed(response);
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
  if (!isRequired || !decryptor.hadPlainBody) return;
  throw new SecurityError("The reply's Body is not encrypted. To accept that, leave out required in decrypt().");
}
