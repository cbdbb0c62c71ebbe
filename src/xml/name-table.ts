import { isPrefix, isQualifiedName, localNameOf, prefixOf } from './names.js';
import { XML_NS, XMLNS_NS } from './namespaces.js';
import type { Bindings, XmlName } from './tree.js';

const PREDEFINED: ReadonlyMap<string, string> = new Map([
  ['', ''],
  ['xml', XML_NS],
]);
/** Keeps an endless stream of ever new names from filling the memory. */
const MAX_REMEMBERED = 10_000;

/**
 * Resolves names while a document is read. It does in constant time per name what the parser's own namespace mode
 * does with a search through the open elements, and gives equal names one object.
 */
export class NameTable {
  /** The bindings in force at this point of the document. */
  bindings: Bindings;
  readonly #inForce: Map<string, string>;
  readonly #shadowed: (string | undefined)[][] = [];
  readonly #names = new Map<string, XmlName>();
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
      this.#inForce.set(prefix, namespace);
    }
    this.#shadowed.push(shadowed);
    this.bindings = { declared, outer: this.bindings };
  }

  /** Undoes the latest `enter`. */
  leave(): void {
    const shadowed = this.#shadowed.pop() ?? [];
    let index = 0;
    for (const prefix of this.bindings.declared.keys()) {
      const namespace = shadowed[index++];
      if (namespace === undefined) this.#inForce.delete(prefix);
      else this.#inForce.set(prefix, namespace);
    }
    this.bindings = this.bindings.outer ?? this.bindings;
  }

  element(qualified: string): XmlName {
    const known = this.#names.get(qualified);
    if (known !== undefined && known.namespace === this.#inForce.get(known.prefix)) return known;
    const prefix = prefixOf(qualified);
    if (qualified.includes(':') && !isQualifiedName(qualified)) this.#fail(`"${qualified}" is not a legal name`);
    const namespace = this.#inForce.get(prefix);
    if (namespace === undefined || (namespace === '' && prefix !== '')) {
      this.#fail(`the prefix of "${qualified}" is not declared`);
    }
    return this.#remember(qualified, { qualified, prefix, localName: localNameOf(qualified), namespace });
  }

  /** As `element`, but an attribute without a prefix is in no namespace. */
  attribute(qualified: string): XmlName {
    if (qualified.includes(':')) return this.element(qualified);
    const key = `@${qualified}`;
    return this.#names.get(key) ?? this.#remember(key, { qualified, prefix: '', localName: qualified, namespace: '' });
  }

  #remember(key: string, name: XmlName): XmlName {
    if (this.#names.size >= MAX_REMEMBERED) this.#names.clear();
    this.#names.set(key, name);
    return name;
  }
}
