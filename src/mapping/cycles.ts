// How entities read a reply whose references form a cycle, or share so much that copies would not fit.
import type { FlatTree } from '../xml/tree/flat.js';
import { Misfit } from './misfit.js';
import type { Scope } from './scope.js';

type Values = Record<string, unknown>;
/** Reads one entity's fields into an object, and gives that. */
export type Fill = (values: Values, tree: FlatTree, element: number, scope: Scope) => object;

/** A converter was to get an object that is still being read. */
export class Loop extends Misfit {
  constructor() {
    super(
      "it leads back to an element that is still being read, which map() or an entity's second argument cannot take. " +
        'Read it with an entity of fewer fields, such as its id',
    );
  }
}

/** For each tree, the objects made so far: by entity, and by shared element. */
const readings = new WeakMap<FlatTree, Map<Fill, Map<number, object>>>();
const unfinished = new WeakSet<object>();

export function isUnfinished(value: unknown): boolean {
  return unfinished.has(value as object);
}

/** Gives the object that this entity has already made of a shared element, or else `values`, once they are filled. */
export function readShared(fill: Fill, values: Values, tree: FlatTree, element: number, scope: Scope): object {
  const origin = tree.origin(element);
  const byEntity = readings.get(tree) ?? new Map<Fill, Map<number, object>>();
  const byOrigin = byEntity.get(fill) ?? new Map<number, object>();
  const known = byOrigin.get(origin);
  if (known) return known;
  readings.set(tree, byEntity.set(fill, byOrigin.set(origin, values)));
  unfinished.add(values);
  try {
    return fill(values, tree, element, scope);
  } catch (error) {
    // What was made on the way may point at this object, which stays incomplete.
    readings.delete(tree);
    throw error;
  } finally {
    unfinished.delete(values);
  }
}
