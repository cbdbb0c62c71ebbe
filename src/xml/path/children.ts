import type { FlatTree } from '../tree/flat.js';
import { matchesElementName, type NameTest, type PathScope } from './steps.js';

interface Wanted extends NameTest {
  readonly index: number;
  /** Another test for the same local name. */
  twin: Wanted | undefined;
  /** The first test for the next name, which the next child usually has. */
  next: Wanted | undefined;
}

/** Runs many paths that are just a child's name, as most of an entity's are, in one pass over the children. */
export class ChildFinder {
  readonly #count: number;
  readonly #byName = new Map<string, Wanted>();
  readonly #first: Wanted | undefined;

  constructor(tests: readonly (NameTest | undefined)[]) {
    this.#count = tests.length;
    let latest: Wanted | undefined;
    for (const [index, test] of tests.entries()) {
      if (test === undefined) continue;
      const namesake = this.#byName.get(test.localName);
      const wanted = { prefix: test.prefix, localName: test.localName, index, twin: namesake?.twin, next: undefined };
      if (namesake) {
        namesake.twin = wanted;
        continue;
      }
      this.#byName.set(test.localName, wanted);
      if (latest) latest.next = wanted;
      else this.#first = wanted;
      latest = wanted;
    }
  }

  /** For each test, the one child that meets it; `undefined` for none, and 0 for several. */
  find(tree: FlatTree, element: number, scope: PathScope): (number | undefined)[] {
    const found = new Array<number | undefined>(this.#count);
    let guess = this.#first;
    if (guess === undefined) return found;
    for (let child = tree.firstChild(element); child !== 0; child = tree.nextSibling(child)) {
      const name = tree.name(child);
      let wanted: Wanted | undefined = guess?.localName === name.localName ? guess : this.#byName.get(name.localName);
      if (wanted !== undefined) guess = wanted.next;
      for (; wanted !== undefined; wanted = wanted.twin) {
        if (matchesElementName(wanted, name, scope))
          found[wanted.index] = found[wanted.index] === undefined ? child : 0;
      }
    }
    return found;
  }
}
