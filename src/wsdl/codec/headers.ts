import { XmlValue } from '../../soap/body/value.js';
import { MustUnderstand, xml } from '../../soap/body/xml.js';
import { OutElement } from '../../xml/write/element.js';
import type { ElementParticle } from '../schema/model.js';
import type { Encoder } from './encoder.js';
import { type Fill, isRecord, Output } from './output.js';

/** Finds the function that appends a declared header block, by the block's local name. */
export type HeaderFinder = (name: string) => Fill | undefined;

/**
 * Takes the blocks that the WSDL declares out of sets of header blocks, and adds a set that writes them by the schema.
 * As ever, of two blocks with one name the later is sent.
 */
export function withDeclaredHeaders(
  sets: readonly unknown[],
  find: HeaderFinder,
  fromText: boolean,
): readonly unknown[] {
  const declared = new Map<string, unknown>();
  const others = sets.map((blocks) => {
    if (!isRecord(blocks)) return blocks;
    const entries = Object.entries(blocks);
    for (const [name, block] of entries) if (find(name)) declared.set(name, block);
    return Object.fromEntries(entries.filter(([name]) => !declared.has(name)));
  });
  if (declared.size === 0) return sets;
  const written = new XmlValue((header, writer) => {
    const out = new Output(writer, fromText);
    out.shared.begin([...declared.values()]);
    for (const [name, block] of declared) {
      if (block === undefined) continue;
      out.trail.push(name);
      const marks = block instanceof MustUnderstand && block.actor !== undefined ? ['actor', 'role'] : [];
      out.supplied = block instanceof MustUnderstand ? ['mustUnderstand', ...marks] : marks;
      find(name)?.(header, block instanceof MustUnderstand ? block.block : block, out);
      const element = header.children.at(-1);
      if (block instanceof MustUnderstand && element instanceof OutElement) {
        xml.mustUnderstand(undefined, block.actor).fill(element, writer);
      }
      out.trail.pop();
    }
    out.shared.finish();
  });
  return [written, ...others];
}

export function headerAppenders(headers: Iterable<ElementParticle>, encoder: Encoder): Map<string, Fill> {
  const { prefixes } = encoder.schema;
  return new Map(Array.from(headers, (header) => [prefixes.expand(header.name).localName, encoder.appender(header)]));
}
