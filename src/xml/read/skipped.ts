import { withLineFeeds } from '../tree/unescape.js';

const LOW_SURROGATES = /[\udc00-\udfff]/g;

interface Place {
  readonly line: number;
  readonly column: number;
}

/** Counts the text that saxes is not given, so that a place which it names can be found in the text as it came. */
export class Skipped {
  length = 0;
  #lines = 0;
  /** The parser's line at the latest skip, and what has to be added to its columns there. */
  #line = 1;
  #columns = 0;
  #endsInCr = false;

  /** `parser` is where the parser stands. */
  add(text: string, parser: Place): void {
    if (text === '') return;
    const lines = withLineFeeds(this.#endsInCr && text[0] === '\n' ? text.slice(1) : text);
    let lineStart = 0;
    for (let at = lines.indexOf('\n'); at >= 0; at = lines.indexOf('\n', lineStart)) {
      this.#lines += 1;
      lineStart = at + 1;
    }
    const last = lines.slice(lineStart);
    const before = lineStart > 0 ? -parser.column : parser.line === this.#line ? this.#columns : 0;
    this.#columns = before + last.length - (last.match(LOW_SURROGATES)?.length ?? 0);
    this.#line = parser.line;
    this.#endsInCr = text.endsWith('\r');
    this.length += text.length;
  }

  placeOf({ line, column }: Place): Place {
    return { line: line + this.#lines, column: Math.max(1, line === this.#line ? column + this.#columns : column) };
  }
}
