import { ValidationError } from '../../common/errors.js';
import { XmlNode } from '../../mapping/node.js';
import { writeBytes, writeDouble } from '../../xml/values/values.js';

const TOKENS = /"(?:[^"\\]+|\\.)*"|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/gs;
const STRUCTURE = /("(?:[^"\\]+|\\.)*")(\s*:)?|[{}]/gs;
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
  const repeated = repeatedName(text);
  if (repeated !== undefined)
    throw new ValidationError(
      `${subject} has the name ${repeated} twice in one object. For several values, use an array.`,
    );
  const marked = text.replace(TOKENS, (token) =>
    token.startsWith('"') || (String(Number(token)) === token && Math.abs(Number(token)) <= Number.MAX_SAFE_INTEGER)
      ? token
      : `"${MARK}${token}"`,
  );
  return JSON.parse(marked, (_, value) =>
    typeof value === 'string' && value.startsWith(MARK) ? exact(value.slice(MARK.length)) : revive(value),
  );
}

/** `JSON.parse` would keep only the last value of such a name. */
function repeatedName(json: string): string | undefined {
  const open: Set<string>[] = [];
  for (const [token, name, colon] of json.matchAll(STRUCTURE)) {
    if (token === '{') open.push(new Set());
    else if (token === '}') open.pop();
    else if (name && colon) {
      const key: string = JSON.parse(name);
      if (open.at(-1)?.has(key)) return name;
      open.at(-1)?.add(key);
    }
  }
  return undefined;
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
