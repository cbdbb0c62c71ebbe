import { SecurityError } from '../../common/errors.js';
import type { XmlElement } from '../../xml/tree/tree.js';

/** Canonicalization takes time with the square of an element's attributes and prefixes. */
export const MAX_NAMES = 1000;
/** It may also repeat a namespace on every node that uses it, so a small reply could fill the memory. */
const MAX_NAMESPACE_CHARACTERS = 200_000_000;

/** Refuses a reply that is within the reader's limits and would still stall its own verification. */
export function refuseCostly(root: XmlElement): void {
  let characters = 0;
  const visit = (element: XmlElement, outerPrefixes: number): void => {
    const { name, attributes, bindings, parent } = element;
    const prefixes = outerPrefixes + (bindings === parent?.bindings ? 0 : bindings.declared.size);
    if (attributes.length + prefixes > MAX_NAMES) {
      throw tooCostly(`an element has over ${MAX_NAMES} attributes and namespace declarations in scope`);
    }
    characters += name.namespace.length;
    for (const attribute of attributes) characters += attribute.name.namespace.length;
    if (characters > MAX_NAMESPACE_CHARACTERS) throw tooCostly('its namespaces are too long');
    for (const child of element.elements()) visit(child, prefixes);
  };
  visit(root, 0);
}

export function tooCostly(why: string): SecurityError {
  return new SecurityError(`The reply is too costly to verify: ${why}.`);
}
