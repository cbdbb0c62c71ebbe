import { ValidationError } from '../errors.js';
import { XmlNode } from '../mapping/node.js';
import { writeBytes, writeDouble } from '../xml/values.js';

const TOKENS = /"(?:[^"\\]+|\\.)*"|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/gs;
const MARK = crypto.randomUUID();

/** Turns the text of a number that JavaScript would spell otherwise, such as `12.50` or a 64-bit id, into a value. */
export type ExactNumber = (text: string) => unknown;

/** JSON in which no digit is lost. The error never quotes the text, which may hold a secret. */
export function parseJson(
  text: string,
  subject: string,
  exact: ExactNumber,
  revive = (value: unknown) => value,
): unknown {
  try {
    JSON.parse(text);
  } catch (error) {
    const [, position] = /position (\d+)/.exec(String(error)) ?? [];
    const place = position === undefined ? '' : ` near character ${Number(position) + 1}`;
    throw new ValidationError(`${subject} is not valid JSON${place}. Names and text need double quotes.`);
  }
  const marked = text.replace(TOKENS, (token) =>
    token.startsWith('"') || (String(Number(token)) === token && Math.abs(Number(token)) <= Number.MAX_SAFE_INTEGER)
      ? token
      : `"${MARK}${token}"`,
  );
  return JSON.parse(marked, (_, value) =>
    typeof value === 'string' && value.startsWith(MARK) ? exact(value.slice(MARK.length)) : revive(value),
  );
}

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
