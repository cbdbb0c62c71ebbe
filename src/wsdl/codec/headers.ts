import { isThenable } from '../../common/awaitable.js';
import { ValidationError } from '../../common/errors.js';
import { XmlValue } from '../../soap/body/value.js';
import { MustUnderstand, xml } from '../../soap/body/xml.js';
import { OutElement } from '../../xml/write/element.js';
import type { OperationModel } from '../port.js';
import type { ElementParticle } from '../schema/model.js';
import type { Encoder } from './write/encoder.js';
import { type Fill, isRecord, Output } from './write/output.js';

/** Finds the function that appends a declared header block, by the block's local name. */
type HeaderFinder = (name: string) => Fill | undefined;

/** Writes the header blocks that a port declares by their schema. */
export class DeclaredHeaders {
  readonly #byOperation = new Map<OperationModel | undefined, ReadonlyMap<string, Fill>>();
  #all: ReadonlyMap<string, Fill> | undefined;

  /** `everyHeader` lists those of all the port's operations. */
  constructor(
    readonly encoder: Encoder,
    readonly everyHeader: () => Iterable<ElementParticle>,
    readonly fromText: boolean,
  ) {}

  /** Sets of header blocks, or promises of them, with those that are declared in a set of their own. */
  adapt(sets: readonly unknown[], operation: () => OperationModel | undefined): readonly unknown[] {
    if (!sets.some(Boolean)) return sets;
    const find: HeaderFinder = (name) => this.#ownOf(operation()).get(name) ?? this.#any(name);
    if (!sets.some(isThenable)) return withDeclaredHeaders(sets, find, this.fromText);
    const adapted = Promise.all(sets).then((ready) => withDeclaredHeaders(ready, find, this.fromText));
    return [undefined, ...sets].map(async (_, index) => (await adapted)[index]);
  }

  #ownOf(operation: OperationModel | undefined): ReadonlyMap<string, Fill> {
    const own = this.#byOperation.get(operation) ?? headerAppenders(operation?.input.headers ?? [], this.encoder);
    this.#byOperation.set(operation, own);
    return own;
  }

  /** A service's headers go with every call, so a block that only other operations declare keeps its schema too. */
  #any(name: string): Fill | undefined {
    this.#all ??= headerAppenders(this.everyHeader(), this.encoder);
    const fill = this.#all.get(name);
    // Undeclared blocks are allowed, but one that differs only in case would make a call without its credentials.
    const meant = fill ? undefined : [...this.#all.keys()].find((other) => other.toLowerCase() === name.toLowerCase());
    if (meant) throw new ValidationError(`Unknown header block. Did you mean "${meant}"?`, { path: `Header.${name}` });
    return fill;
  }
}

/**
 * Takes the blocks that the WSDL declares out of sets of header blocks, and adds a set that writes them by the schema.
 * As ever, of two blocks with one name the later is sent.
 */
function withDeclaredHeaders(sets: readonly unknown[], find: HeaderFinder, fromText: boolean): readonly unknown[] {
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
      find(name)?.(header, block instanceof MustUnderstand ? block.content : block, out);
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

function headerAppenders(headers: Iterable<ElementParticle>, encoder: Encoder): Map<string, Fill> {
  const { prefixes } = encoder.schema;
  return new Map(Array.from(headers, (header) => [prefixes.expand(header.name).localName, encoder.appender(header)]));
}
