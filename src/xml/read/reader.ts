import type { SaxesAttributePlain, SaxesParser } from 'saxes';
import { brief } from '../../common/brief.js';
import { ParseError } from '../../common/errors.js';
import { flatten } from '../../common/flatten.js';
import { NO_ATTRIBUTES, NO_NAME, type XmlAttribute, type XmlChild, XmlElement, XmlRemark } from '../tree/tree.js';
import { hasTwins, readAttributes } from './attributes.js';
import { LeadingBlanks } from './leading-blanks.js';
import { ATTRIBUTE_WEIGHT, DEFAULT_MAX_DEPTH, DEFAULT_MAX_NODES, tooDeep, tooManyNodes } from './limits.js';
import { NameTable } from './name-table.js';
import { createSaxesParser, pendingText } from './saxes.js';

const MAX_SLICE = 1024 * 1024;

export interface ReadOptions {
  readonly maxDepth?: number | undefined;
  readonly maxNodes?: number | undefined;
  /** Keep the control characters that XML forbids, raw or as references, instead of refusing them. */
  readonly lenient?: boolean | undefined;
  /** Pass over a DOCTYPE that declares things, as published schemas have. Its entities still never expand. */
  readonly ignoreDoctype?: boolean | undefined;
  /** Read content that may have text and several elements at its top, under these prefixes. */
  readonly fragment?: ReadonlyMap<string, string> | undefined;
}

/** Follows a document while it is read, and decides what of it is kept. */
export interface ReadListener {
  /** The element has its name and attributes, and no content yet. */
  opened(element: XmlElement): void;
  /** The element is complete. Returning false drops it, and the text before it, from the tree. */
  closed(element: XmlElement): boolean;
}

/** Reads XML text, whole or in pieces, strictly into the compact tree. */
export class TreeReader {
  readonly #parser: SaxesParser;
  readonly #names: NameTable;
  readonly #listener: ReadListener | undefined;
  readonly #maxDepth: number;
  readonly #maxNodes: number;
  /** The children of all open elements, end to end, so that each element gets an array of the exact size. */
  readonly #children: XmlChild[] = [];
  /** For each open element, where its children start. */
  readonly #starts: number[] = [];
  #current: XmlElement;
  #text = '';
  #attributes: SaxesAttributePlain[] = [];
  #nodes = 0;
  #unflattened = 0;
  /** Absent in a fragment, whose blanks are text. */
  readonly #blanks: LeadingBlanks | undefined;

  constructor(options: ReadOptions = {}, listener?: ReadListener) {
    this.#maxDepth = options.maxDepth ?? DEFAULT_MAX_DEPTH;
    this.#maxNodes = options.maxNodes ?? DEFAULT_MAX_NODES;
    this.#listener = listener;
    this.#blanks = options.fragment ? undefined : new LeadingBlanks();
    this.#names = new NameTable(options.fragment, (problem) => this.#fail(problem));
    this.#current = new XmlElement(NO_NAME, undefined, NO_ATTRIBUTES, this.#names.bindings);
    this.#parser = this.#createParser(options);
  }

  /** How many characters have been read. It holds only while the listener is being called. */
  get position(): number {
    return this.#parser.position;
  }

  write(text: string): void {
    const start = this.#blanks?.skip(text) ?? 0;
    for (let at = start; at < text.length; at += MAX_SLICE) this.#writeSlice(text.slice(at, at + MAX_SLICE));
  }

  /** Checks that the document is complete, and gives it. */
  end(): XmlElement {
    this.#parser.close();
    this.#flushText();
    this.#current.content = this.#children;
    return this.#current;
  }

  /** Starts the count against `maxNodes` anew, for a listener that has dropped what was read so far. */
  resetNodeCount(): void {
    this.#nodes = 0;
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
      if (fragment || this.#starts.length > 0) this.#text += text;
    };
    parser.on('opentag', (tag) => this.#open(tag.name));
    parser.on('closetag', (tag) => this.#close(tag.name));
    parser.on('attribute', (attribute) => {
      this.#count(ATTRIBUTE_WEIGHT);
      this.#attributes.push(attribute);
    });
    parser.on('text', addText);
    parser.on('cdata', addText);
    parser.on('comment', (text) => this.#remark(new XmlRemark(undefined, text)));
    parser.on('processinginstruction', ({ target, body }) => this.#remark(new XmlRemark(target, body)));
    parser.on('doctype', (doctype) => {
      if (!ignoreDoctype && doctype.includes('[')) this.#fail('it has a DOCTYPE, whose declarations are never used');
    });
    parser.on('error', ({ message }) => {
      const problem = message.replace(/^\d+:\d+: |\.$/g, '');
      if (problem !== 'disallowed character' || !lenient) this.#fail(problem);
    });
    return parser;
  }

  #open(qualified: string): void {
    if (this.#starts.length >= this.#maxDepth) throw tooDeep(this.#maxDepth);
    this.#count(1);
    this.#flushText();
    const attributes = this.#attributes.length === 0 ? NO_ATTRIBUTES : this.#takeAttributes();
    const element = new XmlElement(this.#names.element(qualified), this.#current, attributes, this.#names.bindings);
    this.#starts.push(this.#children.push(element));
    this.#current = element;
    this.#listener?.opened(element);
  }

  #close(qualified: string): void {
    const element = this.#current;
    const parent = element.parent ?? this.#fail(`</${qualified}> closes nothing`);
    const start = this.#starts.pop() ?? 0;
    if (this.#children.length === start) {
      element.content = flatten(this.#text);
      this.#text = '';
    } else {
      this.#flushText();
      element.content = this.#children.splice(start);
    }
    if (element.bindings !== parent.bindings) this.#names.leave();
    this.#current = parent;
    if (this.#listener?.closed(element) === false) this.#dropLastElement();
  }

  #dropLastElement(): void {
    const start = this.#starts.at(-1) ?? 0;
    this.#children.pop();
    while (this.#children.length > start && !(this.#children.at(-1) instanceof XmlElement)) this.#children.pop();
  }

  #takeAttributes(): readonly XmlAttribute[] {
    const attributes = readAttributes(this.#attributes, this.#names);
    this.#attributes = [];
    if (hasTwins(attributes)) this.#fail('an attribute is repeated under another prefix');
    return attributes;
  }

  #remark(remark: XmlRemark): void {
    this.#count(1);
    this.#flushText();
    flatten(remark.text);
    this.#children.push(remark);
  }

  #flushText(): void {
    if (this.#text === '') return;
    this.#children.push(flatten(this.#text));
    this.#text = '';
  }

  #count(weight: number): void {
    this.#nodes += weight;
    if (this.#nodes > this.#maxNodes) throw tooManyNodes(this.#maxNodes);
  }

  #fail(problem: string): never {
    const { line, column } = this.#blanks?.placeOf(this.#parser.line, this.#parser.column) ?? this.#parser;
    throw new ParseError(`Malformed XML at line ${line}, column ${column}: ${brief(problem, 200)}.`, { line, column });
  }
}

/** Parses a whole document. The result is the document node; `elements()[0]` is its root. */
export function parseXml(text: string, options?: ReadOptions): XmlElement {
  const reader = new TreeReader(options);
  reader.write(text);
  return reader.end();
}
