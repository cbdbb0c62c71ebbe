import { CR, LF, SPACE, TAB } from './codes.js';

const BOM = 0xfeff;

/** The blanks before a document's declaration. The parser would refuse them, so they are skipped, and counted here. */
export class LeadingBlanks {
  /** How many characters have been skipped. */
  length = 0;
  #lines = 0;
  #columns = 0;
  #previous = 0;
  #isOver = false;

  /** How many characters at the start of the document's next piece are to be skipped. */
  skip(text: string): number {
    if (this.#isOver) return 0;
    for (let at = 0; at < text.length; at += 1) {
      const code = text.charCodeAt(at);
      if (code === SPACE || code === TAB || code === BOM) {
        this.#columns += 1;
      } else if (code === CR || code === LF) {
        if (code === CR || this.#previous !== CR) this.#lines += 1;
        this.#columns = 0;
      } else {
        this.#isOver = true;
        return at;
      }
      this.#previous = code;
      this.length += 1;
    }
    return text.length;
  }

  /** Where a place that the parser names is in the text as it came. */
  placeOf(line: number, column: number): { line: number; column: number } {
    return { line: line + this.#lines, column: Math.max(1, line === 1 ? column + this.#columns : column) };
  }
}
