import { LimitError } from '../../common/errors.js';
import type { FlatTree, TreeLinks } from './flat.js';
import type { Bindings, XmlAttribute, XmlName } from './names.js';
import {
  ATTRIBUTE,
  CONTENT_END,
  CONTENT_START,
  ELEMENT,
  ESCAPED,
  FIRST,
  FIRST_ATTRIBUTE,
  FLAGS,
  LEADS_BACK,
  NAME,
  NEXT,
  PARENT,
  SCOPE,
  STORED,
} from './rows.js';

/** What an element or attribute that appears again counts for, beside its text. */
export const NODE_BYTES = 64;

/** How a reference looks in the place of its target. */
export interface StandIn {
  readonly name: XmlName;
  readonly attributes: readonly XmlAttribute[];
  readonly bindings: Bindings;
}

export interface LinkLimits {
  readonly maxDepth: number;
  readonly maxBytes: number;
  tooDeep(): Error;
}

/**
 * Makes references read as their targets. A reference gets rows for its target's children when somebody first looks
 * into it, and so does each of those. So the graph reads as a tree, endless if it has a cycle, in which every node has
 * one parent and one location, and which costs only what is visited.
 */
export class Links implements TreeLinks {
  readonly #tree: FlatTree;
  readonly #limits: LinkLimits;
  /** For each reference, each target and each copy of one, the target. */
  readonly #origins = new Map<number, number>();
  /** For each reference and each copy of one, the row that has it as written. */
  readonly #written = new Map<number, number>();
  readonly #attributeRows = new Map<readonly XmlAttribute[], number>();
  /** The elements that have been unfolded somewhere. Only their repeats count against the limit. */
  readonly #shown = new Set<number>();
  #bytes = 0;
  #shape: 'tree' | 'cyclic' | 'dense' | undefined;

  constructor(tree: FlatTree, limits: LinkLimits) {
    this.#tree = tree;
    this.#limits = limits;
  }

  /** Ties a reference to a target that is no reference itself. */
  link(reference: number, target: number, { name, attributes, bindings }: StandIn): void {
    const tree = this.#tree;
    this.#written.set(reference, tree.copy(reference));
    this.#origins.set(reference, target).set(target, target);
    if (name !== tree.name(reference)) tree.set(reference, NAME, tree.names.push(name) - 1);
    tree.set(reference, SCOPE, tree.scopes.push(bindings) - 1);
    tree.set(reference, FIRST_ATTRIBUTE, this.#rowsFor(attributes));
    tree.set(reference, FIRST, -target);
    tree.flag(reference, tree.get(target, FLAGS) & ESCAPED);
    for (const column of [CONTENT_START, CONTENT_END]) tree.set(reference, column, tree.get(target, column));
  }

  /** Puts the links into force. */
  finish(): void {
    for (const reference of this.#written.keys()) this.#markIfBack(reference);
    this.#attributeRows.clear();
    this.#bytes = 0;
    this.#tree.links = this;
  }

  unfold(node: number): number {
    const tree = this.#tree;
    const source = -tree.get(node, FIRST);
    let depth = 0;
    for (let level = node; level > 0; level = tree.get(level, PARENT)) depth += 1;
    if (depth > this.#limits.maxDepth) throw this.#limits.tooDeep();
    if (this.#shown.has(source)) this.charge(this.#bytesOf(source));
    this.#shown.add(source);
    tree.set(node, FIRST, 0);
    let previous = 0;
    for (let child = tree.get(source, FIRST); child !== 0; child = tree.get(child, NEXT)) {
      const copy = this.#copyInto(node, child);
      tree.set(previous || node, previous ? NEXT : FIRST, copy);
      previous = copy;
    }
    return tree.get(node, FIRST);
  }

  origin(node: number): number {
    return this.#origins.get(node) ?? 0;
  }

  asWritten(node: number): number {
    return this.#written.get(node) ?? node;
  }

  get isDense(): boolean {
    return this.isTangled && this.#shape === 'dense';
  }

  get isTangled(): boolean {
    this.#shape ??= this.#measure();
    return this.#shape !== 'tree';
  }

  #copyInto(parent: number, original: number): number {
    const tree = this.#tree;
    const copy = tree.copy(original);
    const origin = this.origin(original);
    tree.set(copy, PARENT, parent);
    if (tree.kind(copy) === ELEMENT) tree.set(copy, FIRST, -(origin || original));
    if (origin !== 0) this.#origins.set(copy, origin);
    if (origin === 0 || origin === original) return copy;
    this.#written.set(copy, this.asWritten(original));
    this.#markIfBack(copy);
    return copy;
  }

  /** Whoever has followed a reference back starts afresh there, so the search ends at the nearest such one. */
  #markIfBack(reference: number): void {
    const tree = this.#tree;
    const origin = this.origin(reference);
    let level = tree.get(reference, PARENT);
    while (level > 0 && this.origin(level) !== origin) level = tree.leadsBack(level) ? 0 : tree.get(level, PARENT);
    tree.set(reference, FLAGS, (tree.get(reference, FLAGS) & ~LEADS_BACK) | (level > 0 ? LEADS_BACK : 0));
  }

  #rowsFor(attributes: readonly XmlAttribute[]): number {
    const tree = this.#tree;
    let first = this.#attributeRows.get(attributes);
    if (first !== undefined) return first;
    first = attributes.reduceRight((next, { name, value }) => {
      const row = tree.add(0);
      tree.set(row, FLAGS, ATTRIBUTE | STORED);
      tree.set(row, NAME, tree.names.push(name) - 1);
      tree.set(row, CONTENT_END, tree.strings.push(value) - 1);
      tree.set(row, NEXT, next);
      return row;
    }, 0);
    this.#attributeRows.set(attributes, first);
    return first;
  }

  /** Adds up what unfolding everything would take, as far as the limits, without doing it. */
  #measure(): 'tree' | 'cyclic' | 'dense' {
    const tree = this.#tree;
    const entered = new Set<number>();
    const sizes = new Map<number, number>();
    let bytes = 0;
    let isCyclic = false;
    const fits = (node: number, depth: number, isCopy: boolean): boolean => {
      const origin = this.origin(node);
      const source = origin || node;
      const isReference = source !== node;
      const wasEntered = entered.has(origin);
      isCyclic ||= isReference && wasEntered;
      if (isReference && wasEntered) return true;
      if (isCopy || isReference) {
        const size = sizes.has(source) ? sizes.get(source) || this.#bytesOf(source) : 0;
        sizes.set(source, size);
        bytes += size;
      }
      if (bytes > this.#limits.maxBytes || depth > this.#limits.maxDepth) return false;
      if (origin !== 0) entered.add(origin);
      for (let child = tree.firstChild(source); child !== 0; child = tree.nextSibling(child)) {
        if (!fits(child, depth + 1, isCopy || isReference)) return false;
      }
      if (!wasEntered) entered.delete(origin);
      return true;
    };
    if (!fits(0, 0, false)) return 'dense';
    return isCyclic ? 'cyclic' : 'tree';
  }

  /** What it takes to show an element once more, without the inside of its children. */
  #bytesOf(element: number): number {
    const tree = this.#tree;
    const inTag = (node: number): number => tree.attributes(node).reduce((sum, { value }) => sum + 8 + value.length, 0);
    let bytes = inTag(element);
    for (const child of tree.children(element)) {
      if (typeof child === 'string') bytes += child.length;
      else bytes += NODE_BYTES + (tree.kind(child) === ELEMENT ? inTag(child) : tree.text(child).length);
    }
    return bytes;
  }

  /** Counts what is repeated against the limit. */
  charge(bytes: number): void {
    const { maxBytes } = this.#limits;
    this.#bytes += bytes;
    if (this.#bytes <= maxBytes) return;
    // The reply stays readable by other means.
    this.#bytes = 0;
    throw new LimitError(
      `Repeating the elements that the reply's references share takes over ${maxBytes} bytes. ` +
        'Read it by narrower paths, or raise maxExpansionBytes if that is expected.',
      { limit: 'maxExpansionBytes' },
    );
  }
}
