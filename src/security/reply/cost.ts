import { tokensIn } from '../../soap/encrypted.js';
import { childrenThat } from '../../soap/find.js';
import type { Bindings, XmlElement } from '../../xml/tree/tree.js';
import { tooCostly } from './errors.js';

/** An element's attributes and prefixes are sorted for its canonical form. */
export const MAX_NAMES = 1000;
/** That form may repeat a namespace on every node that uses it, so a small reply could keep a hash busy for minutes. */
const MAX_EXCESS_CHARACTERS = 100_000_000;
const USUAL_NAMESPACE_LENGTH = 256;
/** An object is made for each. */
const MAX_BLOCKS = 100_000;

/** Refuses a reply that is within the reader's limits and would still stall its own verification. */
export function refuseCostly({ tree, index }: XmlElement): void {
  let excess = 0;
  const count = (node: number): void => {
    excess += Math.max(tree.name(node).namespace.length - USUAL_NAMESPACE_LENGTH, 0);
    if (excess > MAX_EXCESS_CHARACTERS) throw tooCostly('its namespaces are too long');
  };
  const visit = (node: number, outer: Bindings | undefined, outerPrefixes: number): void => {
    const bindings = tree.bindings(node);
    const prefixes = outerPrefixes + (bindings === outer ? 0 : bindings.declared.size);
    let names = prefixes;
    count(node);
    for (let each = tree.firstAttribute(node); each !== 0; each = tree.nextAttribute(each), names += 1) count(each);
    if (names > MAX_NAMES) {
      throw tooCostly(`an element has over ${MAX_NAMES} attributes and namespace declarations in scope`);
    }
    for (let child = tree.firstChild(node); child !== 0; child = tree.nextSibling(child))
      visit(child, bindings, prefixes);
  };
  visit(index, undefined, 0);
}

export function refuseHugeHeader(header: XmlElement | undefined): void {
  let count = 0;
  const countOne = (): false => {
    if (++count > MAX_BLOCKS) throw tooCostly(`its Header has over ${MAX_BLOCKS} blocks and tokens`);
    return false;
  };
  childrenThat(header, countOne);
  tokensIn(header, countOne);
}
