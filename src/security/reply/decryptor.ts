import type { KeyObject } from 'node:crypto';
import { SecurityError } from '../../common/errors.js';
import { idsOf, isEncrypted, listedIds, tokensIn } from '../../soap/encrypted.js';
import { outermost } from '../../soap/find.js';
import { attachmentFinder } from '../../soap/mime/read.js';
import { type EnvelopeParts, findParts, isFault } from '../../soap/parts.js';
import type { IncomingSoapMessage } from '../../soap/plugin.js';
import { type Splice, spanOf, splice } from '../../soap/splice.js';
import { parseXml } from '../../xml/read/reader.js';
import { childrenOf, elementAt, XmlElement } from '../../xml/tree/tree.js';
import type { QName } from '../../xml/values/names.js';
import { XOP_NS } from '../../xml/values/namespaces.js';
import { readBase64 } from '../../xml/values/values.js';
import { nameOf } from '../standards/algorithms.js';
import { Cipher, ENCRYPTION_METHODS, type EncryptionAlgorithm } from '../standards/ciphers.js';
import { DS_NS, WSSE_NS, XENC_NS } from '../standards/namespaces.js';
import { refuseHugeHeader } from './cost.js';
import { quote, tooCostly, undecryptable } from './errors.js';
import { KeyRing } from './key-ring.js';
import { refuseMalformed, tryKey } from './plain-text.js';
import { unsupportedEncryption } from './wrapped-key.js';

/** The reply is read anew after each. */
const MAX_LAYERS = 8;

/** What the `decrypt()` plugins of a call have, and allow. */
export interface Decryption {
  readonly keys: readonly KeyObject[];
  readonly algorithms: readonly EncryptionAlgorithm[];
}

/** What a reply had in plain text as it came. */
export interface Readable {
  /** Whether the Body had elements, other than a fault. */
  readonly body: boolean;
  /** Header blocks and tokens. */
  readonly headers: readonly QName[];
}

/** Decrypts one reply. Each plain text takes the place of its EncryptedData, and so inherits the prefixes there. */
export class Decryptor {
  /** Unset until an envelope is seen. */
  readable: Readable | undefined;
  /** Whether a plain text came from CBC, which does not notice that it was altered. */
  hasUsedCbc = false;
  readonly #ring: KeyRing;
  readonly #findAttachment: (href: string) => Uint8Array | undefined;
  /** The Ids of all that a Security header has listed. */
  readonly #listed = new Set<string>();
  /** The attachments that held ciphertext, and have been decrypted. */
  readonly #spent = new Set<Uint8Array>();
  #layers = 0;

  constructor(
    private readonly message: IncomingSoapMessage,
    private readonly decryption: Decryption,
  ) {
    this.#findAttachment = attachmentFinder(message.attachments);
    this.#ring = new KeyRing(decryption.keys, (element) => this.#cipherValueOf(element));
  }

  /** Decrypts all that is left. */
  finish(): void {
    const { message } = this;
    while (this.readable === undefined || message.xml.includes('EncryptedData')) if (!this.#decryptNext()) return;
  }

  /** Takes in the keys and lists of the reply as it now reads. */
  note({ header, body }: EnvelopeParts): void {
    refuseHugeHeader(header);
    const tokens = tokensIn(header);
    this.readable ??= {
      body: hasPlainChild(body),
      headers: [...(header?.elements() ?? []), ...tokens].filter(isPlain).map(({ name }) => name),
    };
    for (const token of tokens) {
      if (token.is(XENC_NS, 'EncryptedKey')) this.#ring.add(token);
      for (const id of listedIds(token)) this.#listed.add(id);
    }
  }

  /** Undoes the step of encryption that the server took last. False if there is none. */
  decryptLayer(parts: EnvelopeParts): boolean {
    const { message } = this;
    const all = outermost(parts.envelope, isEncrypted);
    const first = firstLayer(tokensIn(parts.header), all);
    const splices = (first.length > 0 ? first : all).flatMap((part): Splice[] => {
      const text = this.#plainTextOf(part, parts);
      return text === undefined ? [] : [[spanOf(part).start, spanOf(part).end, text]];
    });
    if (splices.length === 0) return false;
    if (++this.#layers > MAX_LAYERS) throw tooCostly(`it has over ${MAX_LAYERS} layers of encryption`);
    refuseMalformed(message, splices);
    message.xml = splice(message.xml, splices);
    message.attachments = message.attachments.filter(({ bytes }) => !this.#spent.has(bytes));
    return true;
  }

  #decryptNext(): boolean {
    const parts = findParts(parseXml(this.message.xml, this.message.settings));
    this.note(parts);
    return this.decryptLayer(parts);
  }

  /** `undefined` for the application's own data, which no header lists and which is not XML for one of our keys. */
  #plainTextOf(part: XmlElement, { header, body }: EnvelopeParts): string | undefined {
    const data = part.child(XENC_NS, 'EncryptedData') ?? part;
    const ids = idsOf(part);
    const { parent } = part;
    const isDirect = parent === body || parent === header || parent?.is(WSSE_NS, 'Security');
    const isOfMessage = isDirect || ids.some((id) => this.#listed.has(id));
    if (!isOfMessage && !/#(?:Element|Content)$/.test(data.attribute('Type') ?? '')) return undefined;
    const opened = this.#ring.candidatesFor(data, ids).map((wrapped) => this.#ring.open(wrapped));
    const keys = opened.flatMap((each) => (each instanceof SecurityError ? [] : each));
    if (!isOfMessage && keys.length === 0 && !needsSecurityHeader(data)) return undefined;
    // Both are judged before the outcome of unwrapping is, so that neither tells of it.
    const algorithm = this.#algorithmOf(data);
    if (opened.length > 0 && opened.every((each) => each instanceof SecurityError)) throw opened[0];
    const bytes = this.#cipherValueOf(data);
    if (!bytes || this.#spent.has(bytes)) throw undecryptable();
    if (data.child(XENC_NS, 'CipherData')?.child(XENC_NS, 'CipherValue')?.child(XOP_NS, 'Include'))
      this.#spent.add(bytes);
    this.hasUsedCbc ||= algorithm.endsWith('cbc');
    for (const key of keys) {
      const text = tryKey(new Cipher(algorithm, key), bytes);
      if (text !== undefined) return text;
    }
    throw undecryptable();
  }

  #algorithmOf(data: XmlElement): EncryptionAlgorithm {
    if (data.child(XENC_NS, 'CipherData')?.child(XENC_NS, 'CipherReference')) {
      throw unsupportedEncryption('the profile for SOAP with Attachments', 'MTOM');
    }
    const uri = data.child(XENC_NS, 'EncryptionMethod')?.attribute('Algorithm') ?? '';
    const algorithm = nameOf(ENCRYPTION_METHODS, uri);
    if (!algorithm) throw unsupportedEncryption(`the algorithm ${quote(uri)}`, 'AES-GCM, AES-CBC and 3DES');
    if (this.decryption.algorithms.includes(algorithm)) return algorithm;
    throw new SecurityError(`The reply is encrypted with '${algorithm}', which is not among decrypt()'s algorithms.`);
  }

  #cipherValueOf(element: XmlElement): Uint8Array | undefined {
    const value = element.child(XENC_NS, 'CipherData')?.child(XENC_NS, 'CipherValue');
    const href = value?.child(XOP_NS, 'Include')?.attribute('href');
    return href === undefined ? value && readBase64(value.text()) : this.#findAttachment(href);
  }
}

/** The parts that are listed from the first list that has any left, up to the next signature, legible or not. */
function firstLayer(tokens: readonly XmlElement[], parts: readonly XmlElement[]): XmlElement[] {
  const byId = new Map(parts.flatMap((part) => idsOf(part).map((id) => [id, part] as const)));
  const layer = new Set<XmlElement>();
  for (const token of tokens) {
    if (layer.size > 0 && (token.is(DS_NS, 'Signature') || isEncrypted(token.name))) break;
    for (const part of listedIds(token).flatMap((id) => byId.get(id) ?? [])) layer.add(part);
  }
  return [...layer];
}

/** Its key can only be there. The header is not signed, so taking the key out must not make the part pass for data. */
function needsSecurityHeader(data: XmlElement): boolean {
  const keyInfo = data.child(DS_NS, 'KeyInfo');
  return !keyInfo || keyInfo.child(WSSE_NS, 'SecurityTokenReference') !== undefined;
}

/** WS-Security 1.0 encrypts a header block's content, and leaves its tags. */
function isPlain(block: XmlElement): boolean {
  if (isEncrypted(block.name)) return false;
  const children = childrenOf(block).filter((child) => typeof child !== 'string' || /\S/.test(child));
  return children.length === 0 || !children.every((child) => child instanceof XmlElement && isEncrypted(child.name));
}

function hasPlainChild({ tree, index }: XmlElement): boolean {
  let child = tree.firstChild(index);
  while (child !== 0 && (isEncrypted(tree.name(child)) || isFault(elementAt(tree, child))))
    child = tree.nextSibling(child);
  return child !== 0;
}
