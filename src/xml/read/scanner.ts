// The quick way to read ordinary XML. It never reports a mistake: at a DOCTYPE, another version of XML, or anything
// that is not plainly well-formed it gives up, and saxes reads the document.
import type { FlatTree } from '../tree/flat.js';
import { COMMENT, ESCAPED, INSTRUCTION } from '../tree/rows.js';
import { unescapeAttribute } from '../tree/unescape.js';
import { MAX_INTERNED_LENGTH } from '../values/names.js';
import { type ReadOptions, TreeBuilder } from './builder.js';
import { APOSTROPHE, BANG, EQUALS, GREATER, OPENING, QUESTION, QUOTE, SLASH, SPACE } from './codes.js';
import { Cursor, GIVEN_UP, giveUp } from './cursor.js';
import { type Spelling, spellingOf } from './spelling.js';

const DECLARATION =
  /[ \t\r\n\uFEFF]*(?:<\?xml[ \t\r\n]+version=(["'])1\.0\1(?:[ \t\r\n]+encoding=(["'])[A-Za-z][\w.-]*\2)?(?:[ \t\r\n]+standalone=(["'])(?:yes|no)\3)?[ \t\r\n]*\?>)?/y;
const NOT_SPACE = /[^ \t\r\n]/;

/** The document's tree, or `undefined` if saxes has to read it. Throws a `LimitError` where saxes would. */
export function scan(text: string, options: ReadOptions): FlatTree | undefined {
  try {
    return new Scanner(text, options).scan();
  } catch (error) {
    if (error === GIVEN_UP) return undefined;
    throw error;
  }
}

class Scanner {
  readonly #text: string;
  readonly #builder: TreeBuilder;
  readonly #cursor: Cursor;
  /** The open elements by depth, after a stand-in for the document. */
  readonly #open: Spelling[] = [spellingOf('', false)];
  /** The element that ended last, until the next one starts. */
  #sibling: Spelling | undefined;

  constructor(text: string, options: ReadOptions) {
    this.#text = text;
    this.#builder = new TreeBuilder(text, options, giveUp);
    this.#cursor = new Cursor(text);
  }

  scan(): FlatTree {
    const { length } = this.#text;
    const cursor = this.#cursor;
    const builder = this.#builder;
    const { isFragment } = builder.tree;
    DECLARATION.lastIndex = 0;
    let at = !isFragment && DECLARATION.test(this.#text) ? DECLARATION.lastIndex : 0;
    for (;;) {
      const start = cursor.passText(at);
      const isOutsideRoot = builder.depth === 0 && !isFragment;
      if (isOutsideRoot && start > at && NOT_SPACE.test(this.#text.slice(at, start))) giveUp();
      if (start === length) break;
      cursor.reach(start);
      const code = cursor.code(start + 1);
      if (code === SLASH) at = this.#endTag(start);
      else if (code === QUESTION) at = this.#instruction(start);
      else if (code !== BANG) at = isOutsideRoot && this.#sibling ? giveUp() : this.#startTag(start);
      else if (cursor.code(start + 2) !== OPENING) at = this.#comment(start);
      else at = isOutsideRoot ? giveUp() : this.#cdata(start);
    }
    if (builder.depth > 0 || !(isFragment || this.#sibling)) giveUp();
    builder.close(this.#takeFlags(), length, length);
    return builder.tree;
  }

  #startTag(start: number): number {
    const cursor = this.#cursor;
    const builder = this.#builder;
    const sibling = this.#sibling;
    const parent = this.#open[builder.depth] as Spelling;
    const guess = sibling === undefined ? parent.child : sibling.next;
    const spelling = this.#nameAt(start + 1, guess, false);
    if (spelling !== guess && spelling.isRemembered) {
      if (sibling) sibling.next = spelling;
      else parent.child = spelling;
    }
    cursor.flags = 0;
    let at = start + 1 + spelling.codes.length;
    if (cursor.code(at) <= SPACE) at = this.#attributes(at, spelling);
    if (cursor.code(at) === GREATER) {
      builder.open(spelling, start, at + 1);
      this.#open[builder.depth] = spelling;
      this.#sibling = undefined;
      return at + 1;
    }
    if (cursor.code(at) !== SLASH || cursor.code(at + 1) !== GREATER) giveUp();
    builder.open(spelling, start, at + 2);
    builder.close(0, at + 2, at + 2);
    this.#sibling = spelling;
    return at + 2;
  }

  #endTag(start: number): number {
    const cursor = this.#cursor;
    const builder = this.#builder;
    const spelling = this.#open[builder.depth] as Spelling;
    if (builder.depth === 0 || !cursor.has(start + 2, spelling.codes)) giveUp();
    const end = cursor.skipSpace(start + 2 + spelling.codes.length);
    if (cursor.code(end) !== GREATER) giveUp();
    builder.close(this.#takeFlags(), start, end + 1);
    this.#sibling = spelling;
    return end + 1;
  }

  /** Reads from the space after an element's name to where its attributes end. */
  #attributes(from: number, element: Spelling): number {
    const cursor = this.#cursor;
    let previous: Spelling | undefined;
    for (let end = from; ; ) {
      cursor.reach(end);
      const at = cursor.skipSpace(end);
      if (at === end || cursor.code(at) === GREATER || cursor.code(at) === SLASH) return at;
      const spelling = this.#nameAt(at, previous ? previous.next : element.attribute, true);
      if (spelling.isRemembered) {
        if (previous) previous.next = spelling;
        else element.attribute = spelling;
      }
      previous = spelling;
      const equals = cursor.skipSpace(at + spelling.codes.length);
      const opening = cursor.code(equals) === EQUALS ? cursor.skipSpace(equals + 1) : giveUp();
      const quote = cursor.code(opening);
      end = (quote === QUOTE || quote === APOSTROPHE ? cursor.passValue(opening + 1, quote) : giveUp()) + 1;
      this.#value(spelling, opening + 1, end - 1);
    }
  }

  #value(spelling: Spelling, from: number, to: number): void {
    const flags = this.#takeFlags();
    const written = spelling.isDeclaration ? this.#text.slice(from, to) : undefined;
    if (written === undefined) this.#builder.attribute(spelling, flags, from, to);
    else this.#builder.declare(spelling.prefix && spelling.localName, flags ? unescapeAttribute(written) : written);
  }

  #cdata(start: number): number {
    if (!this.#text.startsWith('<![CDATA[', start)) giveUp();
    this.#cursor.flags = ESCAPED;
    return this.#cursor.passLiteral(start, ']]>') + 3;
  }

  #comment(start: number): number {
    if (!this.#text.startsWith('<!--', start)) giveUp();
    const end = this.#cursor.passLiteral(start + 4, '--');
    if (this.#cursor.code(end + 2) !== GREATER) giveUp();
    this.#builder.remark(COMMENT | this.#takeFlags(), '', start, start + 4, end, end + 3);
    return end + 3;
  }

  #instruction(start: number): number {
    const target = this.#nameAt(start + 2, undefined, false).qualified;
    const targetEnd = start + 2 + target.length;
    const from = this.#cursor.skipSpace(targetEnd);
    if (target.toLowerCase() === 'xml' || this.#cursor.code(from) === 0) giveUp();
    const end = this.#cursor.passLiteral(from, '?>');
    if (from === targetEnd && end > from) giveUp();
    this.#builder.remark(INSTRUCTION | this.#takeFlags(), target, start, from, end, end + 2);
    return end + 2;
  }

  /** In a list of records the guess is nearly always right, which saves the look-up. */
  #nameAt(at: number, guess: Spelling | undefined, isAttribute: boolean): Spelling {
    const cursor = this.#cursor;
    if (guess !== undefined && cursor.has(at, guess.codes) && endsName(cursor.code(at + guess.codes.length)))
      return guess;
    let end = at;
    while (!endsName(cursor.code(end))) end += 1;
    const spelling = end - at > MAX_INTERNED_LENGTH ? giveUp() : spellingOf(this.#text.slice(at, end), isAttribute);
    return spelling.isLegal ? spelling : giveUp();
  }

  #takeFlags(): number {
    const { flags } = this.#cursor;
    this.#cursor.flags = 0;
    return flags;
  }
}

function endsName(code: number): boolean {
  return code === GREATER || code <= SPACE || code === EQUALS || code === SLASH || code === QUESTION;
}
