import { brief } from '../../common/brief.js';
import { LimitError, ParseError } from '../../common/errors.js';
import { DEFAULT_MAX_DEPTH, tooDeep } from '../../xml/read/limits.js';
import { XmlElement } from '../../xml/tree/tree.js';
import { isTie } from './marks.js';
import { standIn } from './stand-in.js';

const DEFAULT_MAX_EXPANSION_BYTES = 64 * 1024 * 1024;
/** About what a copied element takes in memory, beside its text. */
const ELEMENT_BYTES = 64;

export interface ReferenceLimits {
  readonly maxDepth?: number | undefined;
  readonly maxExpansionBytes?: number | undefined;
}

/** The references of one kind in a message, and what they may point at. */
export class Links {
  readonly references = new Map<XmlElement, string>();
  /** `null` stands for an id that several elements have. */
  readonly targets = new Map<string, XmlElement | null>();
  readonly identified = new Set<XmlElement>();

  constructor(readonly kind: 'encoded' | 'contract') {}

  add(element: XmlElement, id: string | undefined, reference: string | undefined): void {
    if (reference !== undefined) this.references.set(element, reference);
    if (id === undefined) return;
    this.targets.set(id, this.targets.has(id) ? null : element);
    this.identified.add(element);
  }
}

/** Copies a message's elements, with a copy of its target in the place of each reference. */
export class Expansion {
  readonly #links: Links;
  readonly #maxDepth: number;
  readonly #maxBytes: number;
  /** The elements with an id that are being copied. */
  readonly #entered = new Set<XmlElement>();
  readonly #copiedBefore = new Set<XmlElement>();
  #bytes = 0;

  constructor(links: Links, limits: ReferenceLimits) {
    this.#links = links;
    this.#maxDepth = limits.maxDepth ?? DEFAULT_MAX_DEPTH;
    this.#maxBytes = limits.maxExpansionBytes ?? DEFAULT_MAX_EXPANSION_BYTES;
  }

  /** `isRepeat` says that what is copied was copied before, so that it counts against the limit. */
  copy(source: XmlElement, parent: XmlElement, depth: number, isRepeat: boolean): XmlElement {
    if (depth > this.#maxDepth || this.#entered.size > this.#maxDepth) throw tooDeep(this.#maxDepth);
    const hasId = this.#links.identified.has(source);
    const repeats = isRepeat || (hasId && this.#copiedBefore.has(source));
    if (repeats) this.#charge(source);
    if (hasId) this.#copiedBefore.add(source);
    const enters = hasId && !this.#entered.has(source);
    if (enters) this.#entered.add(source);
    const target = this.#targetOf(source);
    const element = target
      ? this.#inPlaceOf(source, this.copy(target, parent, depth, repeats))
      : this.#copyContent(source, parent, depth, repeats);
    if (enters) this.#entered.delete(source);
    return element;
  }

  #targetOf(element: XmlElement): XmlElement | undefined {
    const id = this.#links.references.get(element);
    if (id === undefined) return undefined;
    const target = this.#links.targets.get(id);
    if (target === undefined) throw badReference(element, id, 'is dangling: no element has that id');
    if (target === null) throw badReference(element, id, 'is ambiguous: several elements have that id');
    if (!this.#entered.has(target)) return target;
    // In a data contract a child's link to its parent is the rule, and all that it would show is around it.
    if (this.#links.kind === 'contract') return undefined;
    throw badReference(element, id, 'is cyclic: it leads back to an element that contains it, and paths need a tree');
  }

  #copyContent(source: XmlElement, parent: XmlElement, depth: number, isRepeat: boolean): XmlElement {
    const element = new XmlElement(source.name, parent, source.attributes, source.bindings);
    const { content } = source;
    element.content =
      typeof content === 'string'
        ? content
        : content.map((child) =>
            child instanceof XmlElement ? this.copy(child, element, depth + 1, isRepeat) : child,
          );
    return element;
  }

  #inPlaceOf(reference: XmlElement, element: XmlElement): XmlElement {
    // What a data contract's reference says of itself, such as nil, is not true of its target.
    if (this.#links.kind === 'contract') return standIn(element, reference, []);
    element.attributes = element.attributes.filter((attribute) => !isTie(attribute));
    const carried = reference.attributes.filter((attribute) => !isTie(attribute));
    return standIn(element, reference, carried);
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

function badReference(reference: XmlElement, id: string, problem: string): ParseError {
  return new ParseError(`The reference to #${brief(id)} at ${reference.location()} ${problem}.`);
}
