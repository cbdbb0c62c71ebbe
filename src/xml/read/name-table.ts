import { type Bindings, NO_NAME } from '../tree/names.js';
import type { Rows } from '../tree/rows.js';
import { intern, isPrefix, MAX_INTERNED_LENGTH } from '../values/names.js';
import { XML_NS, XMLNS_NS } from '../values/namespaces.js';
import type { Spelling } from './spelling.js';

const PREDEFINED: ReadonlyMap<string, string> = new Map([
  ['', ''],
  ['xml', XML_NS],
]);

/** Numbers the tables and scopes, so that a spelling can tell where it was resolved and need not hold that. */
let serials = 0;

/** A start tag breaks the rules of namespaces. */
export class BadName extends Error {}

function refuse(problem: string): never {
  throw new BadName(problem);
}

interface Scope {
  readonly serial: number;
  /** Its index among the tree's scopes. */
  readonly id: number;
  readonly bindings: Bindings;
  readonly outer: Scope | undefined;
  /** Prefixes and namespaces in turn, as they were written. */
  readonly written: readonly string[];
  /** What its prefixes mean around it. */
  readonly shadowed: readonly (string | undefined)[];
  /** The latest scope inside it. The records of a list repeat their declarations, and so share one. */
  inner?: Scope;
}

/**
 * Resolves names while a document is read. It does in constant time per name what the parser's own namespace mode
 * does with a search through the open elements.
 */
export class NameTable {
  readonly #serial = ++serials;
  readonly #rows: Rows;
  readonly #inForce: Map<string, string | undefined>;
  readonly #resolves: boolean;
  #scope: Scope;

  /** Unless it `resolves`, any name passes, and its prefix stands for its namespace. */
  constructor(rows: Rows, inherited: ReadonlyMap<string, string> | undefined, resolves: boolean) {
    const declared = inherited ? new Map([...PREDEFINED, ...inherited]) : PREDEFINED;
    this.#rows = rows;
    this.#inForce = new Map(declared);
    this.#resolves = resolves;
    this.#scope = this.#createScope(declared, undefined, []);
  }

  /** The index of the bindings that are in force. */
  get scope(): number {
    return this.#scope.id;
  }

  /** Brings an element's declarations into force: prefixes and namespaces in turn. */
  enter(written: readonly string[]): void {
    const outer = this.#scope;
    const latest = outer.inner?.written;
    if (latest?.length !== written.length || !latest.every((text, index) => text === written[index])) {
      outer.inner = this.#createScope(this.#checked(written), outer, written);
    }
    this.#scope = outer.inner as Scope;
    for (const [prefix, namespace] of this.#scope.bindings.declared) this.#inForce.set(prefix, namespace);
  }

  /** Undoes the latest `enter`. */
  leave(): void {
    const { bindings, shadowed, outer } = this.#scope;
    let index = 0;
    // Not deleted: adding and deleting one key again and again takes time in proportion to a Map's size.
    for (const prefix of bindings.declared.keys()) this.#inForce.set(prefix, shadowed[index++]);
    this.#scope = outer as Scope;
  }

  /** The index, among the tree's names, of what the spelling means here. */
  idOf(spelling: Spelling): number {
    return spelling.scope === this.#scope.serial ? spelling.id : this.#resolve(spelling);
  }

  #resolve(spelling: Spelling): number {
    const { names } = this.#rows;
    const { qualified, prefix, localName } = spelling;
    const namespace = this.#namespaceOf(spelling);
    spelling.scope = this.#scope.serial;
    if (spelling.table === this.#serial && (names[spelling.id] ?? NO_NAME).namespace === namespace) return spelling.id;
    const name = spelling.name?.namespace === namespace ? spelling.name : { qualified, prefix, localName, namespace };
    if (namespace.length <= MAX_INTERNED_LENGTH) spelling.name = name;
    spelling.table = this.#serial;
    spelling.id = names.push(name) - 1;
    return spelling.id;
  }

  #namespaceOf({ qualified, prefix, isLegal, isAttribute }: Spelling): string {
    if (!this.#resolves) return prefix;
    if (!isLegal && qualified.includes(':')) refuse(`"${qualified}" is not a legal name`);
    if (prefix === '') return isAttribute ? '' : (this.#inForce.get('') as string);
    return this.#inForce.get(prefix) || refuse(`the prefix of "${qualified}" is not declared`);
  }

  #checked(written: readonly string[]): Map<string, string> {
    const declared = new Map<string, string>();
    for (let index = 0; index < written.length; index += 2) {
      const prefix = written[index] as string;
      const namespace = written[index + 1] as string;
      const isReserved = (prefix === 'xml') !== (namespace === XML_NS) || prefix === 'xmlns' || namespace === XMLNS_NS;
      if (this.#resolves && prefix !== '' && !isPrefix(prefix)) refuse(`"${prefix}" is not a legal prefix`);
      if (this.#resolves && isReserved) refuse('a reserved prefix or namespace is bound anew');
      if (declared.has(prefix)) refuse('a prefix is declared twice');
      declared.set(prefix, intern(namespace));
    }
    return declared;
  }

  #createScope(declared: ReadonlyMap<string, string>, outer: Scope | undefined, written: readonly string[]): Scope {
    const bindings = { declared, outer: outer?.bindings };
    const shadowed = outer ? Array.from(declared.keys(), (prefix) => this.#inForce.get(prefix)) : [];
    return { serial: ++serials, id: this.#rows.scopes.push(bindings) - 1, bindings, outer, written, shadowed };
  }
}
