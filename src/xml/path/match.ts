import type { FlatItem, FlatTree } from '../tree/flat.js';
import { ELEMENT } from '../tree/rows.js';
import { matchesAttributeName, matchesElementName, type PathScope, type Predicate, type Step } from './steps.js';

/** The states of a path's context node: it waits for the first step. */
export const START = 1;

/** How many siblings have reached each positional predicate. */
export type Counters = number[];

/**
 * Runs simple paths in one walk of the tree, so results come in document order, once each, in linear time.
 *
 * An element's states are a bit set. Bit i says that steps 0 to i-1 lead to it (or, after `//`, to an ancestor), so
 * its children are tried against step i. The bit after the last step says that the element is a result.
 */
export function selectSteps(
  steps: readonly Step[],
  tree: FlatTree,
  context: number,
  scope: PathScope,
  contextStates = START,
): FlatItem[] {
  const found: FlatItem[] = [];
  const resultBit = 1 << steps.length;
  const narrow = tree.links && narrowing(steps, tree);

  function collect(element: number, given: number): void {
    const states = narrow ? narrow(element, given) : given;
    if (states & resultBit) found.push(element);
    if ((states & ~resultBit) === 0) return;
    const last = states & (resultBit >> 1) ? steps[steps.length - 1] : undefined;
    if (last?.kind === 'attribute') {
      for (let node = tree.firstAttribute(element); node !== 0; node = tree.nextAttribute(node)) {
        if (matchesAttributeName(last, tree.name(node), scope)) found.push(tree.text(node));
      }
      if (states === resultBit >> 1 && !last.descendant) return;
    }
    const counters: Counters = [];
    if (last?.kind !== 'text') {
      for (let child = tree.firstChild(element); child !== 0; child = tree.nextSibling(child)) {
        const next = advance(steps, tree, child, states, counters, scope);
        if (next !== 0) collect(child, next);
      }
      return;
    }
    for (const child of tree.children(element)) {
      if (typeof child === 'string') found.push(child);
      else if (tree.kind(child) === ELEMENT) collect(child, advance(steps, tree, child, states, counters, scope));
    }
  }

  collect(context, contextStates);
  return found;
}

/**
 * From its first `//` on, a path does not go back to take a step again from the same element. In a dense graph it
 * takes each step from a shared element only once, and finds it only once.
 */
function narrowing(steps: readonly Step[], tree: FlatTree): ((element: number, states: number) => number) | undefined {
  const first = steps.findIndex(({ descendant }) => descendant);
  if (first < 0 || !tree.links?.isTangled) return undefined;
  const { isDense } = tree.links;
  const searching = -(1 << first) & (isDense ? -1 : ~(1 << steps.length));
  const taken = new Map<number, number>();
  return (element, states) => {
    const origin = tree.origin(element);
    if (origin === 0) return states;
    const before = taken.get(origin) ?? 0;
    taken.set(origin, before | (states & searching));
    return isDense || tree.leadsBack(element) ? states & ~before : states;
  };
}

/** The states of an element, given its parent's. Siblings must come in order, with the same counters. */
export function advance(
  steps: readonly Step[],
  tree: FlatTree,
  element: number,
  states: number,
  counters: Counters,
  scope: PathScope,
): number {
  let next = 0;
  for (let index = 0, bit = 1; bit <= states; index += 1, bit <<= 1) {
    const step = states & bit ? steps[index] : undefined;
    if (step === undefined) continue;
    if (step.descendant && !tree.leadsBack(element)) next |= bit;
    if (step.kind === 'element' && accepts(step, tree, element, counters, scope)) next |= bit << 1;
  }
  return next;
}

/** Whether an element, of which only the start tag has been read, may yet turn out to match the step. */
export function mayAccept(step: Step, tree: FlatTree, element: number, scope: PathScope): boolean {
  if (!matchesElementName(step, tree.name(element), scope)) return false;
  return step.predicates.every((test) => !readsStartTag(test) || holds(test, step, tree, element, [], scope));
}

export function readsStartTag(predicate: Predicate): boolean {
  return predicate.kind === 'localName' || (predicate.kind === 'value' && predicate.steps[0]?.kind === 'attribute');
}

function accepts(step: Step, tree: FlatTree, element: number, counters: Counters, scope: PathScope): boolean {
  if (!matchesElementName(step, tree.name(element), scope)) return false;
  for (const predicate of step.predicates) if (!holds(predicate, step, tree, element, counters, scope)) return false;
  return true;
}

function holds(
  predicate: Predicate,
  step: Step,
  tree: FlatTree,
  element: number,
  counters: Counters,
  scope: PathScope,
): boolean {
  switch (predicate.kind) {
    case 'position':
      counters[predicate.counter] = (counters[predicate.counter] ?? 0) + 1;
      return counters[predicate.counter] === predicate.position;
    case 'last':
      // Each search ends at the next namesake, so together they pass the siblings once.
      for (let later = tree.nextSibling(element); later !== 0; later = tree.nextSibling(later)) {
        if (matchesElementName(step, tree.name(later), scope)) return false;
      }
      return true;
    case 'localName':
      return tree.name(element).localName === predicate.localName;
    case 'value':
      return selectSteps(predicate.steps, tree, element, scope).some(
        (item) => predicate.test?.(typeof item === 'string' ? item : tree.text(item)) ?? true,
      );
  }
}
