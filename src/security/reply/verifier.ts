import { SecurityError } from '../../common/errors.js';
import { isSuccess } from '../../service/diagnose.js';
import { refuseStrayReply } from '../../soap/addressing.js';
import { isEncrypted, refuseEncrypted, stillEncrypted, tokensIn } from '../../soap/encrypted.js';
import { EnvelopeEditor } from '../../soap/envelope-editor.js';
import { readFault } from '../../soap/fault.js';
import { isFault } from '../../soap/parts.js';
import type { IncomingSoapMessage } from '../../soap/plugin.js';
import { isReplayed } from '../../soap/replay.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { WSU_NS, XENC_NS } from '../standards/namespaces.js';
import { checkConfirmations } from './confirmation.js';
import type { Decryptor } from './decryptor.js';
import { quote, undecryptable } from './errors.js';
import { checkFreshness } from './freshness.js';
import type { UnsignedPart, VerificationOptions } from './options.js';
import { checkDecryptedPlaces, isWithin } from './places.js';
import { type Proof, prove, type Trust, trustedSignatures } from './proof.js';
import { orRefusal } from './signature.js';
import { SignedReply } from './signed-reply.js';

/** Holds replies to a set of keys, and cuts them down to what those have signed. */
export class Verifier {
  readonly #trust: Trust;

  constructor(
    keys: Trust['keys'],
    private readonly settings: VerificationOptions,
  ) {
    this.#trust = { keys, allowSha1: settings.allowSha1 ?? false, unsignedHeaders: this.#allows('headers') };
  }

  /** Decrypts as much as it takes to find the reply as it was signed. What was encrypted before that is left. */
  verify(message: IncomingSoapMessage, decryptor: Decryptor | undefined): void {
    // What is no envelope in an error status goes on to become an HttpError, which may be retried.
    if (!/\S/.test(message.xml)) {
      if (!isSuccess(message.response.status)) return;
      if (!this.#allows('empty')) throw refusal('The reply is empty, and so not signed', 'empty');
      this.#keepSignedAttachments(message, { signed: new Set(), includes: new Map() });
      return;
    }
    while (!this.#settle(message, decryptor));
  }

  /** Judges the reply as it is, or decrypts one more layer of it and gives false. */
  #settle(message: IncomingSoapMessage, decryptor: Decryptor | undefined): boolean {
    const reply = new SignedReply(message.xml, message.settings);
    if (decryptor) decryptor.note(reply.parts);
    else refuseEncrypted(reply.parts.header, reply.parts.body);
    const hidesTokens = reply.tokens.some(({ name }) => isEncrypted(name));
    const signatures = orRefusal(() => trustedSignatures(reply, this.#trust));
    // No plain text could mend this, so it can be named without telling anything about one.
    if (signatures instanceof SecurityError && !hidesTokens && !decryptor?.hasUsedCbc) throw signatures;
    const proof =
      signatures instanceof SecurityError
        ? signatures
        : orRefusal(() => prove(reply, signatures, message, this.#trust));
    if (proof && !(proof instanceof SecurityError)) this.#accept(reply, proof, message, decryptor);
    else if (decryptor?.decryptLayer(reply.parts)) return false;
    else if (!decryptor && hidesTokens) throw stillEncrypted();
    // Only the signature notices altered CBC, and an error of its own would show that the text was still well-formed.
    else if (decryptor?.hasUsedCbc && (proof || !this.#isAllowedFault(reply))) throw undecryptable();
    else if (proof) throw proof;
    else this.#judgeUnsigned(reply, message);
    return true;
  }

  #accept(reply: SignedReply, proof: Proof, message: IncomingSoapMessage, decryptor: Decryptor | undefined): void {
    const { blocks } = reply;
    const revealed = decryptor ? this.#revealSignedTokens(reply, proof, message, decryptor) : [];
    const tokens = [...reply.tokens, ...revealed];
    const signed = new Set([...proof.signed, ...revealed]);
    const { response, outgoing } = message;
    const { confirmation = 'optional' } = this.settings;
    if (!isReplayed(response)) {
      checkFreshness(
        tokens.filter((token) => token.is(WSU_NS, 'Timestamp')),
        signed,
        this.settings,
      );
      // An unsigned RelatesTo is about to go. It proves nothing, but it can still show a mix-up.
      refuseStrayReply(blocks, outgoing);
      if (outgoing && confirmation !== 'ignored')
        checkConfirmations(tokens, signed, outgoing, confirmation === 'required');
    }
    this.#keepSignedAttachments(message, proof);
    message.xml = reply.reduce(new Set([...proof.signed, ...(this.#allows('headers') ? blocks : [])]), proof.includes);
  }

  /** The tokens that were encrypted and then signed. Only signed ciphertext is decrypted, so all of them are signed. */
  #revealSignedTokens(
    reply: SignedReply,
    { signed, includes }: Proof,
    message: IncomingSoapMessage,
    decryptor: Decryptor,
  ): XmlElement[] {
    const hidden = [...reply.blocks, ...reply.tokens].filter((part) => signed.has(part) && isEncrypted(part.name));
    if (hidden.length === 0) return [];
    message.xml = reply.reduce(new Set(hidden), includes);
    decryptor.finish();
    const { header, blocks } = new EnvelopeEditor(message.xml);
    const tokens = tokensIn(header);
    checkDecryptedPlaces(blocks, tokens, this.#trust.unsignedHeaders);
    return tokens;
  }

  #isAllowedFault({ parts }: SignedReply): boolean {
    return this.#allows('faults') && parts.body.elements().some(isFault);
  }

  #judgeUnsigned({ parts }: SignedReply, message: IncomingSoapMessage): void {
    const fault = parts.body.elements().find(isFault);
    if (fault && !this.#allows('faults')) {
      const scope = { prefixes: new Map(), namespace: '', redact: message.settings.redact };
      const claim = readFault(fault, undefined, scope).message;
      throw refusal(`The reply is a fault that is not signed. Unverified, it says "${claim}"`, 'faults');
    }
    if (fault || !isSuccess(message.response.status)) return;
    throw new SecurityError(
      'The reply is not signed: it has no Signature in a Security header. Check that the server signs its replies.',
    );
  }

  #keepSignedAttachments(message: IncomingSoapMessage, { signed, includes }: Proof): void {
    const isAllowed = this.#allows('attachments');
    message.attachments = message.attachments.filter(({ id, bytes }) => {
      const include = includes.get(bytes);
      if (!include && !isAllowed) throw refusal(`The reply's attachment ${quote(id)} is not signed`, 'attachments');
      // Ciphertext is of no use to the caller, and what belongs to an unsigned header block goes with that.
      return !include?.parent?.is(XENC_NS, 'CipherValue') && (isAllowed || isWithin(include, signed));
    });
  }

  #allows(part: UnsignedPart): boolean {
    return this.settings.allowUnsigned?.includes(part) ?? false;
  }
}

function refusal(problem: string, part: UnsignedPart): SecurityError {
  return new SecurityError(`${problem}. To accept that, pass allowUnsigned: ['${part}'] to verify().`);
}
