// JSON.parse would round long numbers, keep only the last of two equal names, and quote the text in its errors.
import { ValidationError } from '../../common/errors.js';

const MAX_DEPTH = 1000;
const SPACE = /[ \t\r\n]*/y;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?(?![\w.])/y;
const WORD = /(?:true|false|null)\b/y;
const NOT_IN_TEXT = /\\|[^ -\uffff]/;

const ENDS_EARLY = 'it ends before its last bracket is closed';
const NAME_QUOTES = 'a name needs double quotes';
const BACKSLASH = 'a backslash in text must be doubled';
const CONTROL = 'a line break or tab in text is written as \\n or \\t. If the text ends before it, close it';

/** Slips that are the same wherever they stand, by how the rest of the text begins. */
const SLIPS: readonly (readonly [start: RegExp, cause: string])[] = [
  [/^(?:\/[/*]|#)/, 'JSON has no comments'],
  [/^'/, 'names and text need double quotes, not single ones'],
  [/^[“”„‘’«»]/, 'names and text need straight double quotes, not curly ones'],
  [/^[\p{Z}\p{C}]/u, 'an invisible character, such as a no-break space, stands here'],
];

/** Turns the text of a number that JavaScript would spell otherwise, such as `12.50` or a 64-bit id, into a value. */
export type ExactNumber = (text: string) => unknown;

/** Gives what stands in for an object. */
export type Revive = (object: Record<string, unknown>) => unknown;

/** JSON in which no digit is lost. An error names the place and the cause, and never quotes what may be a secret. */
export function parseJson(text: string, subject: string, exact: ExactNumber, revive?: Revive): unknown {
  return new JsonReader(text, subject, exact, revive).document();
}

/** Where the string that opens at `start` ends, or -1. A pattern would run out of stack on a long one. */
export function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end >= 0; end = text.indexOf('"', end + 1)) {
    let before = end - 1;
    while (text[before] === '\\') before -= 1;
    if ((end - before) % 2 === 1) return end + 1;
  }
  return -1;
}

class JsonReader {
  #at = 0;

  constructor(
    private readonly text: string,
    private readonly subject: string,
    private readonly exact: ExactNumber,
    private readonly revive: Revive | undefined,
  ) {}

  document(): unknown {
    if (this.#next() === undefined) throw new ValidationError(`${this.subject} is empty. For no input, write {}.`);
    const value = this.#value(0);
    const rest = this.#next();
    if (rest === undefined) return value;
    if (rest === ',') this.#fail('a comma follows the end of the value');
    return this.#unexpected(/[\]}]/.test(rest) ? 'this bracket closes nothing' : 'more follows the end of the value');
  }

  #value(depth: number): unknown {
    const first = this.#next();
    if (depth > MAX_DEPTH) this.#fail(`it is nested more than ${MAX_DEPTH} deep`);
    if (first === '"') return this.#string();
    if (first === '[') return this.#items(']', () => this.#value(depth + 1));
    if (first === '{') return this.#object(depth);
    const word = this.#take(WORD);
    if (word !== undefined) return word === 'null' ? null : word === 'true';
    const digits = this.#take(NUMBER);
    if (digits === undefined) return this.#unexpected(whyNoValue(this.text.slice(this.#at, this.#at + 10)));
    const number = Number(digits);
    return String(number) === digits && Math.abs(number) <= Number.MAX_SAFE_INTEGER ? number : this.exact(digits);
  }

  #object(depth: number): unknown {
    const members = new Map<string, unknown>();
    this.#items('}', () => {
      const first = this.#next();
      if (first !== '"') this.#unexpected(/[,:[\]{]/.test(first ?? '') ? 'a name is missing' : NAME_QUOTES);
      const name = this.#string();
      if (members.has(name)) {
        throw new ValidationError(
          `${this.subject} has the name ${JSON.stringify(name)} twice in one object. For several values, use an array.`,
        );
      }
      if (this.#next() !== ':') this.#unexpected('a colon must follow the name');
      this.#at += 1;
      members.set(name, this.#value(depth + 1));
    });
    const object = Object.fromEntries(members);
    return this.revive ? this.revive(object) : object;
  }

  #items(closer: string, read: () => unknown): unknown[] {
    const items: unknown[] = [];
    this.#at += 1;
    while (this.#next() !== closer) {
      if (items.length > 0) this.#comma(closer);
      items.push(read());
    }
    this.#at += 1;
    return items;
  }

  #comma(closer: string): void {
    const found = this.#next() ?? '';
    const at = this.#at;
    if (/[\]}]/.test(found)) this.#fail(`${found} stands where ${closer} is due`);
    if (found !== ',') {
      const isInText = this.text[at - 1] === '"' && found !== '"';
      this.#unexpected(isInText ? 'a comma is missing, or a quote within text lacks its \\' : 'a comma is missing');
    }
    this.#at += 1;
    if (this.#next() === closer) this.#fail('no comma may follow the last item', at);
  }

  #string(): string {
    const start = this.#at;
    const end = endOfString(this.text, start);
    if (end < 0) this.#fail('the text that begins here has no closing quote');
    const written = this.text.slice(start, end);
    this.#at = end;
    try {
      return JSON.parse(written);
    } catch {
      const masked = written.replace(/\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/g, (all) => ' '.repeat(all.length));
      const index = masked.search(NOT_IN_TEXT);
      return this.#fail(written[index] === '\\' ? BACKSLASH : CONTROL, start + index);
    }
  }

  /** The next character that is not space. */
  #next(): string | undefined {
    if (this.text.charCodeAt(this.#at) <= 32) this.#take(SPACE);
    return this.text[this.#at];
  }

  #take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    const found = pattern.exec(this.text)?.[0];
    this.#at += found?.length ?? 0;
    return found;
  }

  #unexpected(otherwise: string): never {
    const rest = this.text.slice(this.#at, this.#at + 2);
    return this.#fail(rest === '' ? ENDS_EARLY : (SLIPS.find(([start]) => start.test(rest))?.[1] ?? otherwise));
  }

  #fail(cause: string, at = this.#at): never {
    const lines = this.text.slice(0, at).split('\n');
    const character = `character ${(lines.at(-1) ?? '').length + 1}`;
    const place = this.text.trimEnd().includes('\n') ? `line ${lines.length}, ${character}` : character;
    throw new ValidationError(`${this.subject} is not valid JSON at ${place}: ${cause}.`);
  }
}

function whyNoValue(rest: string): string {
  if (/^[,:\]}]/.test(rest)) return 'a value is missing';
  if (/^(?:-?Infinity|NaN|undefined|None)\b/.test(rest)) return 'JSON has no such value. For none, write null';
  if (/^(?:true|false|null)\b/i.test(rest)) return 'true, false and null are written in lower case';
  if (/^-?0\d/.test(rest)) return 'a number cannot start with 0. If the zeros matter, put it in double quotes';
  if (/^[-+.\d]/.test(rest)) return 'a number is written as 12, -0.5 or 1e3';
  if (rest.startsWith('\\')) return 'a backslash stands outside text. Check how the shell quotes it';
  return rest.startsWith('<') ? 'this is XML' : 'text needs double quotes';
}
