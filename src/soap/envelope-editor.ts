import { ParseError, ValidationError } from '../common/errors.js';
import { NO_LIMITS } from '../xml/read/limits.js';
import { parseXml, TreeReader } from '../xml/read/reader.js';
import { lookUp, type XmlElement } from '../xml/tree/tree.js';
import type { OutElement } from '../xml/write/element.js';
import { escapeAttribute, escapeText } from '../xml/write/escape.js';
import { writeXml } from '../xml/write/writer.js';
import { bodyCountError, envelopeVersion, findParts } from './parts.js';
import { type Splice, spanOf, splice } from './splice.js';
import type { SoapVersion } from './versions.js';

const BODY_REACHED = Symbol('Body reached');
const ATTRIBUTE = /\s([^\s=]+)\s*=\s*(?:"[^"]*"|'[^']*')/g;

/** What is to be added to an element. */
interface Additions {
  attributes: string;
  first: string;
  last: string;
}

/**
 * Changes a written envelope. All other text stays exactly as it is, CDATA included, and the Body's content is not even
 * read unless it is asked for.
 */
export class EnvelopeEditor {
  readonly version: SoapVersion;
  readonly envelope: XmlElement;
  readonly header: XmlElement | undefined;
  /** With its attributes. It has its content only if the editor was made `withBody`. */
  readonly body: XmlElement;
  readonly #xml: string;
  readonly #additions = new Map<XmlElement, Additions>();
  readonly #splices: Splice[] = [];
  #newHeader = '';

  constructor(xml: string, { withBody = false } = {}) {
    this.#xml = xml.trimStart();
    try {
      [this.header, this.body] = readSections(this.#xml, withBody);
      this.envelope = this.body.parent as XmlElement;
      this.version = envelopeVersion(this.envelope);
    } catch (cause) {
      throw cause instanceof ParseError ? brokenByPlugin(cause) : cause;
    }
  }

  /** The header blocks that the envelope came with. */
  get blocks(): XmlElement[] {
    return this.header?.elements() ?? [];
  }

  /** A stretch of the envelope as it came. */
  slice(from: number, to: number): string {
    return this.#xml.slice(from, to);
  }

  /** Adds a block at the end of the Header, which is created if need be. The block declares its own prefixes. */
  addBlock(block: OutElement, mustUnderstand: boolean): void {
    if (mustUnderstand) this.setMustUnderstand(block);
    if (this.header) this.append(this.header, block);
    else this.#newHeader += writeXml(block);
  }

  setMustUnderstand(block: OutElement): void {
    // SOAP 1.1 allows only the digit, and 1.2 asks senders for the word.
    this.setSoapAttribute(block, 'mustUnderstand', this.version === '1.1' ? '1' : 'true');
  }

  /** Gives a new header block an attribute in the envelope's namespace. */
  setSoapAttribute(block: OutElement, localName: string, value: string): void {
    const { prefix, namespace } = this.envelope.name;
    const isUsable =
      prefix !== '' &&
      block.get(`xmlns:${prefix}`) === undefined &&
      lookUp((this.header ?? this.envelope).bindings, prefix) === namespace;
    if (!isUsable) block.set('xmlns:soap', namespace);
    block.set(`${isUsable ? prefix : 'soap'}:${localName}`, value);
  }

  prepend(parent: XmlElement, child: OutElement): void {
    this.#additionsTo(parent).first += writeXml(child);
  }

  append(parent: XmlElement, child: OutElement | string): void {
    this.#additionsTo(parent).last += typeof child === 'string' ? escapeText(child) : writeXml(child);
  }

  insertAfter(element: XmlElement, sibling: OutElement): void {
    const { end } = spanOf(element);
    this.#splices.push([end, end, writeXml(sibling)]);
  }

  replace(element: XmlElement, other: OutElement): void {
    const { start, end } = spanOf(element);
    this.#splices.push([start, end, writeXml(other)]);
  }

  replaceContent(element: XmlElement, child: OutElement): void {
    const { contentStart, contentEnd } = spanOf(element);
    if (contentEnd > contentStart) this.#splices.push([contentStart, contentEnd, '']);
    this.prepend(element, child);
  }

  remove(element: XmlElement): void {
    const { start, end } = spanOf(element);
    this.#splices.push([start, end, '']);
  }

  addAttribute(element: XmlElement, name: string, value: string): void {
    this.#additionsTo(element).attributes += ` ${name}="${escapeAttribute(value)}"`;
  }

  removeAttribute(element: XmlElement, namespace: string, localName: string): void {
    const unwanted = element.attributes.find(
      ({ name }) => name.namespace === namespace && name.localName === localName,
    );
    const { start, contentStart } = spanOf(element);
    for (const { 0: text, 1: name, index } of this.slice(start, contentStart).matchAll(ATTRIBUTE)) {
      if (name === unwanted?.name.qualified) this.#splices.push([start + index, start + index + text.length, '']);
    }
  }

  /** The envelope with the changes. */
  toString(): string {
    const splices = [...this.#additions].flatMap(([element, added]) => this.#splicesFor(element, added));
    if (this.#newHeader) {
      const name = this.envelope.name.qualified.replace(/Envelope$/, 'Header');
      const at = spanOf(this.envelope).contentStart;
      splices.unshift([at, at, `<${name}>${this.#newHeader}</${name}>`]);
    }
    return splice(this.#xml, splices.concat(this.#splices).concat(this.#appended()));
  }

  #splicesFor(element: XmlElement, { attributes, first, last }: Additions): Splice[] {
    const { contentStart: at } = spanOf(element);
    if (!this.#isEmptyTag(element)) return [[at - 1, at, `${attributes}>${first}`]];
    return [[at - 2, at, `${attributes}>${first}${last}</${element.name.qualified}>`]];
  }

  /** These come last, so that they follow what is inserted after an element's last child. */
  #appended(): Splice[] {
    return [...this.#additions]
      .filter(([element, { last }]) => last && !this.#isEmptyTag(element))
      .map(([element, { last }]) => [spanOf(element).contentEnd, spanOf(element).contentEnd, last]);
  }

  #isEmptyTag(element: XmlElement): boolean {
    return this.#xml[spanOf(element).contentStart - 2] === '/';
  }

  #additionsTo(element: XmlElement): Additions {
    const additions = this.#additions.get(element) ?? { attributes: '', first: '', last: '' };
    this.#additions.set(element, additions);
    return additions;
  }
}

function readSections(xml: string, withBody: boolean): [header: XmlElement | undefined, body: XmlElement] {
  if (withBody) {
    const { header, body } = findParts(parseXml(xml, NO_LIMITS));
    return [header, body];
  }
  let header: XmlElement | undefined;
  let body: XmlElement | undefined;
  const opened = (element: XmlElement, depth: number): void => {
    if (depth !== 2 || element.name.namespace !== element.parent?.name.namespace) return;
    if (element.name.localName === 'Header') header ??= element;
    if (element.name.localName !== 'Body') return;
    body = element;
    throw BODY_REACHED;
  };
  try {
    new TreeReader(NO_LIMITS, { opened, closed: () => true }, xml).write(xml);
  } catch (error) {
    if (error !== BODY_REACHED) throw error;
  }
  if (!body) throw bodyCountError(0);
  return [header, body];
}

/** The service writes only sound envelopes, so a request that cannot be read is a plugin's doing. */
function brokenByPlugin(cause: ParseError): ValidationError {
  return new ValidationError(
    `This plugin needs a SOAP envelope. An earlier plugin broke it, or the service is not SOAP. ${cause.message}`,
    { path: 'plugins', cause },
  );
}
