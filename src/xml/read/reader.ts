import type { SaxesParser } from 'saxes';
import { brief } from '../../common/brief.js';
import { detach, flatten } from '../../common/flatten.js';
import type { FlatTree } from '../tree/flat.js';
import { COMMENT, CUT_OFF, INSTRUCTION, STORED } from '../tree/rows.js';
import { elementAt, type XmlElement } from '../tree/tree.js';
import { type ReadOptions, TreeBuilder } from './builder.js';
import { errorAt } from './mistakes.js';
import { createSaxesParser, pendingText } from './saxes.js';
import { scan } from './scanner.js';
import { Skipped } from './skipped.js';
import { spellingOf } from './spelling.js';

export type { ReadOptions } from './builder.js';

const FIRST_MARK = /[^ \t\r\n\uFEFF]|$/;
const MAX_SLICE = 1024 * 1024;
/** How many characters of records that the listener is done with share one tree. */
const CHARACTERS_PER_TREE = 16 * 1024;

/** Parses a whole document. The result is the document node; `elements()[0]` is its root. */
export function parseXml(text: string, options: ReadOptions = {}): XmlElement {
  return elementAt(scan(text, options) ?? readWithSaxes(text, options), 0);
}

export function readWithSaxes(text: string, options: ReadOptions): FlatTree {
  const reader = new TreeReader(options, undefined, text);
  reader.write(text);
  return reader.end().tree;
}

/** Follows a document while it is read, and decides what of it is kept. */
export interface ReadListener {
  /** The element has its name and attributes, and no content yet. The root's `depth` is 1. */
  opened(element: XmlElement, depth: number): void;
  /**
   * The element is complete. Returning false cuts it off, and lets the reader go on in a new tree that has nothing but
   * copies of the open elements.
   */
  closed(element: XmlElement, depth: number): boolean;
}

/** Reads XML text, whole or in pieces, strictly into a flat tree. saxes reads it, and so judges what is well-formed. */
export class TreeReader {
  readonly #options: ReadOptions;
  readonly #parser: SaxesParser;
  readonly #listener: ReadListener | undefined;
  readonly #skipped = new Skipped();
  /** Whether only blanks have come, which saxes would refuse before a declaration. In a fragment they are text. */
  #isAtStart: boolean;
  #builder: TreeBuilder;
  #text = '';
  #unflattened = 0;
  /** Where the latest tag, CDATA section or remark ended. */
  #markupEnd = 0;
  #renewAt = CHARACTERS_PER_TREE;

  /** `source` is all that will be written, if that is known. */
  constructor(options: ReadOptions = {}, listener?: ReadListener, source = '') {
    this.#options = options;
    this.#listener = listener;
    this.#isAtStart = options.fragment === undefined;
    this.#builder = new TreeBuilder(source, options, (problem) => this.#fail(problem));
    this.#parser = this.#createParser(options);
  }

  /** How many characters have been read. It holds only while the listener is being called. */
  get position(): number {
    return this.#parser.position + this.#skipped.length;
  }

  get isXml10(): boolean {
    return (this.#parser.xmlDecl.version ?? '1.0') === '1.0';
  }

  /** Counts text that has been dealt with otherwise. */
  skip(text: string): void {
    this.#skipped.add(text, this.#parser);
  }

  write(text: string): void {
    const start = this.#isAtStart ? text.search(FIRST_MARK) : 0;
    this.skip(text.slice(0, start));
    this.#isAtStart &&= start === text.length;
    for (let at = start; at < text.length; at += MAX_SLICE) this.#writeSlice(text.slice(at, at + MAX_SLICE));
  }

  /** Checks that the document is complete, and gives it. */
  end(): XmlElement {
    const { tree } = this.#builder;
    try {
      this.#parser.close();
    } catch (error) {
      // saxes trips over half a surrogate pair at the very end.
      throw error instanceof RangeError ? this.#fail('disallowed character') : error;
    }
    this.#builder.close(STORED, this.#takeText(), tree.source.length);
    return elementAt(tree, 0);
  }

  /** Text that is still growing is flattened ever more rarely, so that the copying stays linear. */
  #writeSlice(slice: string): void {
    this.#parser.write(slice);
    this.#unflattened += slice.length;
    const pending = pendingText(this.#parser);
    if (this.#unflattened < Math.max(MAX_SLICE, (pending.length + this.#text.length) / 16)) return;
    this.#unflattened = 0;
    flatten(pending);
    flatten(this.#text);
  }

  #createParser({ fragment, lenient, ignoreDoctype }: ReadOptions): SaxesParser {
    const parser = createSaxesParser(fragment !== undefined, lenient === true);
    const addText = (text: string): void => {
      if (fragment || this.#builder.depth > 0) this.#text += text;
    };
    parser.on('opentag', ({ name }) => this.#open(name));
    parser.on('closetag', () => this.#close());
    parser.on('attribute', ({ name, value }) => this.#attribute(name, value));
    parser.on('text', addText);
    parser.on('cdata', (text) => {
      addText(text);
      this.#markupEnd = this.position;
    });
    // A comment is announced before its last character is read.
    parser.on('comment', (text) => this.#remark(COMMENT, '', text, this.position + 1));
    parser.on('processinginstruction', ({ target, body }) => this.#remark(INSTRUCTION, target, body, this.position));
    parser.on('doctype', (doctype) => {
      if (!ignoreDoctype && doctype.includes('[')) this.#fail('it has a DOCTYPE, whose declarations are never used');
      this.#markupEnd = this.position;
    });
    parser.on('error', ({ message }) => {
      const problem = message.replace(/^\d+:\d+: |\.$/g, '');
      if (problem !== 'disallowed character' || !lenient) this.#fail(problem);
    });
    return parser;
  }

  #attribute(name: string, value: string): void {
    const spelling = spellingOf(name, true);
    if (spelling.isDeclaration) this.#builder.declare(spelling.prefix && spelling.localName, value);
    else this.#builder.attribute(spelling, STORED, 0, this.#store(value));
  }

  #open(qualified: string): void {
    const builder = this.#builder;
    this.#markupEnd = this.position;
    builder.open(spellingOf(qualified, false), this.#takeText(), this.#markupEnd);
    this.#listener?.opened(elementAt(builder.tree, builder.current), builder.depth);
  }

  #close(): void {
    const builder = this.#builder;
    const { tree, current, depth } = builder;
    this.#markupEnd = this.position;
    builder.close(STORED, this.#takeText(), this.#markupEnd);
    if (this.#listener?.closed(elementAt(tree, current), depth) !== false) return;
    tree.flag(current, CUT_OFF);
    builder.nodes = 0;
    if (this.#markupEnd >= this.#renewAt) this.#renew();
  }

  #renew(): void {
    const { tree, current } = this.#builder;
    const open: number[] = [];
    for (let node = current; node > 0; node = tree.parent(node)) open.push(node);
    this.#builder = new TreeBuilder('', this.#options, (problem) => this.#fail(problem));
    // The more there is to copy, the later it is done again.
    this.#renewAt = this.#markupEnd + CHARACTERS_PER_TREE;
    for (const node of open.reverse()) {
      const { qualified } = tree.name(node);
      for (const { name, value } of [...tree.declarations(node), ...tree.attributes(node)]) {
        this.#attribute(name.qualified, value);
        this.#renewAt += name.qualified.length + value.length;
      }
      this.#builder.open(spellingOf(qualified, false), 0, 0);
      this.#renewAt += qualified.length;
    }
    this.#builder.nodes = 0;
  }

  #remark(kind: number, target: string, text: string, end: number): void {
    const { source } = this.#builder.tree;
    let start = source.indexOf('<', this.#markupEnd);
    if (/^<\?xml[ \t\r\n]/.test(source.slice(start, start + 6))) start = source.indexOf('<', start + 1);
    this.#builder.remark(kind | STORED, detach(target), this.#takeText(), start + 1, this.#store(text), end);
    this.#markupEnd = end;
  }

  #takeText(): number {
    const index = this.#store(this.#text);
    this.#text = '';
    return index;
  }

  /** What is longer than a slice was added up from several, so flattening it copies it already. */
  #store(text: string): number {
    if (text === '') return 0;
    return this.#builder.tree.strings.push(text.length > MAX_SLICE ? flatten(text) : detach(text)) - 1;
  }

  #fail(problem: string): never {
    const { line, column } = this.#skipped.placeOf(this.#parser);
    throw errorAt(line, column, 'Malformed XML', brief(problem, 200));
  }
}
