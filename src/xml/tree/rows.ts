// A document is one table of integers, with a row for each element, attribute, comment and instruction. A node is the
// number of its row. Row 0 is the document, so as a child, sibling or attribute 0 means none. Text has no rows: it is
// what stands in the source between them.
import { type Bindings, NO_NAME, type XmlName } from './names.js';

/** The kind of node, and the flags below. */
export const FLAGS = 0;
/** An index into `names`. */
export const NAME = 1;
/** An index into `scopes`. */
export const SCOPE = 2;
export const PARENT = 3;
/** The next sibling, or of an attribute the next attribute. */
export const NEXT = 4;
/** The first child. Negative while the children are still to be unfolded from another row. */
export const FIRST = 5;
export const FIRST_ATTRIBUTE = 6;
/** Offsets in the source: `START <a> CONTENT_START … CONTENT_END </a> END`. A value or comment is content too. */
export const START = 7;
export const CONTENT_START = 8;
export const CONTENT_END = 9;
export const END = 10;
export const WIDTH = 11;

export const ELEMENT = 0;
export const ATTRIBUTE = 1;
export const COMMENT = 2;
export const INSTRUCTION = 3;
/** An element that was taken out of its parent. */
export const REMOVED = 4;
export const KIND = 7;
/** The text that ends at CONTENT_END may hold references, CDATA or line ends that reading changes. */
export const ESCAPED = 8;
/** START and CONTENT_END are the indexes, in `strings`, of the texts that end there. */
export const STORED = 16;
/** A reference to an element around it. */
export const LEADS_BACK = 32;
/** A streamed record, whose surroundings are not to be read. */
export const CUT_OFF = 64;

const FIRST_CELLS = 32 * WIDTH;
const TABLES_PER_SLAB = 16;

let slab = new Int32Array(0);
let slabUsed = 0;

/** Small replies share an allocation, since one each would be a good part of their cost. */
function firstCells(): Int32Array {
  if (slabUsed === slab.length) [slab, slabUsed] = [new Int32Array(TABLES_PER_SLAB * FIRST_CELLS), 0];
  slabUsed += FIRST_CELLS;
  return slab.subarray(slabUsed - FIRST_CELLS, slabUsed);
}

/** The table, and what its cells point at. */
export class Rows {
  cells = firstCells();
  size = 1;
  readonly names: XmlName[] = [NO_NAME];
  readonly scopes: Bindings[] = [];
  readonly strings: string[] = [''];

  constructor(
    /** The text that was read, or `''` for one that came in pieces. */
    readonly source: string,
    /** Whether text counts at its top. */
    readonly isFragment = false,
  ) {}

  get(node: number, column: number): number {
    return this.cells[node * WIDTH + column] as number;
  }

  set(node: number, column: number, value: number): void {
    this.cells[node * WIDTH + column] = value;
  }

  flag(node: number, flag: number): void {
    this.set(node, FLAGS, this.get(node, FLAGS) | flag);
  }

  has(node: number, flag: number): boolean {
    return (this.get(node, FLAGS) & flag) !== 0;
  }

  /** ELEMENT, which the document is too, ATTRIBUTE, COMMENT or INSTRUCTION. */
  kind(node: number): number {
    return this.get(node, FLAGS) & KIND;
  }

  name(node: number): XmlName {
    return this.names[this.get(node, NAME)] as XmlName;
  }

  bindings(element: number): Bindings {
    return this.scopes[this.get(element, SCOPE)] as Bindings;
  }

  /** -1 for the document, and for a streamed record. */
  parent(node: number): number {
    return node === 0 || this.has(node, CUT_OFF) ? -1 : this.get(node, PARENT);
  }

  /** Where an element stands in `source`. Of a comment or instruction, only `start` and `end` hold. */
  span(node: number): { start: number; contentStart: number; contentEnd: number; end: number } {
    const contentStart = this.get(node, CONTENT_START);
    const end = this.get(node, END);
    const contentEnd = end === contentStart ? end : this.source.lastIndexOf('<', end - 1);
    return { start: this.source.lastIndexOf('<', contentStart - 1), contentStart, contentEnd, end };
  }

  /** Adds a row of zeros. `position` says how much of the source the rows so far are for. */
  add(position: number): number {
    if (this.size * WIDTH === this.cells.length) this.#grow(position);
    return this.size++;
  }

  /** Adds a copy of a row. */
  copy(node: number): number {
    const copy = this.add(0);
    this.cells.copyWithin(copy * WIDTH, node * WIDTH, (node + 1) * WIDTH);
    return copy;
  }

  /** The rest of a document is usually like its start, so a few steps reach the right size. */
  #grow(position: number): void {
    const expected = position > 0 ? (1.1 * this.source.length) / position : 0;
    const cells = new Int32Array(
      Math.ceil(this.size * Math.min(Math.max(expected, this.size < 1000 ? 6 : 1.5), 16)) * WIDTH,
    );
    cells.set(this.cells);
    this.cells = cells;
  }
}
