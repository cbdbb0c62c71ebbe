// Tells which declaration a header block or an entry of a fault's detail stands for.
import type { XmlElement } from '../../xml/tree/tree.js';
import type { FaultModel } from '../port.js';
import type { ElementParticle } from '../schema/model.js';
import type { Prefixes } from '../schema/prefixes.js';

/** The header block of this name, or else the one that is most like it. */
export function findBlock(
  blocks: readonly XmlElement[],
  declared: ElementParticle,
  prefixes: Prefixes,
): XmlElement | undefined {
  const { namespace, localName } = prefixes.expand(declared.name);
  return (
    blocks.find((block) => block.is(namespace, localName)) ??
    blocks.find((block) => likeness(block, declared, prefixes) > 0)
  );
}

/** Pairs each declared fault with the entries of a detail that may be it, the likeliest pair first. */
export function matchFaults(
  faults: readonly FaultModel[],
  entries: readonly XmlElement[],
  prefixes: Prefixes,
): { fault: FaultModel; entry: XmlElement }[] {
  return entries
    .flatMap((entry) => {
      const scores = faults.map(({ element }) => likeness(entry, element, prefixes));
      const best = Math.max(1, ...scores);
      return faults.filter((_, index) => scores[index] === best).map((fault) => ({ fault, entry, best }));
    })
    .sort((a, b) => b.best - a.best);
}

/** The type counts most, as encoded faults share the part name `fault`. Faults of one type differ by name. */
function likeness(entry: XmlElement, declared: ElementParticle, prefixes: Prefixes): number {
  const { namespace, localName } = prefixes.expand(declared.name);
  const byName = entry.name.localName !== localName ? 0 : entry.name.namespace === namespace ? 2 : 1;
  return byName + (vendorTypeOf(entry, prefixes) === declared.type ? 3 : 0);
}

/** What `xsi:type` names, unless that is a built-in type, which tells nothing apart. */
function vendorTypeOf(element: XmlElement, prefixes: Prefixes): string | undefined {
  const written = element.xsi('type');
  const name = written === undefined ? undefined : element.resolve(written);
  const type = name && prefixes.find(name);
  return type && !/^(?:xsd|soapenc):/.test(type) ? type : undefined;
}
