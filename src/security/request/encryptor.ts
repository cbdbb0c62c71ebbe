import { EnvelopeEditor } from '../../soap/envelope-editor.js';
import type { Attachment } from '../../soap/mime/attachment.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { OutElement } from '../../xml/write/element.js';
import type { Chain } from '../keys/certificate.js';
import { Cipher, ENCRYPTION_METHODS, type EncryptionAlgorithm } from '../standards/ciphers.js';
import { ENCRYPTED_KEY, WSSE_NS, WSSE11_NS, WSU_NS, XENC_NS } from '../standards/namespaces.js';
import { cipherValue, plainPieces, type Target } from './encrypted-data.js';
import { createEncryptedKey, encryptedElement, referenceList } from './encrypted-key.js';
import { addToSecurityHeader, securityHeader } from './header.js';
import { mention, referenceTo, withTokenType } from './key-info.js';
import type { EncryptionOptions } from './options.js';
import { chosenHeaders } from './parts.js';
import type { Draft, Steps } from './steps.js';
import { refusePlainAttachments, targetsInBody } from './targets.js';

/** Encrypts one request, with a key of its own. */
export class Encryptor {
  readonly #algorithm: EncryptionAlgorithm;
  readonly #cipher: Cipher;
  readonly #keyId: string;

  constructor(
    private readonly draft: Draft,
    private readonly recipient: Chain,
    private readonly settings: EncryptionOptions,
  ) {
    this.#algorithm = settings.algorithm ?? 'aes-256-gcm';
    this.#cipher = new Cipher(this.#algorithm);
    this.#keyId = draft.ids.next('encrypted');
  }

  /** A server works through the Security header from the top, so what was done last is listed first. */
  steps(): Steps {
    if (this.settings.order !== 'encryptThenSign') {
      return { encryptLast: () => this.#addKey([...this.#encryptParts(), ...this.#encryptTokens()], []) };
    }
    let parts: string[];
    return {
      encryptFirst: () => {
        parts = this.#encryptParts();
      },
      encryptLast: () => this.#addKey(this.#encryptTokens(), parts),
    };
  }

  /** The Body and the header blocks. Gives the Ids to list. */
  #encryptParts(): string[] {
    const { message } = this.draft;
    const editor = new EnvelopeEditor(message.xml, { withBody: true });
    if (!this.settings.allowPlainAttachments) refusePlainAttachments(editor, message.attachments);
    // The tokens may not all be there yet, so what is missing is found with those.
    const { headers = [], optionalHeaders = [] } = this.settings;
    const blocks = chosenHeaders(editor, this.draft, { optionalHeaders: [...headers, ...optionalHeaders] }, 'encrypt')
      .filter((element) => element.parent === editor.header && !element.is(WSSE_NS, 'Security'))
      .map((element): Target => ({ element, type: 'Element' }));
    return this.#encrypt(editor, [...blocks, ...targetsInBody(editor.body, this.settings)]);
  }

  #encryptTokens(): string[] {
    const editor = new EnvelopeEditor(this.draft.message.xml);
    const tokens = chosenHeaders(editor, this.draft, this.settings, 'encrypt')
      .filter((element) => element.parent !== editor.header)
      .map((element): Target => ({ element, type: 'Element' }));
    return this.#encrypt(editor, tokens);
  }

  #encrypt(editor: EnvelopeEditor, targets: readonly Target[]): string[] {
    if (targets.length === 0) return [];
    const { message, ids } = this.draft;
    if (message.plainXml === undefined) {
      // Not enumerable, so that a plugin which logs the message shows only what is sent.
      Object.defineProperties(message, {
        plainXml: { value: message.xml },
        plainAttachments: { value: message.attachments },
      });
    }
    const attachments = new Map(message.attachments.map((part) => [part.href, part]));
    const listed = targets.map((target) => {
      const { element, type } = target;
      const id = ids.next('encrypted');
      const data = this.#encryptedData(editor, target, attachments).set('Id', id);
      if (element.parent === editor.header) return this.#replaceBlock(editor, element, data);
      if (type === 'Content') editor.replaceContent(element, data);
      else editor.replace(element, data);
      return id;
    });
    // A copy, or one character beyond Latin-1 in the plain text would make V8 keep all the base64 at two bytes each.
    message.xml = Buffer.from(editor.toString()).toString();
    // To users' plugins the list is read-only.
    Object.assign(message, { attachments: [...attachments.values()] });
    return listed;
  }

  /** The attachments that go into it are taken out of `attachments`, and its own is put in. */
  #encryptedData(editor: EnvelopeEditor, target: Target, attachments: Map<string, Attachment>): OutElement {
    const pieces = plainPieces(editor, target, attachments);
    const { content, part } = cipherValue(pieces, this.#cipher);
    for (const piece of pieces) if (!Buffer.isBuffer(piece)) attachments.delete(piece.href);
    if (part) attachments.set(part.href, part);
    const method = new OutElement('xenc:EncryptionMethod').set('Algorithm', ENCRYPTION_METHODS[this.#algorithm]);
    const key = withTokenType(referenceTo(this.#keyId).set('xmlns:wsse', WSSE_NS), ENCRYPTED_KEY);
    return encryptedElement('xenc:EncryptedData', method, key, content).set('Type', XENC_NS + target.type);
  }

  /** An EncryptedHeader is addressed as the Security header is (WS-Security 1.1, 9.3). */
  #replaceBlock(editor: EnvelopeEditor, block: XmlElement, data: OutElement): string {
    const id = this.draft.ids.next('encrypted');
    const wrapper = new OutElement('wsse11:EncryptedHeader', [data]).set('xmlns:wsse11', WSSE11_NS);
    wrapper.set('xmlns:wsu', WSU_NS).set('wsu:Id', id);
    const security = securityHeader(editor);
    if (!security && this.settings.mustUnderstand !== false) editor.setMustUnderstand(wrapper);
    for (const { name, value } of security?.attributes ?? []) {
      if (name.namespace === editor.envelope.name.namespace) editor.setSoapAttribute(wrapper, name.localName, value);
    }
    editor.replace(block, wrapper);
    this.draft.encryptedBlocks.set(id, block.name);
    return id;
  }

  /** Adds the key with what is to be decrypted before any signature is checked, and at the end a list of the rest. */
  #addKey(first: readonly string[], last: readonly string[]): void {
    if (first.length + last.length === 0) return;
    const { message, ids } = this.draft;
    const { keyReference = 'issuerSerial', keyTransport = 'rsa-oaep-mgf1p' } = this.settings;
    const { token, reference } = mention(keyReference, this.recipient, ids.next('encrypted'));
    const key = createEncryptedKey(this.#cipher.key, this.recipient[0], keyTransport, reference).set('Id', this.#keyId);
    if (first.length > 0) key.children.push(referenceList(first));
    const editor = new EnvelopeEditor(message.xml);
    addToSecurityHeader(editor, last.length > 0 ? [referenceList(last)] : [], this.settings, [token ?? [], key].flat());
    message.xml = editor.toString();
  }
}
