// How entities read a reply whose references form a cycle, or share so much that copies would not fit.
import type { FlatTree } from '../xml/tree/flat.js';
import { Misfit } from './misfit.js';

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
const readings = new WeakMap<FlatTree, Map<object, Map<number, object>>>();
const unfinished = new WeakSet<object>();

export function isUnfinished(value: unknown): boolean {
  return unfinished.has(value as object);
}

/** Gives the object that this entity has already made of a shared element, or else `values`, once they are filled. */
export function readShared(tree: FlatTree, element: number, entity: object, values: object, fill: () => void): object {
  const origin = tree.origin(element);
  if (origin === 0 || !tree.links?.isTangled) {
    fill();
    return values;
  }
  const byEntity = readings.get(tree) ?? new Map<object, Map<number, object>>();
  const byOrigin = byEntity.get(entity) ?? new Map<number, object>();
  const known = byOrigin.get(origin);
  if (known) return known;
  readings.set(tree, byEntity.set(entity, byOrigin.set(origin, values)));
  unfinished.add(values);
  try {
    fill();
    return values;
  } catch (error) {
    // What was made on the way may point at this object, which stays incomplete.
    readings.delete(tree);
    throw error;
  } finally {
    unfinished.delete(values);
  }
}
