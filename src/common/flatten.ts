const ANY_START = /^./s;
/** V8 copies a shorter piece of a string, and makes a longer one a view of the whole. */
const MIN_VIEW_LENGTH = 13;
const PIECES_PER_BLOCK = 4096;

/**
 * Makes V8 store a string in one piece. Until it is searched, a string that was added up stays a chain of 32-byte
 * links. saxes adds at every reference and CR, so an escaped document inside a reply would take twenty times its size.
 */
export function flatten(text: string): string {
  if (text.length > 32) ANY_START.test(text);
  return text;
}

/** A copy that shares no memory with the text that it was cut from, so that a kept id does not keep its reply. */
export function detach(text: string): string {
  return text.length < MIN_VIEW_LENGTH ? text : ` ${text}`.slice(1);
}

/** Adds up a text from any number of pieces, and flattens them often enough that they do not fill the heap. */
export class TextBuilder {
  #blocks = '';
  #block = '';
  #pieces = 0;

  add(piece: string): void {
    this.#block += piece;
    if (++this.#pieces % PIECES_PER_BLOCK > 0) return;
    this.#blocks += flatten(this.#block);
    this.#block = '';
  }

  toString(): string {
    return this.#blocks + this.#block;
  }
}
