import { asTree, isContainer } from '../../wsdl/codec/values/shared.js';
import { writeBytes, writeDouble } from '../../xml/values/values.js';

/** How many objects a value may gain by having its shared ones written out in each place. */
const MAX_COPIES = 1_000_000;

/**
 * JSON for decoded values: a bigint is a string of digits, bytes are base64, a node is its XML, and a value that
 * contains itself has `$id` and `$ref`.
 */
export function stringify(value: unknown, indent?: number): string {
  return JSON.stringify(canUnfold(value) ? (value ?? null) : asTree(value), replace, indent).replace(
    /[\x7f-\x9f]/g,
    (char) => `\\u00${char.charCodeAt(0).toString(16)}`,
  );
}

function canUnfold(value: unknown): boolean {
  const sizes = new Map<object, number>();
  const sizeOf = (part: unknown): number => {
    if (!isContainer(part)) return 0;
    let size = sizes.get(part);
    if (size === undefined) {
      // Whatever meets it again before it is done is part of a cycle.
      sizes.set(part, Number.POSITIVE_INFINITY);
      size = Object.values(part).reduce((sum: number, member) => sum + sizeOf(member), 1);
      sizes.set(part, size);
    }
    return size;
  };
  return sizeOf(value) - sizes.size <= MAX_COPIES;
}

function replace(this: Record<string, unknown>, key: string, value: unknown): unknown {
  // A Buffer has already been through its own toJSON.
  const original = this[key];
  if (original instanceof Uint8Array) return writeBytes(original, 'base64');
  if (typeof value === 'bigint') return value.toString();
  return typeof value === 'number' && !Number.isFinite(value) ? writeDouble(value) : value;
}
