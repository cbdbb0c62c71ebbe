import { XmlNode } from '../../mapping/node.js';
import { writeBytes, writeDouble } from '../../xml/values/values.js';

/** JSON for decoded values: a bigint is a string of digits, bytes are base64, and a node is its XML. */
export function stringify(value: unknown, indent?: number): string {
  return JSON.stringify(value ?? null, replace, indent).replace(
    /[\x7f-\x9f]/g,
    (char) => `\\u00${char.charCodeAt(0).toString(16)}`,
  );
}

function replace(this: Record<string, unknown>, key: string, value: unknown): unknown {
  // A Buffer has already been through its own toJSON.
  const original = this[key];
  if (original instanceof Uint8Array) return writeBytes(original, 'base64');
  if (typeof value === 'bigint' || value instanceof XmlNode) return value.toString();
  return typeof value === 'number' && !Number.isFinite(value) ? writeDouble(value) : value;
}
