// The quick way to read ordinary XML. It never reports a mistake: at a DOCTYPE, another version of XML, a limit, or
// anything that is not plainly well-formed it gives up, and saxes reads the document.
import { LimitError } from '../../common/errors.js';
import type { FlatTree } from '../tree/flat.js';
import { COMMENT, ESCAPED, INSTRUCTION } from '../tree/rows.js';
import { unescapeAttribute } from '../tree/unescape.js';
import { MAX_INTERNED_LENGTH } from '../values/names.js';
import { type ReadOptions, TreeBuilder } from './builder.js';
import { CharacterCheck, GIVEN_UP, giveUp } from './characters.js';
import { type Spelling, spellingOf } from './spelling.js';

const [SPACE, BANG, QUOTE, APOSTROPHE, SLASH, EQUALS, GREATER, QUESTION, BRACKET] = [
  32, 33, 34, 39, 47, 61, 62, 63, 91,
];
const DECLARATION =
  /[ \t\r\n\uFEFF]*(?:<\?xml[ \t\r\n]+version=(["'])1\.0\1(?:[ \t\r\n]+encoding=(["'])[A-Za-z][\w.-]*\2)?(?:[ \t\r\n]+standalone=(["'])(?:yes|no)\3)?[ \t\r\n]*\?>)?/y;
const NAME_END = /[ \t\r\n/>=?]/g;
const ATTRIBUTE_SPECIAL = /[<\t\n]/;

/** The document's tree, or `undefined` if saxes has to read it. */
export function scan(text: string, options: ReadOptions): FlatTree | undefined {
  try {
    return new Scanner(text, options).scan();
  } catch (error) {
    if (error === GIVEN_UP || error instanceof LimitError) return undefined;
    throw error;
  }
}

class Scanner {
  readonly #text: string;
  readonly #builder: TreeBuilder;
  readonly #characters: CharacterCheck;
  /** The open elements by depth, after a stand-in for the document. */
  readonly #open: Spelling[] = [spellingOf('', false)];
  /** The element that ended last, until the next one starts. */
  #sibling: Spelling | undefined;

  constructor(text: string, options: ReadOptions) {
    this.#text = text;
    this.#builder = new TreeBuilder(text, options, giveUp);
    this.#characters = new CharacterCheck(text);
  }

  scan(): FlatTree {
    const text = this.#text;
    const builder = this.#builder;
    const { isFragment } = builder.tree;
    DECLARATION.lastIndex = 0;
    let at = !isFragment && DECLARATION.test(text) ? DECLARATION.lastIndex : 0;
    let flags = 0;
    for (let start = text.indexOf('<', at); start >= 0; start = text.indexOf('<', at)) {
      const code = text.charCodeAt(start + 1);
      if (builder.depth === 0 && !isFragment) this.#checkOutsideRoot(at, start, code);
      flags |= this.#characters.inText(at, start);
      if (code === BANG && text.charCodeAt(start + 2) === BRACKET) {
        at = this.#cdata(start);
        flags = ESCAPED;
        continue;
      }
      if (code === SLASH) at = this.#endTag(start, flags);
      else if (code === BANG) at = this.#comment(start);
      else at = code === QUESTION ? this.#instruction(start) : this.#startTag(start);
      flags = 0;
    }
    if (builder.depth > 0 || !(isFragment || (this.#sibling && this.#skipSpace(at) === text.length))) giveUp();
    builder.close(flags | this.#characters.inText(at, text.length), text.length, text.length);
    return builder.tree;
  }

  #checkOutsideRoot(at: number, start: number, code: number): void {
    const isRemark = code === QUESTION || this.#text.startsWith('<!-', start);
    if (this.#skipSpace(at) < start || !(isRemark || (code !== BANG && this.#sibling === undefined))) giveUp();
  }

  #startTag(start: number): number {
    const text = this.#text;
    const builder = this.#builder;
    const sibling = this.#sibling;
    const parent = this.#open[builder.depth] as Spelling;
    const spelling = this.#nameAt(start + 1, sibling ? sibling.next : parent.child, false);
    if (sibling) sibling.next = spelling;
    else parent.child = spelling;
    let at = start + 1 + spelling.qualified.length;
    let code = text.charCodeAt(at);
    if (code <= SPACE) {
      at = this.#attributes(at, spelling);
      code = text.charCodeAt(at);
    }
    if (code === GREATER) {
      builder.open(spelling, start, at + 1);
      this.#open[builder.depth] = spelling;
      this.#sibling = undefined;
      return at + 1;
    }
    if (code !== SLASH || text.charCodeAt(at + 1) !== GREATER) giveUp();
    builder.open(spelling, start, at + 2);
    builder.close(0, at + 2, at + 2);
    this.#sibling = spelling;
    return at + 2;
  }

  #endTag(start: number, flags: number): number {
    const text = this.#text;
    const builder = this.#builder;
    const spelling = this.#open[builder.depth] as Spelling;
    const { qualified } = spelling;
    const end = this.#skipSpace(start + 2 + qualified.length);
    if (builder.depth === 0 || text.charCodeAt(end) !== GREATER || !this.#standsAt(start + 2, qualified)) giveUp();
    builder.close(flags, start, end + 1);
    this.#sibling = spelling;
    return end + 1;
  }

  /** Reads from the space after an element's name to where its attributes end. */
  #attributes(from: number, element: Spelling): number {
    const text = this.#text;
    let previous: Spelling | undefined;
    for (let end = from; ; ) {
      const at = this.#skipSpace(end);
      const code = text.charCodeAt(at);
      if (at === end || code === GREATER || code === SLASH) return at;
      const spelling = this.#nameAt(at, previous ? previous.next : element.attribute, true);
      if (previous) previous.next = spelling;
      else element.attribute = spelling;
      previous = spelling;
      const equals = this.#skipSpace(at + spelling.qualified.length);
      const opening = this.#skipSpace(equals + 1);
      const quote = text.charCodeAt(opening);
      if (text.charCodeAt(equals) !== EQUALS || (quote !== QUOTE && quote !== APOSTROPHE)) giveUp();
      end = this.#find(quote === QUOTE ? '"' : "'", opening + 1) + 1;
      this.#value(spelling, opening + 1, end - 1);
    }
  }

  #value(spelling: Spelling, from: number, to: number): void {
    const written = this.#text.slice(from, to);
    let flags = this.#characters.inText(from, to);
    if (ATTRIBUTE_SPECIAL.test(written)) flags = written.includes('<') ? giveUp() : ESCAPED;
    if (!spelling.isDeclaration) this.#builder.attribute(spelling, flags, from, to);
    else this.#builder.declare(spelling.prefix && spelling.localName, flags ? unescapeAttribute(written) : written);
  }

  #cdata(start: number): number {
    if (!this.#standsAt(start, '<![CDATA[')) giveUp();
    const end = this.#find(']]>', start);
    this.#characters.inLiteral(start, end);
    return end + 3;
  }

  #comment(start: number): number {
    const end = this.#find('--', start + 4);
    if (!this.#standsAt(start, '<!--') || this.#text.charCodeAt(end + 2) !== GREATER) giveUp();
    this.#builder.remark(COMMENT | this.#characters.inLiteral(start, end), '', start, start + 4, end, end + 3);
    return end + 3;
  }

  #instruction(start: number): number {
    const target = this.#nameAt(start + 2, undefined, false).qualified;
    const targetEnd = start + 2 + target.length;
    const from = this.#skipSpace(targetEnd);
    const end = this.#find('?>', from);
    if (target.toLowerCase() === 'xml' || (from === targetEnd && end > from)) giveUp();
    this.#builder.remark(INSTRUCTION | this.#characters.inLiteral(from, end), target, start, from, end, end + 2);
    return end + 2;
  }

  /** In a list of records the guess is nearly always right, which saves the look-up. */
  #nameAt(at: number, guess: Spelling | undefined, isAttribute: boolean): Spelling {
    const text = this.#text;
    if (guess !== undefined) {
      const code = text.charCodeAt(at + guess.qualified.length);
      const endsThere = code === GREATER || code <= SPACE || code === EQUALS || code === SLASH;
      if (endsThere && this.#standsAt(at, guess.qualified)) return guess;
    }
    NAME_END.lastIndex = at;
    if (!NAME_END.test(text) || NAME_END.lastIndex - at > MAX_INTERNED_LENGTH) giveUp();
    const spelling = spellingOf(text.slice(at, NAME_END.lastIndex - 1), isAttribute);
    return spelling.isLegal ? spelling : giveUp();
  }

  #standsAt(at: number, expected: string): boolean {
    return this.#text.slice(at, at + expected.length) === expected;
  }

  #find(mark: string, from: number): number {
    const at = this.#text.indexOf(mark, from);
    return at < 0 ? giveUp() : at;
  }

  #skipSpace(from: number): number {
    for (let at = from; ; at += 1) {
      const code = this.#text.charCodeAt(at);
      if (code !== SPACE && code !== 10 && code !== 9 && code !== 13) return at;
    }
  }
}
