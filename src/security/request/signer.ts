import { type Awaitable, andThen, inTurn } from '../../common/awaitable.js';
import { ValidationError } from '../../common/errors.js';
import { EnvelopeEditor } from '../../soap/envelope-editor.js';
import type { OutgoingSoapMessage } from '../../soap/plugin.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import type { OutElement } from '../../xml/write/element.js';
import type { SigningKey } from '../keys/read.js';
import { signBytes } from '../keys/signing.js';
import { canonicalText } from '../standards/canonical.js';
import { DS_NS, WSU_NS } from '../standards/namespaces.js';
import { digestOf } from './digest.js';
import { addToSecurityHeader, securityHeader } from './header.js';
import { idOf } from './ids.js';
import { type CertificateMention, mention } from './key-info.js';
import type { SignatureOptions } from './options.js';
import { chosenHeaders } from './parts.js';
import { noteSignature } from './sent.js';
import { certificateReference, createSignature, type Methods, partReference } from './signature.js';
import type { Draft, Steps } from './steps.js';
import { createTimestamp } from './timestamp.js';

/** Signs requests with one key. Each step reads what the one before wrote, so what is signed is what is sent. */
export class Signer {
  readonly #signsBody: boolean;

  constructor(
    private readonly key: SigningKey,
    private readonly methods: Methods,
    private readonly settings: SignatureOptions,
  ) {
    this.#signsBody = settings.body ?? !settings.endorsing;
  }

  steps(draft: Draft): Steps {
    const { keyReference = 'binarySecurityToken', endorsing, signedToken } = this.settings;
    const tokenId = draft.ids.next();
    const certificate = mention(keyReference, this.key.certificate, tokenId);
    const addTokens = (): void => this.#addTokens(draft.message, certificate.token);
    if (signedToken) draft.signedTokens.add(tokenId);
    const sign = (): Awaitable<void> => {
      if (!signedToken) addTokens();
      return this.#sign(draft, certificate, tokenId);
    };
    return { ...(signedToken ? { addTokens } : {}), [endorsing ? 'endorse' : 'sign']: sign };
  }

  #sign(draft: Draft, { token, reference }: CertificateMention, tokenId: string): Awaitable<void> {
    const { message } = draft;
    this.#addIds(draft, tokenId);
    const more: OutElement[] = [];
    if (this.settings.protectToken && !token) {
      reference.set('wsu:Id', tokenId);
      more.push(certificateReference(tokenId, this.key.certificate[0], this.methods));
    }
    return andThen(this.#digestParts(draft, tokenId), (references) => {
      const editor = new EnvelopeEditor(message.xml);
      addToSecurityHeader(editor, [createSignature([...references, ...more], reference, this.methods)], {});
      message.xml = editor.toString();
      return this.#addSignatureValue(message);
    });
  }

  #addTokens(message: OutgoingSoapMessage, token: OutElement | undefined): void {
    const editor = new EnvelopeEditor(message.xml);
    const lacksTimestamp = this.settings.timestamp !== false && !securityHeader(editor)?.child(WSU_NS, 'Timestamp');
    addToSecurityHeader(editor, [lacksTimestamp ? createTimestamp() : [], token ?? []].flat(), this.settings);
    message.xml = editor.toString();
  }

  #addIds(draft: Draft, tokenId: string): void {
    const editor = new EnvelopeEditor(draft.message.xml);
    for (const part of this.#partsToSign(editor, draft, tokenId)) draft.ids.assign(editor, part);
    draft.message.xml = editor.toString();
  }

  #digestParts(draft: Draft, tokenId: string): Awaitable<OutElement[]> {
    const { xml, attachments } = draft.message;
    const { digest, canonicalization } = this.methods;
    const references: OutElement[] = [];
    const editor = new EnvelopeEditor(xml, { withBody: this.#signsBody });
    const digesting = inTurn(this.#partsToSign(editor, draft, tokenId), (part) =>
      andThen(digestOf(part, attachments, digest, canonicalization), (value) => {
        references.push(partReference(idOf(part) ?? '', value, this.methods));
      }),
    );
    return andThen(digesting, () => references);
  }

  #partsToSign(editor: EnvelopeEditor, draft: Draft, tokenId: string): XmlElement[] {
    const { endorsing, protectToken } = this.settings;
    const tokens = securityHeader(editor)?.elements() ?? [];
    const endorsed = endorsing ? tokens.find((token) => token.is(DS_NS, 'Signature')) : undefined;
    const tokenIds = [...(protectToken ? [tokenId] : []), ...(endorsing ? [] : draft.signedTokens)];
    const parts = [
      endorsed ?? tokens.find((token) => token.is(WSU_NS, 'Timestamp')) ?? [],
      chosenHeaders(editor, draft, this.settings, 'sign'),
      tokens.filter((token) => tokenIds.includes(idOf(token) ?? '')),
      this.#signsBody ? editor.body : [],
    ].flat();
    if (parts.length > 0) return [...new Set(parts)];
    throw new ValidationError('Nothing is left to sign. Sign the Body, a Timestamp or a header.', { path: 'sign' });
  }

  #addSignatureValue(message: OutgoingSoapMessage): Awaitable<void> {
    const editor = new EnvelopeEditor(message.xml);
    const signature = securityHeader(editor)?.elements().at(-1) as XmlElement;
    const [signedInfo, value] = signature.elements() as [XmlElement, XmlElement];
    const canonical = Buffer.from(canonicalText(signedInfo, this.methods.canonicalization));
    return andThen(signBytes(this.key, this.methods.algorithm, canonical), (bytes) => {
      noteSignature(message, bytes.toString('base64'));
      editor.append(value, bytes.toString('base64'));
      message.xml = editor.toString();
    });
  }
}
