import { ESCAPED } from '../tree/rows.js';

/** A reference, a CR, `]]>`, a surrogate, or a character that XML forbids. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters that XML forbids.
const NOTABLE = /[\0-\x08\v-\x1f&\ud800-\udfff\ufffe\uffff]|\](?=\]>)/g;
const REFERENCE = /&(?:amp|lt|gt|quot|apos|#(\d{1,7}|x[\da-fA-F]{1,6}));/y;
const [CR, AMPERSAND, HASH, BRACKET] = [13, 38, 35, 93];

export const GIVEN_UP = Symbol('The scanner gives up');

export function giveUp(): never {
  throw GIVEN_UP;
}

/**
 * Checks the characters of a document for the scanner. One search runs ahead to the next that needs a look, so most
 * texts cost one comparison. Ranges must come in order. Each check gives ESCAPED if reading changes the text, or 0.
 */
export class CharacterCheck {
  readonly #text: string;
  #next = -1;

  constructor(text: string) {
    this.#text = text;
  }

  /** For text and attribute values. */
  inText(from: number, to: number): number {
    return this.#next >= to ? 0 : this.#check(from, to, false);
  }

  /** For CDATA, comments and instructions, where `&` is a character like any other. */
  inLiteral(from: number, to: number): number {
    return this.#check(from, to, true);
  }

  #check(from: number, to: number, isLiteral: boolean): number {
    const text = this.#text;
    let flags = 0;
    let at = this.#next >= from ? this.#next : this.#search(from);
    for (; at < to; at = this.#search(at + 1)) {
      const code = text.codePointAt(at) as number;
      if (code > 0xffff) at += 1;
      else if (code === CR || (code === AMPERSAND && !isLiteral && this.#isReference(at))) flags = ESCAPED;
      else if (!isLiteral || (code !== AMPERSAND && code !== BRACKET)) giveUp();
    }
    this.#next = at;
    return flags;
  }

  #search(from: number): number {
    NOTABLE.lastIndex = from;
    return NOTABLE.test(this.#text) ? NOTABLE.lastIndex - 1 : this.#text.length;
  }

  #isReference(at: number): boolean {
    REFERENCE.lastIndex = at;
    if (this.#text.charCodeAt(at + 1) !== HASH) return REFERENCE.test(this.#text);
    const code = Number(`0${REFERENCE.exec(this.#text)?.[1]}`);
    if (code < 0x20) return code === 9 || code === 10 || code === CR;
    return code < 0xd800 || (code >= 0xe000 && code <= 0xfffd) || (code >= 0x10000 && code <= 0x10ffff);
  }
}
