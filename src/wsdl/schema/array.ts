import type { XmlElement } from '../../xml/tree/tree.js';
import { type Component, type Components, xsdChildren } from './components.js';
import { ANY_TYPE, type ArrayType, type ElementParticle, type Name, type Particle } from './model.js';

/** What reading an array needs of its schema. */
interface Source {
  readonly components: Components;
  define(type: ArrayType): Name;
}

/** A SOAP-ENC array, whose items are given by `wsdl:arrayType`, else by its content, else by its base. */
export function readArray(
  { name, node, document }: Component,
  base: ArrayType | undefined,
  content: Particle | undefined,
  source: Source,
): ArrayType {
  const element = content && firstElement(content);
  const array: ArrayType = {
    ...base,
    kind: 'array',
    name,
    item: element?.type ?? base?.item ?? ANY_TYPE,
    itemName: element?.name ?? base?.itemName,
  };
  const [announcement] = announcementsIn(node);
  if (!announcement) return array;
  // In `xsd:int[][,]` the last brackets are this array's, and the others belong to its items.
  const [itemType = '', ...ranks] = announcement.written.split('[');
  let item = source.components.resolve('type', itemType, announcement.node, document);
  for (const rank of ranks.slice(0, -1)) {
    item = source.define({ kind: 'array', name: `${name}/Item`, item, dimensions: dimensionsOf(rank) });
  }
  return { ...array, item, dimensions: dimensionsOf(ranks.at(-1)) };
}

/** Some generators put the attribute inside the sequence. */
function announcementsIn(parent: XmlElement): { node: XmlElement; written: string }[] {
  return xsdChildren(parent).flatMap((node) => {
    if (node.name.localName === 'sequence' || node.name.localName === 'all') return announcementsIn(node);
    return node.attributes
      .filter(({ name }) => name.localName === 'arrayType' || name.localName === 'itemType')
      .map(({ value }) => ({ node, written: value }));
  });
}

function dimensionsOf(rank = ''): number | undefined {
  return rank.includes(',') ? rank.split(',').length : undefined;
}

function firstElement(particle: Particle): ElementParticle | undefined {
  if ('group' in particle) return particle.of[0] && firstElement(particle.of[0]);
  return 'any' in particle ? undefined : particle;
}
