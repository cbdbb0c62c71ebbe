import { SecurityError } from '../../common/errors.js';
import { tokensIn } from '../../soap/encrypted.js';
import { named, outermost } from '../../soap/find.js';
import { attachmentFinder, type ReceivedAttachment } from '../../soap/mime/read.js';
import { type EnvelopeParts, envelopeVersion } from '../../soap/parts.js';
import { type Splice, spanOf, splice } from '../../soap/splice.js';
import { parseXml, type ReadOptions } from '../../xml/read/reader.js';
import { declarationsOf, type XmlElement } from '../../xml/tree/tree.js';
import { XOP_NS } from '../../xml/values/namespaces.js';
import { writeBytes } from '../../xml/values/values.js';
import { escapeAttribute } from '../../xml/write/escape.js';
import { WSSE_NS } from '../standards/namespaces.js';
import { refuseCostly, refuseHugeHeader } from './cost.js';
import { quote, rearranged } from './errors.js';

const REMARKS_AND_CDATA = /<!--.*?-->|<\?.*?\?>|<!\[CDATA\[.*?\]\]>/gs;
/** Stands where markup was taken out, since the text on either side could join into a line end or a `]]>`. */
const NOTHING = '<![CDATA[]]>';

/** For the bytes of each MTOM attachment, the `xop:Include` that stands for them. */
export type Includes = ReadonlyMap<Uint8Array, XmlElement>;

/** A reply that is being verified: where its parts stand, and what is left of it afterwards. */
export class SignedReply {
  readonly parts: EnvelopeParts;
  readonly blocks: readonly XmlElement[];
  /** The children of its Security headers. */
  readonly tokens: readonly XmlElement[];

  constructor(
    readonly xml: string,
    options: ReadOptions,
  ) {
    const document = parseXml(xml, options);
    const [envelope = document] = document.elements();
    const version = envelopeVersion(envelope);
    const { namespace } = envelope.name;
    const children = envelope.elements();
    const header = children[0]?.is(namespace, 'Header') ? children[0] : undefined;
    const [body, extra] = children.slice(header ? 1 : 0);
    if (!body?.is(namespace, 'Body') || extra) throw rearranged('its Envelope is not one Header and then one Body');
    refuseHugeHeader(header);
    this.parts = { version, envelope, header, body };
    this.blocks = header?.elements() ?? [];
    this.tokens = tokensIn(header);
    refuseCostly(envelope);
  }

  includesOf(attachments: readonly ReceivedAttachment[]): Includes {
    const includes = new Map<Uint8Array, XmlElement>();
    const find = attachmentFinder(attachments);
    for (const include of outermost(this.parts.envelope, named(XOP_NS, 'Include'))) {
      const href = include.attribute('href') ?? '';
      const bytes = find(href);
      if (!bytes) throw new SecurityError(`The reply was altered: it lacks the attachment ${quote(href)}.`);
      // MTOM forbids it, and it would let a small reply fill the memory.
      if (includes.has(bytes)) throw rearranged(`the attachment ${quote(href)} is included twice`);
      includes.set(bytes, include);
    }
    return includes;
  }

  /** The text of an element as it came. */
  sourceOf(element: XmlElement): string {
    const { start, end } = spanOf(element);
    return this.xml.slice(start, end);
  }

  /** The reply cut down to these parts. Attachments are put back as base64, so that mapping reads what was digested. */
  reduce(kept: ReadonlySet<XmlElement>, includes: Includes): string {
    const { envelope, header, body } = this.parts;
    const inlined = new Map<XmlElement, Splice[]>([...kept].map((part) => [part, []]));
    for (const [bytes, include] of includes) {
      const { start, end } = spanOf(include);
      for (let level = include.parent; level?.parent; level = level.parent) {
        const offset = spanOf(level).start;
        inlined.get(level)?.push([start - offset, end - offset, writeBytes(bytes, 'base64') || NOTHING]);
      }
    }
    const copy = (part: XmlElement): string =>
      kept.has(part) ? withoutComments(splice(this.sourceOf(part), inlined.get(part) ?? [])) : '';
    const copyBlock = (block: XmlElement): string =>
      block.is(WSSE_NS, 'Security') ? shell(block, block.elements().map(copy).join('')) : copy(block);
    // Without it, the references of an encoded Body could pass for empty elements.
    const styles = envelope.attributes.filter(({ name }) => name.localName === 'encodingStyle');
    const attributes = styles.map(({ name, value }) => ` ${name.qualified}="${escapeAttribute(value)}"`).join('');
    const content =
      (header ? shell(header, this.blocks.map(copyBlock).join('')) : '') + (copy(body) || shell(body, ''));
    // The version of XML decides what a line end is, so both readings must be given the same one.
    const declaration = /^\s*(<\?xml\s[^>]*>)/.exec(this.xml)?.[1] ?? '';
    return declaration + shell(envelope, content, attributes);
  }
}

/** An element with its namespace declarations, and nothing else of its own. */
function shell(element: XmlElement, content: string, attributes = ''): string {
  const declarations = [...declarationsOf(element, element.parent?.bindings)].map(
    ([prefix, namespace]) => ` xmlns${prefix && ':'}${prefix}="${escapeAttribute(namespace)}"`,
  );
  return `<${element.name.qualified}${declarations.join('')}${attributes}>${content}</${element.name.qualified}>`;
}

/** Comments are never signed, and one inside a value would split its text. */
function withoutComments(xml: string): string {
  return xml.includes('<!--')
    ? xml.replace(REMARKS_AND_CDATA, (found) => (found.startsWith('<!--') ? NOTHING : found))
    : xml;
}
