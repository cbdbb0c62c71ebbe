import { SecurityError } from '../../common/errors.js';
import { attachmentFinder, type ReceivedAttachment } from '../../soap/mime/read.js';
import { type EnvelopeParts, envelopeVersion } from '../../soap/parts.js';
import { XmlElement, XmlRemark } from '../../xml/tree/tree.js';
import { XML_NS } from '../../xml/values/namespaces.js';
import { writeBytes } from '../../xml/values/values.js';
import { serialize } from '../../xml/write/serialize.js';
import { replaceIncludes } from '../standards/includes.js';
import { DS_NS, WSSE_NS, WSU_NS } from '../standards/namespaces.js';
import { refuseCostly } from './cost.js';
import { quote } from './signature.js';

/** The namespaces of what belongs in a Security header: WS-Security and its kin, SAML, and XML Signature. */
const OF_SECURITY =
  /^(?:http:\/\/docs\.oasis-open\.org\/ws(?:s|-sx)\/|urn:oasis:names:tc:SAML:|http:\/\/www\.w3\.org\/2000\/09\/xmldsig#)/;

/** The tree of a reply that is being verified: where its parts stand, and what is left of it afterwards. */
export class SignedReply {
  readonly parts: EnvelopeParts;
  readonly blocks: readonly XmlElement[];
  /** The children of its Security headers. */
  readonly tokens: readonly XmlElement[];
  /** For the bytes of each MTOM attachment, the element that they were put back into. */
  readonly #inlined = new Map<Uint8Array, XmlElement>();
  readonly #byId = new Map<string, Set<XmlElement>>();

  constructor(document: XmlElement) {
    const [envelope = document] = document.elements();
    const version = envelopeVersion(envelope);
    const { namespace } = envelope.name;
    const children = envelope.elements();
    const header = children[0]?.is(namespace, 'Header') ? children[0] : undefined;
    const [body, extra] = children.slice(header ? 1 : 0);
    if (!body?.is(namespace, 'Body') || extra) throw rearranged('its Envelope is not one Header and then one Body');
    this.parts = { version, envelope, header, body };
    this.blocks = header?.elements() ?? [];
    this.tokens = this.blocks.filter(isSecurityHeader).flatMap((block) => block.elements());
    refuseCostly(envelope);
    this.#survey(envelope);
  }

  get signatures(): XmlElement[] {
    return this.tokens.filter((token) => token.is(DS_NS, 'Signature'));
  }

  /** Puts MTOM attachments back as base64, so that mapping reads the very text that was digested. */
  inline(attachments: readonly ReceivedAttachment[]): void {
    const find = attachmentFinder(attachments);
    replaceIncludes(this.parts.envelope, (href, parent) => {
      const bytes = find(href);
      if (!bytes) throw new SecurityError(`The reply was altered: it lacks the attachment ${quote(href)}.`);
      // MTOM forbids it, and it would let a small reply fill the memory.
      if (this.#inlined.has(bytes)) throw rearranged(`the attachment ${quote(href)} is included twice`);
      this.#inlined.set(bytes, parent);
      return writeBytes(bytes, 'base64');
    });
  }

  /** The element that an attachment was put back into, if it was. */
  holderOf({ bytes }: ReceivedAttachment): XmlElement | undefined {
    return this.#inlined.get(bytes);
  }

  /** The one element with this Id. */
  find(id: string): XmlElement {
    const [element, twin] = this.#byId.get(id) ?? [];
    if (!element) throw new SecurityError(`The reply was altered: its signed part ${quote(`#${id}`)} is missing.`);
    if (twin) throw rearranged(`several elements have the signed Id ${quote(id)}`);
    return element;
  }

  /** A signature says nothing of where its parts stand, so one that was moved aside would still match. */
  checkPlaces(signed: ReadonlySet<XmlElement>): void {
    for (const element of signed) {
      if (this.#isInPlace(element) || isWithin(element.parent, signed)) continue;
      throw rearranged(`a signed part stands at ${quote(element.location())}, where it does not belong`);
    }
  }

  /** Cuts the tree down to the signed parts, and writes it. */
  reduce(signed: ReadonlySet<XmlElement>, keepUnsignedBlocks: boolean): string {
    const { envelope, header, body } = this.parts;
    for (const block of this.blocks.filter(isSecurityHeader)) {
      block.attributes = [];
      block.content = block.elements().filter((token) => signed.has(token));
    }
    if (header) {
      header.attributes = [];
      header.content = this.blocks.filter(
        (block) => keepUnsignedBlocks || signed.has(block) || isSecurityHeader(block),
      );
    }
    // Without it, the references of an encoded Body could pass for empty elements.
    envelope.attributes = envelope.attributes.filter(({ name }) => name.localName === 'encodingStyle');
    envelope.content = header ? [header, body] : [body];
    return serialize(envelope);
  }

  #isInPlace(element: XmlElement): boolean {
    const { header, body } = this.parts;
    if (element === body) return true;
    if (element.is(body.name.namespace, 'Body')) return false;
    if (element.is(WSU_NS, 'Timestamp')) return this.tokens.includes(element);
    return (
      element.parent === header || (OF_SECURITY.test(element.name.namespace) && isWithin(element, new Set(this.tokens)))
    );
  }

  /** Notes the Ids, and drops comments: they are never signed, and one inside a value would split its text. */
  #survey(element: XmlElement): void {
    for (const { name, value } of element.attributes) {
      if (!/^id$/i.test(name.localName) || !['', WSU_NS, XML_NS].includes(name.namespace)) continue;
      this.#byId.set(value, (this.#byId.get(value) ?? new Set<XmlElement>()).add(element));
    }
    if (typeof element.content === 'string') return;
    element.content = element.content.filter((child) => !(child instanceof XmlRemark && child.target === undefined));
    for (const child of element.content) if (child instanceof XmlElement) this.#survey(child);
  }
}

/** Whether the element is one of these, or inside one. */
export function isWithin(element: XmlElement | undefined, others: ReadonlySet<XmlElement>): boolean {
  for (let level = element; level; level = level.parent) if (others.has(level)) return true;
  return false;
}

export function rearranged(how: string): SecurityError {
  return new SecurityError(`The reply was rearranged: ${how}.`);
}

function isSecurityHeader(block: XmlElement): boolean {
  return block.is(WSSE_NS, 'Security');
}
