import { XmlElement } from '../tree/tree.js';
import {
  type Item,
  matchesAttributeName,
  matchesElementName,
  type PathScope,
  type Predicate,
  type Step,
} from './steps.js';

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
export function selectSteps(steps: readonly Step[], context: XmlElement, scope: PathScope): Item[] {
  const found: Item[] = [];
  collect(steps, context, START, scope, found);
  return found;
}

/** Adds the results in and below an element that has the given states. */
export function collect(
  steps: readonly Step[],
  element: XmlElement,
  states: number,
  scope: PathScope,
  found: Item[],
): void {
  const resultBit = 1 << steps.length;
  if (states & resultBit) found.push(element);
  if (states === resultBit) return;
  const last = states & (resultBit >> 1) ? steps[steps.length - 1] : undefined;
  if (last?.kind === 'attribute') {
    for (const { name, value } of element.attributes) if (matchesAttributeName(last, name, scope)) found.push(value);
  }
  const { content } = element;
  const wantsText = last?.kind === 'text';
  if (typeof content === 'string') {
    if (wantsText && content !== '') found.push(content);
    return;
  }
  const counters: Counters = [];
  for (const child of content) {
    if (child instanceof XmlElement) {
      const next = advance(steps, child, states, counters, scope);
      if (next !== 0) collect(steps, child, next, scope, found);
    } else if (wantsText && typeof child === 'string') {
      found.push(child);
    }
  }
}

/** The states of an element, given its parent's. Siblings must come in order, with the same counters. */
export function advance(
  steps: readonly Step[],
  element: XmlElement,
  states: number,
  counters: Counters,
  scope: PathScope,
): number {
  let next = 0;
  for (let index = 0, bit = 1; bit <= states; index += 1, bit <<= 1) {
    const step = states & bit ? steps[index] : undefined;
    if (step === undefined) continue;
    if (step.descendant) next |= bit;
    if (step.kind === 'element' && accepts(step, element, counters, scope)) next |= bit << 1;
  }
  return next;
}

/** Whether an element, of which only the start tag has been read, may yet turn out to match the step. */
export function mayAccept(step: Step, element: XmlElement, scope: PathScope): boolean {
  if (!matchesElementName(step, element.name, scope)) return false;
  return step.predicates.every((predicate) => !readsStartTag(predicate) || holds(predicate, step, element, [], scope));
}

export function readsStartTag(predicate: Predicate): boolean {
  return predicate.kind === 'localName' || (predicate.kind === 'value' && predicate.steps[0]?.kind === 'attribute');
}

function accepts(step: Step, element: XmlElement, counters: Counters, scope: PathScope): boolean {
  if (!matchesElementName(step, element.name, scope)) return false;
  for (const predicate of step.predicates) if (!holds(predicate, step, element, counters, scope)) return false;
  return true;
}

function holds(predicate: Predicate, step: Step, element: XmlElement, counters: Counters, scope: PathScope): boolean {
  switch (predicate.kind) {
    case 'position':
      counters[predicate.counter] = (counters[predicate.counter] ?? 0) + 1;
      return counters[predicate.counter] === predicate.position;
    case 'last':
      return element === lastMatch(step, element.parent, scope);
    case 'localName':
      return element.name.localName === predicate.localName;
    case 'value':
      return selectSteps(predicate.steps, element, scope).some(
        (item) => predicate.test?.(typeof item === 'string' ? item : item.text()) ?? true,
      );
  }
}

const lastMatches = new WeakMap<XmlElement, { step: Step; scope: PathScope; element: unknown }[]>();

/** Remembered per parent, because every sibling asks. */
function lastMatch(step: Step, parent: XmlElement | undefined, scope: PathScope): unknown {
  if (!parent) return undefined;
  const known = lastMatches.get(parent) ?? [];
  let entry = known.find((other) => other.step === step && other.scope === scope);
  if (!entry) {
    entry = { step, scope, element: parent.elements().findLast(({ name }) => matchesElementName(step, name, scope)) };
    lastMatches.set(parent, [...known, entry]);
  }
  return entry.element;
}
