// Objects that stand in more than one place of a value, and how plain JSON says so.
import { ID_KEY, REF_KEY, TEXT_KEY } from '../../schema/layout.js';

type Members = Record<string, unknown>;

/** The value without shared objects or cycles: an object has an `$id` where it first stands, and is a `$ref` after. */
export function asTree(value: unknown): unknown {
  const repeated = new Set<object>();
  visitObjects(value, (object, isRepeat) => isRepeat && repeated.add(object));
  if (repeated.size === 0) return value;
  const ids = new Map<object, string>();
  const copy = (part: unknown): unknown => {
    if (!isContainer(part)) return part;
    if (ids.has(part)) return { [REF_KEY]: ids.get(part) };
    const id = repeated.has(part) ? String(ids.size + 1) : undefined;
    if (id) ids.set(part, id);
    if (Array.isArray(part)) return id ? { [ID_KEY]: id, [TEXT_KEY]: part.map(copy) } : part.map(copy);
    const members = Object.fromEntries(Object.entries(part).map(([key, member]) => [key, copy(member)]));
    return id ? { [ID_KEY]: id, ...members } : members;
  };
  return copy(value);
}

/** The objects in a value by their `$id`. `null` stands for one that several have. */
export function objectsById(value: unknown): Map<unknown, object | null> {
  const found = new Map<unknown, object | null>();
  visitObjects(value, (object, isRepeat) => {
    const id = (object as Members)[ID_KEY];
    if (id !== undefined && !isRepeat) found.set(id, found.has(id) ? null : object);
  });
  return found;
}

/** Whether there is a `{ $ref }` anywhere in a value. */
export function holdsReference(value: unknown): boolean {
  let found = false;
  visitObjects(value, (object) => {
    found ||= REF_KEY in object;
  });
  return found;
}

function visitObjects(value: unknown, visit: (object: object, isRepeat: boolean) => void): void {
  const objects = new Set<object>([[value]]);
  for (const object of objects) {
    for (const member of Object.values(object)) {
      if (!isContainer(member)) continue;
      visit(member, objects.has(member));
      objects.add(member);
    }
  }
}

/** An array or a plain object, of any realm. */
export function isContainer(value: unknown): value is Members | unknown[] {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return Array.isArray(value) || prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** For the XML of a node from an encoded reply, in which only a reference to an element around it is left as one. */
export function leadsOut(xml: string): boolean {
  return /<[^<>]*(?: href="#|:ref=")/.test(xml);
}
