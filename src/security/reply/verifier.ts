import type { KeyObject } from 'node:crypto';
import { SecurityError } from '../../common/errors.js';
import { isSuccess } from '../../service/diagnose.js';
import { refuseStrayReply } from '../../soap/addressing.js';
import { readFault } from '../../soap/fault.js';
import { isFault } from '../../soap/parts.js';
import type { IncomingSoapMessage } from '../../soap/plugin.js';
import { isReplayed } from '../../soap/replay.js';
import { parseXml } from '../../xml/read/reader.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { REDACTED } from '../../xml/write/redact.js';
import { serialize } from '../../xml/write/serialize.js';
import { WSU_NS } from '../standards/namespaces.js';
import { checkFreshness } from './freshness.js';
import type { UnsignedPart, VerifyOptions } from './options.js';
import { authenticReferences, quote } from './signature.js';
import { isWithin, rearranged, SignedReply } from './signed-reply.js';

/** Each costs an RSA operation before anything is known of the sender. */
const MAX_SIGNATURES = 8;

/** A reply, and the parts of it that a trusted key has signed. */
interface Proof {
  readonly reply: SignedReply;
  readonly signed: ReadonlySet<XmlElement>;
}

/** Holds replies to a set of keys, and cuts them down to what those have signed. */
export class Verifier {
  constructor(
    private readonly keys: readonly KeyObject[],
    private readonly settings: Omit<VerifyOptions, 'certificate'>,
  ) {}

  verify(message: IncomingSoapMessage): void {
    // What is no envelope in an error status goes on to become an HttpError, which may be retried.
    if (!/\S/.test(message.xml)) {
      if (!isSuccess(message.response.status)) return;
      if (!this.#allows('empty')) throw refusal('The reply is empty, and so not signed', 'empty');
      this.#keepSignedAttachments(message, undefined);
      return;
    }
    const received = read(message);
    if (received.signatures.length === 0) {
      this.#judgeUnsigned(received, message);
      return;
    }
    const proof = this.#prove(received, message);
    const { reply, signed } = proof;
    if (!isReplayed(message.response)) {
      const timestamps = reply.tokens.filter((token) => token.is(WSU_NS, 'Timestamp'));
      checkFreshness(timestamps, signed, this.settings);
      // An unsigned RelatesTo is about to go. It proves nothing, but it can still show a mix-up.
      refuseStrayReply(reply.blocks, message.outgoing);
    }
    this.#keepSignedAttachments(message, proof);
    message.xml = reply.reduce(signed, this.#allows('headers'));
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

  #prove(reply: SignedReply, message: IncomingSoapMessage): Proof {
    if (message.attachments.length === 0) return { reply, signed: this.#signedParts(reply, message) };
    try {
      reply.inline(message.attachments);
      return { reply, signed: this.#signedParts(reply, message) };
    } catch (error) {
      // Some servers sign the xop:Include itself. The envelope is then sound, and the attachments are unsigned.
      try {
        const literal = read(message);
        return { reply: literal, signed: this.#signedParts(literal, message) };
      } catch {
        throw error;
      }
    }
  }

  /** The parts under the one signature that covers the Body. Adding up several would let two replies be spliced. */
  #signedParts(reply: SignedReply, { response }: IncomingSoapMessage): Set<XmlElement> {
    const { signatures, parts } = reply;
    if (signatures.length > MAX_SIGNATURES) throw rearranged(`it has ${signatures.length} signatures`);
    const authentic = signatures
      .map((signature) => authenticReferences(signature, this.keys, this.settings.allowSha1 ?? false))
      .filter((references) => references !== undefined);
    const references = authentic.find((each) => each.some(({ id }) => reply.find(id) === parts.body)) ?? authentic[0];
    if (!references) {
      throw new SecurityError(
        "The reply's signature was altered, or made with another key. Check that verify() has the server's current signing certificate.",
      );
    }
    const signed = new Set(references.map(({ id }) => reply.find(id)));
    if (!signed.has(parts.body)) throw new SecurityError('The reply was rearranged, or its Body is not signed.');
    reply.checkPlaces(signed);
    for (const { id, matches } of references) {
      const element = reply.find(id);
      if (matches(element) || (isReplayed(response) && serialize(element).includes(REDACTED))) continue;
      throw new SecurityError(`The reply was altered: its ${element.name.localName} is not the one that was signed.`);
    }
    return signed;
  }

  #keepSignedAttachments(message: IncomingSoapMessage, proof: Proof | undefined): void {
    if (this.#allows('attachments')) return;
    const loose = message.attachments.find((part) => !proof?.reply.holderOf(part));
    if (loose) throw refusal(`The reply's attachment ${quote(loose.id)} is not signed`, 'attachments');
    // The rest belong to unsigned header blocks, and go with them.
    message.attachments = message.attachments.filter(
      (part) => proof && isWithin(proof.reply.holderOf(part), proof.signed),
    );
  }

  #allows(part: UnsignedPart): boolean {
    return this.settings.allowUnsigned?.includes(part) ?? false;
  }
}

function read({ xml, settings }: IncomingSoapMessage): SignedReply {
  return new SignedReply(parseXml(xml, settings));
}

function refusal(problem: string, part: UnsignedPart): SecurityError {
  return new SecurityError(`${problem}. To accept that, pass allowUnsigned: ['${part}'] to verify().`);
}
