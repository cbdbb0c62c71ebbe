import type { Bindings, XmlName } from '../tree/tree.js';
import { intern, isPrefix, isQualifiedName, localNameOf, prefixOf } from '../values/names.js';
import { XML_NS, XMLNS_NS } from '../values/namespaces.js';

const PREDEFINED: ReadonlyMap<string, string> = new Map([
  ['', ''],
  ['xml', XML_NS],
]);
/** Keeps an endless stream of ever new names from filling the memory. */
const MAX_REMEMBERED = 10_000;

interface Entry {
  readonly name: XmlName;
  /** When its namespace was last found to be right. */
  epoch: number;
  /** The element that came after it last time. In a list of records it does so again, which saves the look-up. */
  next: Entry | undefined;
}

/**
 * Resolves names while a document is read. It does in constant time per name what the parser's own namespace mode
 * does with a search through the open elements, and gives equal names one object.
 */
export class NameTable {
  /** The bindings in force at this point of the document. */
  bindings: Bindings;
  readonly #inForce: Map<string, string | undefined>;
  readonly #shadowed: (string | undefined)[][] = [];
  readonly #names = new Map<string, Entry>();
  /** Changes whenever the bindings do. */
  #epoch = 0;
  #sweepAt = MAX_REMEMBERED;
  #latest: Entry | undefined;
  readonly #fail: (problem: string) => never;

  constructor(inherited: ReadonlyMap<string, string> | undefined, fail: (problem: string) => never) {
    this.bindings = { declared: inherited ? new Map([...PREDEFINED, ...inherited]) : PREDEFINED, outer: undefined };
    this.#inForce = new Map(this.bindings.declared);
    this.#fail = fail;
  }

  /** Brings an element's declarations into force. */
  enter(declared: ReadonlyMap<string, string>): void {
    const shadowed: (string | undefined)[] = [];
    for (const [prefix, namespace] of declared) {
      if (prefix !== '' && !isPrefix(prefix)) this.#fail(`"${prefix}" is not a legal prefix`);
      if ((prefix === 'xml') !== (namespace === XML_NS) || prefix === 'xmlns' || namespace === XMLNS_NS) {
        this.#fail('a reserved prefix or namespace is bound anew');
      }
      shadowed.push(this.#inForce.get(prefix));
      this.#inForce.set(prefix, intern(namespace));
    }
    this.#epoch += 1;
    this.#shadowed.push(shadowed);
    this.bindings = { declared, outer: this.bindings };
  }

  /** Undoes the latest `enter`. */
  leave(): void {
    const shadowed = this.#shadowed.pop() ?? [];
    let index = 0;
    // Not deleted: adding and deleting one key again and again takes time in proportion to a Map's size.
    for (const prefix of this.bindings.declared.keys()) this.#inForce.set(prefix, shadowed[index++]);
    if (this.#inForce.size > this.#sweepAt) this.#sweep();
    this.#epoch += 1;
    this.bindings = this.bindings.outer ?? this.bindings;
  }

  element(qualified: string): XmlName {
    const latest = this.#latest;
    let entry = latest?.next;
    if (entry === undefined || entry.name.qualified !== qualified || entry.epoch !== this.#epoch) {
      entry = this.#resolve(qualified);
      if (latest && this.#names.size < MAX_REMEMBERED) latest.next = entry;
    }
    this.#latest = entry;
    return entry.name;
  }

  /** As `element`, but an attribute without a prefix is in no namespace. */
  attribute(qualified: string): XmlName {
    if (qualified.includes(':')) return this.#resolve(qualified).name;
    const key = `@${qualified}`;
    return (this.#names.get(key) ?? this.#remember(key, qualified, '')).name;
  }

  /** Forgets the prefixes that are out of force. Axis makes up a new one for every element. */
  #sweep(): void {
    for (const [prefix, namespace] of this.#inForce) if (namespace === undefined) this.#inForce.delete(prefix);
    this.#sweepAt = Math.max(MAX_REMEMBERED, 2 * this.#inForce.size);
  }

  #resolve(qualified: string): Entry {
    const known = this.#names.get(qualified);
    const prefix = known?.name.prefix ?? prefixOf(qualified);
    const namespace = this.#inForce.get(prefix);
    if (known !== undefined && known.name.namespace === namespace) {
      known.epoch = this.#epoch;
      return known;
    }
    if (qualified.includes(':') && !isQualifiedName(qualified)) this.#fail(`"${qualified}" is not a legal name`);
    if (namespace === undefined || (namespace === '' && prefix !== '')) {
      this.#fail(`the prefix of "${qualified}" is not declared`);
    }
    return this.#remember(qualified, qualified, namespace);
  }

  #remember(key: string, written: string, namespace: string): Entry {
    const hasRoom = this.#names.size < MAX_REMEMBERED;
    const qualified = hasRoom ? intern(written) : written;
    const localName = hasRoom ? intern(localNameOf(qualified)) : localNameOf(qualified);
    const name = { qualified, prefix: prefixOf(qualified), localName, namespace };
    const entry = { name, epoch: this.#epoch, next: undefined };
    if (hasRoom) this.#names.set(key, entry);
    return entry;
  }
}
