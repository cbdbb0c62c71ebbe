import { FlatTree } from '../tree/flat.js';
import type { XmlName } from '../tree/names.js';
import {
  ATTRIBUTE,
  CONTENT_END,
  CONTENT_START,
  END,
  FIRST,
  FIRST_ATTRIBUTE,
  FLAGS,
  NAME,
  NEXT,
  PARENT,
  SCOPE,
  START,
} from '../tree/rows.js';
import { expandedName } from '../values/names.js';
import { ATTRIBUTE_WEIGHT, DEFAULT_MAX_DEPTH, DEFAULT_MAX_NODES, tooDeep, tooManyNodes } from './limits.js';
import { errorAtElement } from './mistakes.js';
import { NameTable } from './name-table.js';
import { BadName } from './scopes.js';
import type { Spelling } from './spelling.js';

/** Up to this many attributes, comparing each pair is the quicker way to find a repeat. */
const FEW_ATTRIBUTES = 8;

export interface ReadOptions {
  readonly maxDepth?: number | undefined;
  readonly maxNodes?: number | undefined;
  /** Keep the control characters that XML forbids, raw or as references, instead of refusing them. */
  readonly lenient?: boolean | undefined;
  /** Pass over a DOCTYPE that declares things, as published schemas have. Its entities still never expand. */
  readonly ignoreDoctype?: boolean | undefined;
  /** Leave prefixes unresolved, so that they need not be declared. */
  readonly ignoreNamespaces?: boolean | undefined;
  /** Report an undeclared prefix or a repeated attribute only when the element's namespace is asked for. */
  readonly deferBadNames?: boolean | undefined;
  /** Read content that may have text and several elements at its top, under these prefixes. */
  readonly fragment?: ReadonlyMap<string, string> | undefined;
}

/** Fills a flat tree from tags, for the scanner and saxes alike. It resolves the names and keeps to the limits. */
export class TreeBuilder {
  readonly tree: FlatTree;
  /** The innermost open element. */
  current = 0;
  depth = 0;
  /** What has been counted against `maxNodes`. */
  nodes = 0;
  readonly #names: NameTable;
  readonly #maxDepth: number;
  readonly #maxNodes: number;
  readonly #defersBadNames: boolean;
  readonly #fail: (problem: string) => never;
  /** The last child so far of the innermost open element. */
  #previous = 0;
  /** Of the start tag in hand. Its attributes are the last rows of the tree. */
  readonly #attributes: Spelling[] = [];
  #attributeCount = 0;
  #declarations: string[] | undefined;

  constructor(source: string, options: ReadOptions, fail: (problem: string) => never) {
    this.tree = new FlatTree(source, options.fragment !== undefined);
    this.#names = new NameTable(this.tree, options.fragment, !options.ignoreNamespaces);
    this.#defersBadNames = options.deferBadNames === true;
    this.#maxDepth = options.maxDepth ?? DEFAULT_MAX_DEPTH;
    this.#maxNodes = options.maxNodes ?? DEFAULT_MAX_NODES;
    this.#fail = fail;
  }

  /** Adds an attribute to the element that opens next. */
  attribute(spelling: Spelling, flags: number, contentStart: number, contentEnd: number): void {
    const { tree } = this;
    this.#count(ATTRIBUTE_WEIGHT);
    const node = tree.add(contentStart);
    tree.set(node, FLAGS, ATTRIBUTE | flags);
    tree.set(node, CONTENT_START, contentStart);
    tree.set(node, CONTENT_END, contentEnd);
    this.#attributes[this.#attributeCount++] = spelling;
  }

  /** Adds a namespace declaration to the element that opens next. */
  declare(prefix: string, namespace: string): void {
    this.#count(ATTRIBUTE_WEIGHT);
    this.#declarations ??= [];
    this.#declarations.push(prefix, namespace);
  }

  open(spelling: Spelling, start: number, contentStart: number): void {
    const { tree } = this;
    const node = this.#addChild(start, contentStart);
    try {
      if (this.#declarations !== undefined) this.#names.enter(this.#declarations);
      if (this.#attributeCount > 0) this.#nameAttributes(node);
      tree.set(node, NAME, this.#names.idOf(spelling));
    } catch (error) {
      if (!(error instanceof BadName)) throw error;
      if (!this.#defersBadNames) this.#fail(error.message);
      tree.set(node, NAME, tree.names.push(unusableName(spelling, tree, node, error.message)) - 1);
    }
    this.#declarations = undefined;
    this.#attributeCount = 0;
    // After the names, since saxes finds a repeated attribute before it reports the tag.
    if (this.depth >= this.#maxDepth) throw tooDeep(this.#maxDepth);
    this.#count(1);
    tree.set(node, SCOPE, this.#names.scopeId());
    this.current = node;
    this.#previous = 0;
    this.depth += 1;
  }

  /** Closes the innermost element, or with none open the document. */
  close(flags: number, contentEnd: number, end: number): void {
    const { tree, current } = this;
    const parent = tree.get(current, PARENT);
    this.#finish(current, flags, contentEnd, end);
    if (tree.bindings(current) !== tree.bindings(parent)) this.#names.leave();
    this.current = parent;
    this.depth -= 1;
  }

  /** Adds a comment, or with a target an instruction. */
  remark(flags: number, target: string, start: number, contentStart: number, contentEnd: number, end: number): void {
    this.#count(1);
    const node = this.#addChild(start, contentStart);
    const name = target && { qualified: target, prefix: '', localName: target, namespace: '' };
    if (name) this.tree.set(node, NAME, this.tree.names.push(name) - 1);
    this.#finish(node, flags, contentEnd, end);
  }

  #addChild(start: number, contentStart: number): number {
    const { tree } = this;
    const node = tree.add(contentStart);
    if (this.#previous === 0) tree.set(this.current, FIRST, node);
    else tree.set(this.#previous, NEXT, node);
    tree.set(node, PARENT, this.current);
    tree.set(node, START, start);
    tree.set(node, CONTENT_START, contentStart);
    return node;
  }

  #finish(node: number, flags: number, contentEnd: number, end: number): void {
    const { tree } = this;
    tree.set(node, FLAGS, flags);
    tree.set(node, CONTENT_END, contentEnd);
    tree.set(node, END, end);
    this.#previous = node;
  }

  #nameAttributes(element: number): void {
    const { tree } = this;
    const first = element - this.#attributeCount;
    for (let node = first; node < element; node += 1) {
      tree.set(node, NAME, this.#names.idOf(this.#attributes[node - first] as Spelling));
      tree.set(node, NEXT, node + 1 < element ? node + 1 : 0);
    }
    tree.set(element, FIRST_ATTRIBUTE, first);
    // saxes compares names as they are written. Two prefixes may still stand for one namespace.
    if (this.#hasTwins(first, element))
      throw new BadName(`an attribute is repeated${this.#defersBadNames ? '' : ' under another prefix'}`);
  }

  #hasTwins(first: number, end: number): boolean {
    const { tree } = this;
    if (end - first > FEW_ATTRIBUTES) {
      const seen = new Set<string>();
      for (let node = first; node < end; node += 1) seen.add(expandedName(tree.name(node)));
      return seen.size < end - first;
    }
    for (let node = first + 1; node < end; node += 1) {
      const { localName, namespace } = tree.name(node);
      for (let other = first; other < node; other += 1) {
        if (tree.name(other).localName === localName && tree.name(other).namespace === namespace) return true;
      }
    }
    return false;
  }

  #count(weight: number): void {
    this.nodes += weight;
    if (this.nodes > this.#maxNodes) throw tooManyNodes(this.#maxNodes);
  }
}

function unusableName({ qualified, prefix, localName }: Spelling, tree: FlatTree, node: number, why: string): XmlName {
  return {
    qualified,
    prefix,
    localName,
    get namespace(): string {
      throw errorAtElement(tree, node, 'Malformed XML', why);
    },
  };
}
