import { LimitError, ParseError } from '../errors.js';
import { DEFAULT_MAX_DEPTH, tooDeep } from '../xml/limits.js';
import { expandedName } from '../xml/names.js';
import { type XmlAttribute, XmlElement } from '../xml/tree.js';
import { trimSpace } from '../xml/values.js';
import { VERSIONS, versionOf } from './versions.js';

const DEFAULT_MAX_EXPANSION_BYTES = 64 * 1024 * 1024;
/** About what a copied element takes in memory, beside its text. */
const ELEMENT_BYTES = 64;
const ENCODING_11 = VERSIONS['1.1'].encoding;
const ENCODING_12 = VERSIONS['1.2'].encoding;

export interface ReferenceLimits {
  readonly maxDepth?: number | undefined;
  readonly maxExpansionBytes?: number | undefined;
}

/** Whether the element's attributes show that SOAP encoding is in use. */
export function showsEncoding({ attributes }: XmlElement): boolean {
  return attributes.some(
    ({ name, value }) =>
      isEncoding(name.namespace) || (isEncodingStyle({ name, value }) && value.split(/\s+/).some(isEncoding)),
  );
}

/** The id that the element points at, if it has the form of a reference: empty, with `href="#id"` or 1.2's `ref`. */
export function referenceOf(element: XmlElement): string | undefined {
  if (element.attributes.length === 0) return undefined;
  const href = element.attribute('href');
  const target = element.attribute('ref', ENCODING_12) ?? (href?.startsWith('#') ? href : undefined);
  if (target === undefined || typeof element.content !== 'string' || trimSpace(element.content) !== '')
    return undefined;
  return target.replace(/^#/, '');
}

export function idOf(element: XmlElement): string | undefined {
  return element.attribute('id', ENCODING_12) ?? element.attribute('id');
}

/**
 * Replaces each reference of an encoded message by a copy of its target, and takes the targets out of the Body, so
 * that paths see a plain tree. In a literal message `href` is the vendor's own data, and nothing changes.
 */
export function resolveReferences(envelope: XmlElement, body: XmlElement, limits: ReferenceLimits): void {
  const survey = new Survey(envelope);
  const independent = new Set(body.elements().filter((child) => survey.referenced.has(idOf(child))));
  if (survey.referenced.size === 0 || !(survey.isEncoded || independent.size > 0)) return;

  const roots = body.elements().filter((child) => !independent.has(child) && !isMarkedNoRoot(child));
  // With no root left, the first element is both the reply and a target: a cycle, which expanding it reports.
  const kept = roots.length > 0 ? roots : body.elements().slice(0, 1);
  const expansion = new Expansion(survey, limits);
  const header = envelope.child(envelope.name.namespace, 'Header');
  const headerContent = header?.elements().map((block) => expansion.copy(block, header, 3, false));
  body.content = kept.map((child) => expansion.copy(child, body, 3, false));
  if (header && headerContent) header.content = headerContent;
}

class Survey {
  readonly referenced = new Set<string | undefined>();
  readonly references = new Map<XmlElement, string>();
  /** `null` stands for an id that several elements have. */
  readonly targets = new Map<string, XmlElement | null>();
  isEncoded = false;

  constructor(envelope: XmlElement) {
    this.#visit(envelope);
  }

  #visit(element: XmlElement): void {
    if (element.attributes.length > 0) {
      // An empty encodingStyle marks a literal island.
      if (
        this.isEncoded &&
        element.attributes.some((attribute) => isEncodingStyle(attribute) && attribute.value === '')
      )
        return;
      this.isEncoded ||= showsEncoding(element);
      const id = idOf(element);
      if (id !== undefined) this.targets.set(id, this.targets.has(id) ? null : element);
      const reference = referenceOf(element);
      if (reference !== undefined) {
        this.references.set(element, reference);
        this.referenced.add(reference);
      }
    }
    if (typeof element.content === 'string') return;
    for (const child of element.content) if (child instanceof XmlElement) this.#visit(child);
  }
}

class Expansion {
  readonly #survey: Survey;
  readonly #maxDepth: number;
  readonly #maxBytes: number;
  readonly #entered = new Set<XmlElement>();
  readonly #usedBefore = new Set<XmlElement>();
  #bytes = 0;

  constructor(survey: Survey, limits: ReferenceLimits) {
    this.#survey = survey;
    this.#maxDepth = limits.maxDepth ?? DEFAULT_MAX_DEPTH;
    this.#maxBytes = limits.maxExpansionBytes ?? DEFAULT_MAX_EXPANSION_BYTES;
  }

  /** `isRepeat` says that what is copied was copied before, so that it counts against the limit. */
  copy(source: XmlElement, parent: XmlElement, depth: number, isRepeat: boolean): XmlElement {
    if (depth > this.#maxDepth) throw tooDeep(this.#maxDepth);
    const id = this.#survey.references.get(source);
    if (id !== undefined) return this.#copyTarget(source, id, parent, depth, isRepeat);
    const element = new XmlElement(source.name, parent, source.attributes, source.bindings);
    const { content } = source;
    if (isRepeat) this.#charge(source);
    element.content =
      typeof content === 'string'
        ? content
        : content.map((child) =>
            child instanceof XmlElement ? this.copy(child, element, depth + 1, isRepeat) : child,
          );
    return element;
  }

  #copyTarget(reference: XmlElement, id: string, parent: XmlElement, depth: number, isRepeat: boolean): XmlElement {
    const target = this.#survey.targets.get(id);
    const fail = (problem: string): never => {
      throw new ParseError(`The reference to #${id.slice(0, 80)} at ${reference.location()} ${problem}.`);
    };
    if (!target)
      return fail(
        target === null ? 'is ambiguous: several elements have that id' : 'is dangling: no element has that id',
      );
    if (this.#entered.has(target))
      fail('is cyclic: it leads back to an element that contains it, and paths need a tree');
    if (this.#entered.size >= this.#maxDepth) throw tooDeep(this.#maxDepth);

    const repeats = isRepeat || this.#usedBefore.has(target);
    if (repeats) this.#charge(reference);
    this.#usedBefore.add(target);
    this.#entered.add(target);
    const element = this.copy(target, parent, depth, repeats);
    this.#entered.delete(target);
    element.name = reference.name;
    element.attributes = mergeAttributes(reference, element);
    return element;
  }

  #charge({ content, attributes }: XmlElement): void {
    this.#bytes += ELEMENT_BYTES;
    for (const { value } of attributes) this.#bytes += 8 + value.length;
    if (typeof content === 'string') this.#bytes += content.length;
    else for (const child of content) this.#bytes += 8 + (typeof child === 'string' ? child.length : 0);
    if (this.#bytes <= this.#maxBytes) return;
    throw new LimitError(
      `Copying the targets of the reply's references takes over ${this.#maxBytes} bytes. Raise maxExpansionBytes if that is expected.`,
      { limit: 'maxExpansionBytes' },
    );
  }
}

/** The target's attributes and the reference's, without those that only tie the two together. */
function mergeAttributes(reference: XmlElement, target: XmlElement): readonly XmlAttribute[] {
  const isData = ({ name }: XmlAttribute): boolean =>
    !(name.namespace === '' ? ['id', 'href'] : isEncoding(name.namespace) ? ['id', 'ref', 'root'] : []).includes(
      name.localName,
    );
  const fromTarget = target.attributes.filter(isData);
  const fromReference = reference.attributes.filter(isData);
  if (fromReference.length === 0) return fromTarget;
  const taken = new Set(fromTarget.map(({ name }) => expandedName(name)));
  return [...fromTarget, ...fromReference.filter(({ name }) => !taken.has(expandedName(name)))];
}

function isMarkedNoRoot(element: XmlElement): boolean {
  return /^(?:0|false)$/.test(element.attribute('root', ENCODING_11) ?? '');
}

function isEncoding(namespace: string): boolean {
  return namespace === ENCODING_11 || namespace === ENCODING_12;
}

function isEncodingStyle({ name }: XmlAttribute): boolean {
  return name.localName === 'encodingStyle' && (name.namespace === '' || versionOf(name.namespace) !== undefined);
}
