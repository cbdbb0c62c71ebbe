import { ParseError, ValidationError } from '../common/errors.js';
import { NO_LIMITS } from '../xml/read/limits.js';
import { TreeReader } from '../xml/read/reader.js';
import { lookUp, type XmlElement } from '../xml/tree/tree.js';
import type { OutElement } from '../xml/write/element.js';
import { escapeAttribute, escapeText } from '../xml/write/escape.js';
import { writeXml } from '../xml/write/writer.js';
import { bodyCountError, envelopeVersion } from './parts.js';
import type { SoapVersion } from './versions.js';

const BODY_REACHED = Symbol('Body reached');
const ATTRIBUTE = /\s([^\s=]+)\s*=\s*(?:"[^"]*"|'[^']*')/g;

type Splice = [from: number, to: number, text: string];

/** Where an element stands in the text, and what is to be added to it. */
interface Place {
  readonly afterStartTag: number;
  end: number;
  attributes: string;
  first: string;
  last: string;
}

/**
 * Changes the Header of a written envelope. All other text stays exactly as it is, CDATA included, and the Body's
 * content is not even read.
 */
export class EnvelopeEditor {
  readonly version: SoapVersion;
  readonly envelope: XmlElement;
  readonly header: XmlElement | undefined;
  /** With its attributes, and without its content. */
  readonly body: XmlElement;
  readonly #xml: string;
  readonly #places = new Map<XmlElement, Place>();
  readonly #cuts: Splice[] = [];
  #newHeader = '';

  constructor(xml: string) {
    this.#xml = xml.trimStart();
    try {
      this.body = this.#readUpToBody();
      this.envelope = this.body.parent as XmlElement;
      this.version = envelopeVersion(this.envelope);
    } catch (cause) {
      throw cause instanceof ParseError ? brokenByPlugin(cause) : cause;
    }
    const { namespace } = this.envelope.name;
    this.header = [...this.#places.keys()].find(
      (each) => each.parent === this.envelope && each.is(namespace, 'Header'),
    );
  }

  /** The header blocks that the envelope came with. */
  get blocks(): XmlElement[] {
    return this.header?.elements() ?? [];
  }

  /** Adds a block at the end of the Header, which is created if need be. The block declares its own prefixes. */
  addBlock(block: OutElement, mustUnderstand: boolean): void {
    if (mustUnderstand) this.#markMustUnderstand(block);
    if (this.header) this.append(this.header, block);
    else this.#newHeader += writeXml(block);
  }

  prepend(parent: XmlElement, child: OutElement): void {
    this.#placeOf(parent).first += writeXml(child);
  }

  append(parent: XmlElement, child: OutElement | string): void {
    this.#placeOf(parent).last += typeof child === 'string' ? escapeText(child) : writeXml(child);
  }

  addAttribute(element: XmlElement, name: string, value: string): void {
    this.#placeOf(element).attributes += ` ${name}="${escapeAttribute(value)}"`;
  }

  removeAttribute(element: XmlElement, namespace: string, localName: string): void {
    const unwanted = element.attributes.find(
      ({ name }) => name.namespace === namespace && name.localName === localName,
    );
    const { afterStartTag } = this.#placeOf(element);
    const start = this.#xml.lastIndexOf('<', afterStartTag - 1);
    for (const { 0: text, 1: name, index } of this.#xml.slice(start, afterStartTag).matchAll(ATTRIBUTE)) {
      if (name === unwanted?.name.qualified) this.#cuts.push([start + index, start + index + text.length, '']);
    }
  }

  remove(element: XmlElement): void {
    const { afterStartTag, end } = this.#placeOf(element);
    this.#cuts.push([this.#xml.lastIndexOf('<', afterStartTag - 1), end, '']);
  }

  /** The envelope with the changes. */
  toString(): string {
    const splices = [...this.#places].flatMap(([element, place]) => this.#splices(element, place)).concat(this.#cuts);
    if (this.#newHeader) {
      const name = this.envelope.name.qualified.replace(/Envelope$/, 'Header');
      const at = this.#placeOf(this.envelope).afterStartTag;
      splices.unshift([at, at, `<${name}>${this.#newHeader}</${name}>`]);
    }
    let xml = '';
    let copied = 0;
    for (const [from, to, text] of splices.sort(
      ([one, oneEnd], [other, otherEnd]) => one - other || oneEnd - otherEnd,
    )) {
      xml += this.#xml.slice(copied, from) + text;
      copied = to;
    }
    return xml + this.#xml.slice(copied);
  }

  #splices(element: XmlElement, place: Place): Splice[] {
    const { afterStartTag, end, attributes, first, last } = place;
    if (!attributes && !first && !last) return [];
    if (this.#xml[afterStartTag - 2] === '/') {
      return [[afterStartTag - 2, afterStartTag, `${attributes}>${first}${last}</${element.name.qualified}>`]];
    }
    const startTag: Splice = [afterStartTag - 1, afterStartTag, `${attributes}>${first}`];
    if (!last) return [startTag];
    const endTag = this.#xml.lastIndexOf('<', end - 1);
    return [startTag, [endTag, endTag, last]];
  }

  #markMustUnderstand(block: OutElement): void {
    const { prefix, namespace } = this.envelope.name;
    const isUsable =
      prefix !== '' &&
      block.get(`xmlns:${prefix}`) === undefined &&
      lookUp((this.header ?? this.envelope).bindings, prefix) === namespace;
    if (!isUsable) block.set('xmlns:soap', namespace);
    // SOAP 1.1 allows only the digit, and 1.2 asks senders for the word.
    block.set(`${isUsable ? prefix : 'soap'}:mustUnderstand`, this.version === '1.1' ? '1' : 'true');
  }

  #placeOf(element: XmlElement): Place {
    return this.#places.get(element) as Place;
  }

  #readUpToBody(): XmlElement {
    let body: XmlElement | undefined;
    const reader: TreeReader = new TreeReader(NO_LIMITS, {
      opened: (element) => {
        const place = { afterStartTag: reader.position, end: 0, attributes: '', first: '', last: '' };
        this.#places.set(element, place);
        const { parent } = element;
        if (!parent?.parent || parent.parent.parent || !element.is(parent.name.namespace, 'Body')) return;
        body = element;
        throw BODY_REACHED;
      },
      closed: (element) => {
        this.#placeOf(element).end = reader.position;
        return true;
      },
    });
    try {
      reader.write(this.#xml);
    } catch (error) {
      if (error !== BODY_REACHED) throw error;
    }
    if (!body) throw bodyCountError(0);
    return body;
  }
}

/** The service writes only sound envelopes, so a request that cannot be read is a plugin's doing. */
export function brokenByPlugin(cause: ParseError): ValidationError {
  return new ValidationError(
    `This plugin needs a SOAP envelope. An earlier plugin broke it, or the service is not SOAP. ${cause.message}`,
    { path: 'plugins', cause },
  );
}
