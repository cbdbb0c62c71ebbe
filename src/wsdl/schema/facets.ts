import type { XmlElement } from '../../xml/tree/tree.js';
import { xsdChildren } from './components.js';
import type { Facets } from './model.js';

const LIMITS = /^(?:length|(?:min|max)(?:Length|Inclusive|Exclusive)|(?:total|fraction)Digits)$/;

/** The facets of a restriction, over those of its base. */
export function facetsOf(restriction: XmlElement, inherited: Facets | undefined): Facets | undefined {
  const given = xsdChildren(restriction).map((node) => [node.name.localName, node.attribute('value') ?? ''] as const);
  const limits = given.filter(([name]) => LIMITS.test(name)).map(([name, value]) => [name, value.trim()]);
  const branches = given.filter(([name]) => name === 'pattern').map(([, source]) => source);
  if (limits.length + branches.length === 0) return inherited;
  const patterns = [...(inherited?.patterns ?? []), ...(branches.length > 0 ? [branches.join('|')] : [])];
  return { ...inherited, ...Object.fromEntries(limits), patterns };
}
