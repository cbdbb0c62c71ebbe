import type { FlatItem } from '../tree/flat.js';
import type { XmlElement } from '../tree/tree.js';
import { advance, type Counters, mayAccept, readsStartTag, selectSteps } from './match.js';
import type { PathScope, Predicate, SimplePath, Step } from './steps.js';

/** A result, with the complete subtree that it was found in. */
export interface Found {
  readonly item: FlatItem;
  readonly record: XmlElement;
}

/** Says why a path cannot run on a document that is still arriving. `undefined` when it can. */
export function whyNotStreamable(path: SimplePath | undefined): string | undefined {
  if (!path) return 'it needs more than child and descendant steps with simple predicates, and so the whole document';
  if (!path.steps.some(({ kind }) => kind === 'element')) return 'it names no element';
  const looksAhead = path.steps.some(({ predicates }) => predicates.some(({ kind }) => kind === 'last'));
  return looksAhead ? 'last() is not known until the end' : undefined;
}

/** Runs a simple path over the start and end tags of a document, and keeps only the subtrees that may hold results. */
export class RecordSplitter {
  /** Results not yet taken. */
  readonly found: Found[] = [];
  readonly #steps: readonly Step[];
  /** For each step, whether an element of its name must be complete before the path can go on. */
  readonly #waits: readonly boolean[];
  readonly #scope: PathScope;
  readonly #frames: { states: number; counters: Counters }[];
  #held: XmlElement | undefined;

  /** `states` are those of the parent of the first element that it is shown. */
  constructor(steps: readonly Step[], states: number, scope: PathScope) {
    const lastElement = steps.findLastIndex(({ kind }) => kind === 'element');
    this.#steps = steps;
    this.#waits = steps.map(({ predicates }, index) => index === lastElement || predicates.some(readsContent));
    this.#scope = scope;
    this.#frames = [{ states, counters: [] }];
  }

  /** `keep` holds the element whatever the path says. `states` makes it the context of a relative path. */
  opened(element: XmlElement, keep = false, states?: number): void {
    if (this.#held) return;
    if (keep || (states === undefined && this.#mustWaitFor(element))) this.#held = element;
    else this.#frames.push({ states: states ?? this.#advance(element), counters: [] });
  }

  /** Whether the element is inside a kept subtree. */
  closed(element: XmlElement): boolean {
    if (this.#held === undefined) {
      this.#frames.pop();
      return false;
    }
    if (this.#held !== element) return true;
    const items = selectSteps(this.#steps, element.tree, element.index, this.#scope, this.#advance(element));
    for (const item of items) this.found.push({ item, record: element });
    this.#held = undefined;
    return false;
  }

  #mustWaitFor({ tree, index: node }: XmlElement): boolean {
    const states = this.#frames.at(-1)?.states ?? 0;
    return this.#steps.some(
      (step, index) => this.#waits[index] && states & (1 << index) && mayAccept(step, tree, node, this.#scope),
    );
  }

  #advance({ tree, index }: XmlElement): number {
    const parent = this.#frames.at(-1);
    return parent ? advance(this.#steps, tree, index, parent.states, parent.counters, this.#scope) : 0;
  }
}

function readsContent(predicate: Predicate): boolean {
  return predicate.kind === 'value' && !readsStartTag(predicate);
}
