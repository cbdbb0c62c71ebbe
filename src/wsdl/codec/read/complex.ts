import { Misfit, within } from '../../../mapping/misfit.js';
import { XmlNode } from '../../../mapping/node.js';
import type { FlatTree } from '../../../xml/tree/flat.js';
import { type Field, type Layout, TEXT_KEY, TYPE_KEY, UNKNOWN_KEY } from '../../schema/layout.js';
import type { ComplexType } from '../../schema/model.js';
import { arrange, Misarrangement } from '../values/arrange.js';
import { particlesOf } from '../values/order.js';
import { UNKNOWN_PLACES } from '../values/origins.js';
import { AttributeReader } from './attributes.js';
import { holdsOnlyUnknown, nextOfRun, REPEATED } from './bare-list.js';
import type { Decoder } from './decoder.js';
import { checkForText, onTrial } from './dropped.js';
import { FieldMatcher, type Plan, RPC_12_NS } from './match.js';
import { type NoteOrder, orderNoter } from './order.js';
import {
  childElements,
  type DecodingScope,
  located,
  type Read,
  type Result,
  recall,
  remember,
  setMember,
} from './reading.js';
import { simpleReader } from './simple.js';
import { Slot } from './slots.js';

/** Reads elements of one complex type into objects. */
export class ComplexReader {
  readonly attributes: AttributeReader;
  readonly #type: ComplexType;
  readonly #decoder: Decoder;
  readonly #layout: Layout;
  readonly #matcher: FieldMatcher;
  readonly #slots: readonly Slot[];
  readonly #textReaders = new Map<string | undefined, Read>();
  readonly #noteOrder: NoteOrder | undefined;
  readonly #needsPlan: boolean;

  constructor(type: ComplexType, decoder: Decoder) {
    const { schema, style } = decoder;
    const layout = schema.layout(type);
    this.attributes = new AttributeReader(type, schema, style);
    this.#type = type;
    this.#decoder = decoder;
    this.#layout = layout;
    this.#matcher = new FieldMatcher(layout, type.parts === true);
    this.#slots = layout.fields.map((field) => new Slot(field, type, decoder));
    this.#noteOrder =
      layout.isOrdered || layout.mixed || style.exact ? orderNoter(type, layout, style.exact) : undefined;
    this.#needsPlan = this.#noteOrder !== undefined || layout.wildcard !== undefined;
  }

  /** `label` is the object's `$type`, and `preset` the text to read when the element has none. */
  read(tree: FlatTree, node: number, scope: DecodingScope, label?: string, preset?: string): Result {
    const result: Result = label === undefined ? {} : { [TYPE_KEY]: label };
    if (tree.links !== undefined) {
      // An exact output has a shared element as one object, whatever type is declared in each of its places.
      // A type that the schema lacks has another reader in each place, so there its name is what they have in common.
      const own = label?.startsWith('{') ? label : this;
      const reader = label === undefined || this.#decoder.style.exact ? own : this.attributes;
      const earlier = recall(reader, tree, node, scope) as Result | undefined;
      if (earlier) return Object.assign(earlier, result);
      remember(reader, tree, node, scope, result);
    }
    this.attributes.read(tree, node, scope, result);
    if (this.#layout.text !== undefined)
      result[TEXT_KEY] = this.#textReader(this.#layout.text, preset)(tree, node, scope);
    else if (!this.#readRenamed(tree, node, scope, result)) {
      this.#readChildren(tree, node, this.#needsPlan ? this.#matcher.plan(tree, node) : undefined, scope, result);
    }
    return result;
  }

  #textReader(name: string, preset: string | undefined): Read {
    let read = this.#textReaders.get(preset);
    if (read === undefined) {
      const { schema, style } = this.#decoder;
      read = simpleReader(name, schema, style, preset, style.conversions.ofField(this.#type, TEXT_KEY));
      this.#textReaders.set(preset, read);
    }
    return read;
  }

  #readChildren(tree: FlatTree, parent: number, plan: Plan | undefined, scope: DecodingScope, result: Result): void {
    const slots = this.#slots;
    const values: unknown[] = new Array(slots.length);
    const readers = plan && this.#layout.hasVariants ? this.#variantReaders(plan) : undefined;
    let unknown: [node: number, followed: number][] | undefined;
    let latest: Slot | undefined;
    let expected = slots[0];
    let position = 0;
    let previous = 0;
    const first = tree.firstChild(parent);
    if (!this.#layout.mixed) checkForText(tree, parent, scope);
    for (let child = first; child !== 0; previous = child, child = tree.nextSibling(child), position += 1) {
      const name = tree.name(child);
      // Most replies follow the schema's order.
      const isExpected = !plan && expected?.localName === name.localName && expected.namespace === name.namespace;
      const slot = isExpected
        ? expected
        : this.#slotFor(plan ? plan[position] : this.#matcher.match(tree, child, parent));
      if (slot === undefined) {
        unknown ??= [];
        if (name.namespace !== RPC_12_NS) unknown.push([child, latest?.index ?? -1]);
        continue;
      }
      const earlier = values[slot.index];
      if (slot.takesRun && earlier !== undefined && nextOfRun(tree, previous) === child) continue;
      try {
        if (!slot.isMany && earlier !== undefined) throw new Misfit(REPEATED);
        const value = (readers?.[position] ?? slot.read)(tree, child, scope);
        if (earlier === undefined) values[slot.index] = slot.isMany ? [value] : value;
        else (earlier as unknown[]).push(value);
      } catch (error) {
        const inList = slot.isMany ? within(error, (earlier as unknown[] | undefined)?.length ?? 0) : error;
        throw located(inList, tree, child, slot.key);
      }
      latest = slot;
      expected = slot.isMany ? slot : slots[slot.index + 1];
    }
    for (const slot of slots) {
      const value = values[slot.index];
      if (value !== undefined) setMember(result, slot.key, value);
      else if (slot.isList) setMember(result, slot.key, []);
    }
    if (unknown?.length) result[UNKNOWN_KEY] = this.#keepUnknown(tree, unknown, latest === undefined, scope);
    if (plan) this.#noteOrder?.(tree, parent, plan, scope, result);
  }

  #slotFor(field: Field | undefined): Slot | undefined {
    return field && this.#slots[field.index];
  }

  /** The reader of each child, by the declaration that its place in the model gives it. */
  #variantReaders(plan: Plan): (Read | undefined)[] {
    const particles = particlesOf(
      this.#layout,
      plan.filter((field) => field !== undefined),
    );
    let next = 0;
    return plan.map((field) => this.#slotFor(field)?.variants.get(particles[next++]));
  }

  /** Reads a list whose items have another name. Elements that do not read as items are something else, and unknown. */
  #readRenamed(tree: FlatTree, node: number, scope: DecodingScope, result: Result): boolean {
    const item = this.#matcher.renamedItem(tree, node);
    if (!item) return false;
    const list: Result = {};
    const plan = childElements(tree, node).map(() => item);
    const [trial, confirm] = onTrial(scope);
    try {
      this.#readChildren(tree, node, plan, trial, list);
    } catch (error) {
      if (error instanceof Misfit) return false;
      throw error;
    }
    if ((list[item.key] as unknown[]).some(holdsOnlyUnknown)) return false;
    confirm();
    for (const [key, value] of Object.entries(list)) setMember(result, key, value);
    return true;
  }

  #keepUnknown(tree: FlatTree, unknown: [number, number][], isAll: boolean, scope: DecodingScope): unknown[] {
    if (isAll) this.#refuseOtherContent(tree.name(unknown[0]?.[0] ?? 0).localName);
    return unknown.map(([node, followed]) => {
      scope.onUnknown?.(tree, node, this.#type.name);
      const kept = this.#decoder.readOpen(tree, node, scope);
      if (kept instanceof XmlNode) UNKNOWN_PLACES.set(kept, followed);
      return kept;
    });
  }

  /** Unknown elements in place of all that is required are no addition, and an object would pass for the real thing. */
  #refuseOtherContent(stranger: string): void {
    const failure = arrange(this.#layout, [], ({ element }) => element?.nillable === true);
    if (!(failure instanceof Misarrangement)) return;
    const { localName } = failure.field ?? (this.#layout.fields[0] as Field);
    throw new Misfit(`it holds <${stranger}> and nothing that the schema knows, such as <${localName}>`);
  }
}
