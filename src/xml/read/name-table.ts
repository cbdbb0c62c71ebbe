import type { Rows } from '../tree/rows.js';
import { MAX_INTERNED_LENGTH } from '../values/names.js';
import { BadName, nextSerial, type Scope, topScope } from './scopes.js';
import type { Spelling } from './spelling.js';

/** Two, since a name means something else in each. */
const [TOP, UNRESOLVED_TOP] = [topScope(), topScope()];

/**
 * Resolves names while a document is read, and numbers them for its tree. It does in constant time per name what the
 * parser's own namespace mode does with a search through the open elements.
 */
export class NameTable {
  readonly #serial = nextSerial();
  readonly #rows: Rows;
  readonly #resolves: boolean;
  #scope: Scope;
  /** The prefixes of the scopes in `#applied`, with what each of those hides. Brought up to date only when asked. */
  #inForce: Map<string, string | undefined> | undefined;
  readonly #applied: { scope: Scope; hidden: (string | undefined)[] }[] = [];

  /** Unless it `resolves`, any name passes, and its prefix stands for its namespace. */
  constructor(rows: Rows, inherited: ReadonlyMap<string, string> | undefined, resolves: boolean) {
    this.#rows = rows;
    this.#resolves = resolves;
    this.#scope = inherited ? topScope(inherited) : resolves ? TOP : UNRESOLVED_TOP;
    this.scopeId();
  }

  /** The index, among the tree's scopes, of the bindings that are in force. */
  scopeId(): number {
    const scope = this.#scope;
    if (scope.table !== this.#serial) {
      scope.table = this.#serial;
      scope.id = this.#rows.scopes.push(scope.bindings) - 1;
    }
    return scope.id;
  }

  /** Brings an element's declarations into force: prefixes and namespaces in turn. */
  enter(written: readonly string[]): void {
    this.#scope = this.#scope.inner(written, this.#resolves);
  }

  /** Undoes the latest `enter`. */
  leave(): void {
    this.#scope = this.#scope.outer as Scope;
  }

  /** The index, among the tree's names, of what the spelling means here. */
  idOf(spelling: Spelling): number {
    return spelling.scope === this.#scope.serial && spelling.table === this.#serial
      ? spelling.id
      : this.#resolve(spelling);
  }

  #resolve(spelling: Spelling): number {
    const { names } = this.#rows;
    const { qualified, prefix, localName, name: last } = spelling;
    const namespace = last && spelling.scope === this.#scope.serial ? last.namespace : this.#namespaceOf(spelling);
    const name = last?.namespace === namespace ? last : { qualified, prefix, localName, namespace };
    if (spelling.table !== this.#serial || names[spelling.id]?.namespace !== namespace)
      spelling.id = names.push(name) - 1;
    spelling.name = namespace.length <= MAX_INTERNED_LENGTH ? name : undefined;
    spelling.scope = this.#scope.serial;
    spelling.table = this.#serial;
    return spelling.id;
  }

  #namespaceOf({ qualified, prefix, isLegal, isAttribute }: Spelling): string {
    if (!this.#resolves) return prefix;
    if (!isLegal && qualified.includes(':')) throw new BadName(`"${qualified}" is not a legal name`);
    const namespace = prefix === '' && isAttribute ? '' : this.#prefixes().get(prefix);
    if (namespace || prefix === '') return namespace as string;
    throw new BadName(`the prefix of "${qualified}" is not declared`);
  }

  #prefixes(): ReadonlyMap<string, string | undefined> {
    this.#inForce ??= new Map();
    const inForce = this.#inForce;
    const missing: Scope[] = [];
    let kept: Scope | undefined = this.#scope;
    for (; kept && this.#applied[kept.depth]?.scope !== kept; kept = kept.outer) missing.push(kept);
    for (const { scope, hidden } of this.#applied.splice(kept ? kept.depth + 1 : 0).reverse()) {
      let index = 0;
      // Not deleted: adding and deleting one key again and again takes time in proportion to a Map's size.
      for (const prefix of scope.bindings.declared.keys()) inForce.set(prefix, hidden[index++]);
    }
    for (const scope of missing.reverse()) {
      const hidden: (string | undefined)[] = [];
      for (const [prefix, namespace] of scope.bindings.declared) {
        hidden.push(inForce.get(prefix));
        inForce.set(prefix, namespace);
      }
      this.#applied.push({ scope, hidden });
    }
    return inForce;
  }
}
