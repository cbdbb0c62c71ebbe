import { LimitError } from '../../common/errors.js';
import type { FlatTree } from '../tree/flat.js';
import { type Bindings, declarationsOf } from '../tree/names.js';
import { CONTENT_START, CUT_OFF, END } from '../tree/rows.js';
import { elementAt, type XmlElement } from '../tree/tree.js';
import { DEFAULT_MAX_DEPTH } from './limits.js';
import { type ReadListener, type ReadOptions, TreeReader } from './reader.js';
import { scan } from './scanner.js';

/** Beyond this, handing the prefixes to the scanner for each piece would cost more than it saves. */
const MAX_INHERITED = 256;

/**
 * Reads a document in pieces for a listener that drops its records. saxes reads what stands at the edges of a piece,
 * and whatever the scanner gives up on; the scanner reads the whole records between. Those have no ancestors.
 */
export class RecordReader {
  readonly #options: ReadOptions;
  readonly #listener: ReadListener;
  readonly #minDepth: number;
  readonly #reader: TreeReader;
  #written = 0;
  #scannedPosition: number | undefined;
  /** The outermost element that was dropped in the latest piece, which is taken to be a record. */
  #record = { name: '', depth: Number.POSITIVE_INFINITY };
  /** Where the latest element that saxes read was dropped, its depth, and the bindings around it. */
  #dropped: { end: number; depth: number; outer: Bindings } | undefined;
  #inherited: { outer: Bindings; prefixes: ReadonlyMap<string, string> } | undefined;

  /** Elements less deep than `minDepth` are always read by saxes, and have their ancestors. */
  constructor(options: ReadOptions, listener: ReadListener, minDepth: number) {
    this.#options = options;
    this.#listener = listener;
    this.#minDepth = minDepth;
    this.#reader = new TreeReader(options, {
      opened: (element, depth) => listener.opened(element, depth),
      closed: (element, depth) => {
        const { tree, index } = element;
        if (this.#closed(element, depth)) return true;
        this.#dropped = { end: this.position, depth, outer: tree.bindings(tree.parent(index)) };
        return false;
      },
    });
  }

  /** How many characters have been read. It holds only while the listener is being called. */
  get position(): number {
    return this.#scannedPosition ?? this.#reader.position;
  }

  write(text: string): void {
    const endTag = `</${this.#record.name}>`;
    const from = text.indexOf(endTag) + endTag.length;
    const to = text.lastIndexOf(endTag) + endTag.length;
    this.#record = { name: '', depth: Number.POSITIVE_INFINITY };
    let done = 0;
    if (from < to) {
      this.#reader.write(text.slice(0, from));
      done = this.#scan(text.slice(from, to), this.#written + from) ? to : from;
    }
    this.#reader.write(text.slice(done));
    this.#written += text.length;
  }

  /** Checks that the document is complete. */
  end(): void {
    this.#reader.end();
  }

  /** Only if saxes has just dropped an element does it stand between two, with nothing pending. */
  #scan(run: string, start: number): boolean {
    if (this.#dropped?.end !== start || this.#dropped.depth < this.#minDepth || !this.#reader.isXml10) return false;
    const { depth, outer } = this.#dropped;
    if (this.#inherited?.outer !== outer) {
      this.#inherited = { outer, prefixes: declarationsOf({ bindings: outer }, undefined) };
    }
    const { maxDepth = DEFAULT_MAX_DEPTH, maxNodes } = this.#options;
    const fragment = this.#inherited.prefixes;
    const tree =
      fragment.size <= MAX_INHERITED && withinLimits(run, { fragment, maxNodes, maxDepth: maxDepth - depth + 1 });
    if (!tree) return false;
    this.#show(tree, 0, depth, start);
    this.#scannedPosition = undefined;
    this.#reader.skip(run);
    return true;
  }

  #show(tree: FlatTree, parent: number, depth: number, start: number): void {
    for (let node = tree.firstChild(parent); node !== 0; node = tree.nextSibling(node)) {
      const element = elementAt(tree, node);
      this.#scannedPosition = start + tree.get(node, CONTENT_START);
      this.#listener.opened(element, depth);
      this.#show(tree, node, depth + 1, start);
      this.#scannedPosition = start + tree.get(node, END);
      if (!this.#closed(element, depth)) tree.flag(node, CUT_OFF);
    }
  }

  #closed(element: XmlElement, depth: number): boolean {
    if (this.#listener.closed(element, depth)) return true;
    if (depth < this.#record.depth && depth >= this.#minDepth) this.#record = { name: element.name.qualified, depth };
    return false;
  }
}

/** The limits are on each record, so what passes them as a whole is left for saxes to judge. */
function withinLimits(run: string, options: ReadOptions): FlatTree | undefined {
  try {
    return scan(run, options);
  } catch (error) {
    if (error instanceof LimitError) return undefined;
    throw error;
  }
}
