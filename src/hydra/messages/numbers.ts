const numbers = new WeakMap<object, number>();
let lastNumber = 0;

/** Tells apart, within this process, objects that have nothing else to go by. */
export function numberOf(object: object | false | undefined): number | undefined {
  if (!object) return undefined;
  if (!numbers.has(object)) numbers.set(object, ++lastNumber);
  return numbers.get(object);
}
