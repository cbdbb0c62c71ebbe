import { ESCAPED } from '../tree/rows.js';
import { AMPERSAND, APOSTROPHE, CLOSING, CR, HASH, LESS, LF, QUOTE, SPACE, TAB } from './codes.js';

const REFERENCE = /&(?:amp|lt|gt|quot|apos|#(\d{1,7}|x[\da-fA-F]{1,6}));/y;
const WINDOW = 16 * 1024;
/** How far `reach` lets the scanner look ahead. */
const LOOKAHEAD = 1024;

/** The part of the text that is being read, and then a zero. An array is read several times faster than a string. */
const codes = new Uint16Array(WINDOW + 1);
const bytes = Buffer.from(codes.buffer);
const IS_BIG_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 0;

const IN_TEXT = 1;
const IN_VALUE = 2;
const IN_LITERAL = 4;
const ANYWHERE = IN_TEXT | IN_VALUE | IN_LITERAL;
/** For each code unit, the kinds of run in which it needs a look. */
const STOPS = new Uint8Array(0x10000).fill(ANYWHERE, 0, SPACE).fill(ANYWHERE, 0xd800, 0xe000).fill(ANYWHERE, 0xfffe);
for (const code of [TAB, LF, QUOTE, APOSTROPHE]) STOPS[code] = IN_VALUE;
for (const code of [LESS, AMPERSAND]) STOPS[code] = IN_TEXT | IN_VALUE;
STOPS[CLOSING] = IN_TEXT;

export const GIVEN_UP = Symbol('The scanner gives up');

export function giveUp(): never {
  throw GIVEN_UP;
}

/** Moves through a document for the scanner, and checks every character that it passes. One is in use at a time. */
export class Cursor {
  /** ESCAPED once it has passed something that reading changes. The scanner takes it off. */
  flags = 0;
  readonly #text: string;
  /** The offsets in the text between which `codes` has it. */
  #start = 0;
  #end = 0;

  constructor(text: string) {
    this.#text = text;
    this.#load(0);
  }

  /** The code unit at an offset. Just past what is within reach it is 0, which no markup has. */
  code(at: number): number {
    return codes[at - this.#start] as number;
  }

  /** Brings the next name or so within reach. */
  reach(at: number): void {
    if (at + LOOKAHEAD > this.#end && this.#end < this.#text.length) this.#load(at);
  }

  has(at: number, expected: readonly number[]): boolean {
    const offset = at - this.#start;
    for (let index = 0; index < expected.length; index += 1)
      if (codes[offset + index] !== expected[index]) return false;
    return true;
  }

  skipSpace(from: number): number {
    for (let at = from; ; at += 1) {
      const code = this.code(at);
      if (code > SPACE || (code !== SPACE && code !== LF && code !== TAB && code !== CR)) return at;
    }
  }

  /** Goes to the next `<`, or to the end. */
  passText(from: number): number {
    for (let at = this.#stop(from, IN_TEXT); ; at = this.#stop(this.#pass(at), IN_TEXT)) {
      if (this.code(at) === LESS || at === this.#text.length) return at;
    }
  }

  /** Goes to the quote that ends an attribute's value. */
  passValue(from: number, quote: number): number {
    for (let at = this.#stop(from, IN_VALUE); ; at = this.#stop(this.#pass(at), IN_VALUE)) {
      if (this.code(at) === quote) return at;
    }
  }

  /** Goes to the mark that ends CDATA, a comment or an instruction, in which `<` and `&` mean nothing. */
  passLiteral(from: number, mark: string): number {
    const end = this.#text.indexOf(mark, from);
    if (end < 0) giveUp();
    for (let at = from; at < end; ) {
      if (at >= this.#end) this.#load(at);
      at = (STOPS[this.code(at)] as number) & IN_LITERAL ? this.#pass(at) : at + 1;
    }
    this.reach(end);
    return end;
  }

  #stop(from: number, run: number): number {
    for (let at = from; ; ) {
      if (at >= this.#end) this.#load(at);
      let index = at - this.#start;
      while (((STOPS[codes[index] as number] as number) & run) === 0) index += 1;
      at = this.#start + index;
      if (at < this.#end || at === this.#text.length) return at;
    }
  }

  /** Steps over a character that needs a look, if it is allowed. */
  #pass(at: number): number {
    const code = this.#text.codePointAt(at) ?? 0;
    if (code > 0xffff) return at + 2;
    if (code === QUOTE || code === APOSTROPHE || (code === CLOSING && !this.#text.startsWith(']]>', at))) return at + 1;
    if (code !== TAB && code !== LF && code !== CR && !(code === AMPERSAND && this.#isReference(at))) giveUp();
    this.flags = ESCAPED;
    return at + 1;
  }

  #isReference(at: number): boolean {
    REFERENCE.lastIndex = at;
    if (this.#text.charCodeAt(at + 1) !== HASH) return REFERENCE.test(this.#text);
    const code = Number(`0${REFERENCE.exec(this.#text)?.[1]}`);
    if (code < SPACE) return code === TAB || code === LF || code === CR;
    return code < 0xd800 || (code >= 0xe000 && code <= 0xfffd) || (code >= 0x10000 && code <= 0x10ffff);
  }

  #load(at: number): void {
    const part = this.#text.slice(at, at + WINDOW);
    bytes.write(part, 'utf16le');
    if (IS_BIG_ENDIAN) bytes.swap16();
    codes[part.length] = 0;
    this.#start = at;
    this.#end = at + part.length;
  }
}
