import type { Bindings } from '../tree/names.js';
import { intern, isPrefix, MAX_INTERNED_LENGTH } from '../values/names.js';
import { XML_NS, XMLNS_NS } from '../values/namespaces.js';

const MAX_REMEMBERED_DECLARATIONS = 32;

/** A start tag breaks the rules of namespaces. */
export class BadName extends Error {}

let serials = 0;

/** A number that no other scope or table has. With it a spelling can tell where it was resolved, and hold nothing. */
export function nextSerial(): number {
  return ++serials;
}

/** The namespaces in force somewhere. The records of a list, and the replies of a service, share their scopes. */
export class Scope {
  readonly serial = nextSerial();
  readonly depth: number;
  readonly bindings: Bindings;
  /** Its index among a tree's scopes, and the table for which that holds. */
  id = 0;
  table = 0;
  /** The latest scope inside it, and its prefixes and namespaces in turn. */
  #inner: Scope | undefined;
  #innerWritten: readonly string[] = [];

  constructor(
    declared: ReadonlyMap<string, string>,
    readonly outer?: Scope,
  ) {
    this.depth = outer ? outer.depth + 1 : 0;
    this.bindings = { declared, outer: outer?.bindings };
  }

  /** The scope of an element that declares these prefixes and namespaces, given in turn. */
  inner(written: readonly string[], isStrict: boolean): Scope {
    const latest = this.#innerWritten;
    if (latest.length === written.length && latest.every((text, index) => text === written[index])) {
      return this.#inner as Scope;
    }
    const copies = written.map(intern);
    const scope = new Scope(checked(copies, isStrict), this);
    if (
      copies.length <= 2 * MAX_REMEMBERED_DECLARATIONS &&
      copies.every(({ length }) => length <= MAX_INTERNED_LENGTH)
    ) {
      this.#inner = scope;
      this.#innerWritten = copies;
    }
    return scope;
  }
}

/** The scope of a document, or of a fragment that inherits prefixes. */
export function topScope(inherited?: ReadonlyMap<string, string>): Scope {
  return new Scope(new Map(inherited).set('', inherited?.get('') ?? '').set('xml', XML_NS));
}

function checked(written: readonly string[], isStrict: boolean): Map<string, string> {
  const declared = new Map<string, string>();
  for (let index = 0; index < written.length; index += 2) {
    const prefix = written[index] as string;
    const namespace = written[index + 1] as string;
    const isReserved = (prefix === 'xml') !== (namespace === XML_NS) || prefix === 'xmlns' || namespace === XMLNS_NS;
    if (isStrict && prefix !== '' && !isPrefix(prefix)) throw new BadName(`"${prefix}" is not a legal prefix`);
    if (isStrict && isReserved) throw new BadName('a reserved prefix or namespace is bound anew');
    if (declared.has(prefix)) throw new BadName('a prefix is declared twice');
    declared.set(prefix, namespace);
  }
  return declared;
}
