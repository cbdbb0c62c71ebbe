import { type KeyObject, sign as signBytes, type X509Certificate } from 'node:crypto';
import type { Awaitable } from '../../common/awaitable.js';
import { andThen, inTurn } from '../../common/awaitable.js';
import { ParseError, ValidationError } from '../../common/errors.js';
import { brokenByPlugin, EnvelopeEditor } from '../../soap/envelope-editor.js';
import { findParts } from '../../soap/parts.js';
import type { OutgoingSoapMessage } from '../../soap/plugin.js';
import { NO_LIMITS } from '../../xml/read/limits.js';
import { parseXml } from '../../xml/read/reader.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { expandedName, localNameOf } from '../../xml/values/names.js';
import { OutElement } from '../../xml/write/element.js';
import { ALGORITHMS, type DigestAlgorithm, EXCLUSIVE_C14N, INCLUSIVE_C14N } from '../standards/algorithms.js';
import { type Canonicalization, canonicalize } from '../standards/canonical.js';
import { DS_NS, WSU_NS } from '../standards/namespaces.js';
import { digestOf } from './digest.js';
import { addToSecurityHeader, securityHeader } from './header.js';
import { Ids } from './ids.js';
import { binarySecurityToken, type KeyReference, keyInfo } from './key-info.js';
import type { SignatureOptions } from './options.js';
import { createTimestamp } from './timestamp.js';

/** Signs requests with one key. Each step reads what the one before wrote, so what is signed is what is sent. */
export class Signer {
  readonly #hash: DigestAlgorithm;
  readonly #digest: DigestAlgorithm;
  readonly #keyReference: KeyReference;
  readonly #canonicalization: Canonicalization;

  constructor(
    private readonly key: KeyObject,
    private readonly certificate: X509Certificate,
    private readonly settings: SignatureOptions,
  ) {
    this.#hash = (settings.algorithm ?? 'rsa-sha256').replace('rsa-', '') as DigestAlgorithm;
    this.#digest = settings.digest ?? this.#hash;
    this.#keyReference = settings.keyReference ?? 'binarySecurityToken';
    this.#canonicalization = { exclusive: settings.canonicalization !== 'inclusive' };
  }

  sign(message: OutgoingSoapMessage): Awaitable<void> {
    const ids = new Ids(message.xml);
    const tokenId = ids.next();
    const xml = this.#addIds(this.#addTokens(message.xml, tokenId), ids);
    const editor = new EnvelopeEditor(xml);
    const references: OutElement[] = [];
    const digesting = inTurn(this.#partsToSign(editor), (part) => {
      const whole = part === editor.body ? readBody(xml) : part;
      return andThen(digestOf(whole, message.attachments, this.#digest, this.#canonicalization), (digest) => {
        references.push(this.#reference(part, digest));
      });
    });
    return andThen(digesting, () => {
      addToSecurityHeader(editor, [this.#signature(references, tokenId)], {});
      message.xml = this.#addSignatureValue(editor.toString());
    });
  }

  #addTokens(xml: string, tokenId: string): string {
    const editor = new EnvelopeEditor(xml);
    const tokens: OutElement[] = [];
    if (this.settings.timestamp !== false && !timestampIn(editor)) tokens.push(createTimestamp());
    if (this.#keyReference === 'binarySecurityToken') tokens.push(binarySecurityToken(this.certificate, tokenId));
    addToSecurityHeader(editor, tokens, this.settings);
    return editor.toString();
  }

  #addIds(xml: string, ids: Ids): string {
    const editor = new EnvelopeEditor(xml);
    for (const part of this.#partsToSign(editor)) ids.assign(editor, part);
    return editor.toString();
  }

  #partsToSign(editor: EnvelopeEditor): XmlElement[] {
    const { headers = [], body = true } = this.settings;
    const candidates = editor.blocks.flatMap((block) => (block === securityHeader(editor) ? block.elements() : block));
    const chosen = headers.flatMap((name) => named(name, candidates));
    const parts = [timestampIn(editor) ?? [], chosen, body ? editor.body : []].flat();
    if (parts.length > 0) return [...new Set(parts)];
    throw new ValidationError('Nothing is left to sign. Sign the Body, a Timestamp or a header.', { path: 'sign' });
  }

  #reference(part: XmlElement, digest: string): OutElement {
    return new OutElement('ds:Reference', [
      new OutElement('ds:Transforms', [this.#canonicalizationAs('ds:Transform')]),
      new OutElement('ds:DigestMethod').set('Algorithm', ALGORITHMS[this.#digest].digest),
      new OutElement('ds:DigestValue', [digest]),
    ]).set('URI', `#${part.attribute('Id', WSU_NS)}`);
  }

  #signature(references: OutElement[], tokenId: string): OutElement {
    return new OutElement('ds:Signature', [
      new OutElement('ds:SignedInfo', [
        this.#canonicalizationAs('ds:CanonicalizationMethod'),
        new OutElement('ds:SignatureMethod').set('Algorithm', ALGORITHMS[this.#hash].signature),
        ...references,
      ]),
      new OutElement('ds:SignatureValue'),
      keyInfo(this.#keyReference, this.certificate, tokenId),
    ]).set('xmlns:ds', DS_NS);
  }

  #addSignatureValue(xml: string): string {
    const editor = new EnvelopeEditor(xml);
    const signature = securityHeader(editor)?.elements().at(-1) as XmlElement;
    const [signedInfo, value] = signature.elements() as [XmlElement, XmlElement];
    const canonical = Buffer.from(canonicalize(signedInfo, this.#canonicalization));
    editor.append(value, signBytes(this.#hash, canonical, this.key).toString('base64'));
    return editor.toString();
  }

  #canonicalizationAs(name: string): OutElement {
    return new OutElement(name).set('Algorithm', this.#canonicalization.exclusive ? EXCLUSIVE_C14N : INCLUSIVE_C14N);
  }
}

function timestampIn(editor: EnvelopeEditor): XmlElement | undefined {
  return securityHeader(editor)?.child(WSU_NS, 'Timestamp');
}

function named(wanted: string, candidates: readonly XmlElement[]): XmlElement[] {
  const found = candidates.filter(({ name }) =>
    wanted.startsWith('{') ? expandedName(name) === wanted : name.localName === localNameOf(wanted),
  );
  if (found.length > 0) return found;
  const present = candidates.map(({ name }) => name.localName).join(', ') || 'none';
  throw new ValidationError(`The request has no header "${wanted}" to sign. It has: ${present}.`, {
    path: 'sign.headers',
  });
}

function readBody(xml: string): XmlElement {
  try {
    return findParts(parseXml(xml, NO_LIMITS)).body;
  } catch (cause) {
    throw cause instanceof ParseError ? brokenByPlugin(cause) : cause;
  }
}
