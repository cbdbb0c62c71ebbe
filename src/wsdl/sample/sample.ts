import { localNameOf } from '../../xml/values/names.js';
import { escapeAttribute } from '../../xml/write/escape.js';
import { type DecodingScope, NO_SCOPE } from '../codec/read/reading.js';
import { textReader } from '../codec/read/text.js';
import { arrange, Misarrangement } from '../codec/values/arrange.js';
import type { MessageModel } from '../port.js';
import { kindOf } from '../schema/builtins.js';
import { type FieldTerm, ORDER_KEY, TEXT_KEY, type Term, TYPE_KEY } from '../schema/layout.js';
import { type ArrayType, type ComplexType, type Declaration, isTextType, type Name } from '../schema/model.js';
import type { Schema } from '../schema/schema.js';
import { Heights } from './heights.js';
import { sampleText } from './text.js';

/** How many values a sample may have before its deepest optional elements are left out. */
const MAX_VALUES = 300;
const MAX_OPTIONAL_DEPTH = 8;
const MAX_REPEATS = 1000;

/** A made-up value for a message: all that is required, the first of each choice, and as much else as stays short. */
export function sampleOf({ element, body }: MessageModel, schema: Schema, scope = NO_SCOPE): unknown {
  const heights = new Heights(schema);
  let sample: unknown;
  for (let optionalDepth = 0; optionalDepth <= MAX_OPTIONAL_DEPTH; optionalDepth += 1) {
    const sampler = new Sampler(heights, optionalDepth, scope);
    const next = sampler.value(element ?? { type: body ?? '' });
    if (optionalDepth > 1 && sampler.count > MAX_VALUES) break;
    sample = next;
  }
  return sample;
}

class Sampler {
  count = 0;
  readonly #schema: Schema;
  /** The types around the value in hand. */
  readonly #open: Name[] = [];
  #ids = 0;

  constructor(
    readonly heights: Heights,
    readonly optionalDepth: number,
    readonly scope: DecodingScope,
  ) {
    this.#schema = heights.schema;
  }

  value({ type: name, fixed, default: preset = fixed }: Omit<Declaration, 'name'>): unknown {
    this.count += 1;
    const type = this.#schema.type(name);
    if (isTextType(type)) return this.#simple(name, preset);
    if (type.kind === 'any') return preset ?? sampleText(name, this.#schema);
    const isEndless = this.#open.includes(name) && !this.heights.hasValue(name);
    if (isEndless || this.count > 100 * MAX_VALUES) return null;
    if (type.kind === 'array' && !this.#wants(type.item)) return [];
    this.#open.push(name);
    const value = type.kind === 'array' ? this.#array(type) : this.#complex(type, preset);
    this.#open.pop();
    return value;
  }

  #simple(name: Name, preset?: string): unknown {
    const type = this.#schema.type(name);
    const text = preset ?? sampleText(name, this.#schema);
    if (type.kind === 'simple') {
      const kind = kindOf(type.builtin);
      if (kind === 'QName') return text.startsWith('{') ? text : localNameOf(text);
      // Each ID must differ from the others, and a reference must be to one of them.
      if (type.builtin === 'ID' && !type.facets && !type.values && this.#ids++ > 0) return `${text}${this.#ids}`;
      // A Date would be written in a spelling of its own.
      if (kind === 'dateTime' && (type.facets || type.values || preset)) return text;
    }
    try {
      return textReader(name, this.#schema)(text, this.scope);
    } catch {
      // The schema's own value is not of its type. Sending the sample will say so.
      return text;
    }
  }

  #array({ item, dimensions = 1 }: ArrayType): unknown {
    let value = this.value({ type: item });
    for (let level = 0; level < dimensions; level += 1) value = [value];
    return value;
  }

  #complex(declared: ComplexType, preset: string | undefined): Record<string, unknown> {
    const type = declared.abstract
      ? (lowest(this.heights.standIns(declared), (one) => this.heights.ofType(one)) ?? declared)
      : declared;
    const layout = this.#schema.layout(type);
    const entries: [string, unknown][] =
      type === declared ? [] : [[TYPE_KEY, this.#schema.family(declared).label(type.name)]];
    for (const { key, attribute } of layout.attributes) {
      const isImplied = (attribute.fixed ?? attribute.default) !== undefined;
      if (attribute.use || isImplied || this.#wants(attribute.type)) entries.push([key, this.value(attribute)]);
    }
    if (layout.text !== undefined) entries.push([TEXT_KEY, this.#simple(layout.text, preset)]);
    const picked: FieldTerm[] = [];
    this.#pick(layout.model, picked);
    const values = layout.fields.map((): unknown[] => []);
    for (const term of picked) values[term.field.index]?.push(this.#element(term));
    for (const { element, index, key, max } of layout.fields) {
      const own = values[index] ?? [];
      if (own.length > 0) entries.push([key, max > 1 || !element ? own : own[0]]);
    }
    const counts = values.map(({ length }) => length);
    if (arrange(layout, counts, () => false) instanceof Misarrangement)
      entries.push([ORDER_KEY, picked.map(({ field }) => field.key)]);
    return Object.fromEntries(entries);
  }

  #element({ particle }: FieldTerm): unknown {
    if ('any' in particle) return `<any xmlns="${escapeAttribute(particle.namespaces?.[0] ?? 'urn:example')}"/>`;
    const mayGrow = !isTextType(this.#schema.type(particle.type));
    if (!particle.nillable || !mayGrow || this.#wants(particle.type)) return this.value(particle);
    this.count += 1;
    return null;
  }

  /** Adds the elements that the term gets, in their order. */
  #pick(term: Term, picked: FieldTerm[]): void {
    const rounds = Math.min(term.min, MAX_REPEATS) || Number(this.#isWanted(term));
    for (let round = 0; round < rounds && picked.length < 10 * MAX_REPEATS; round += 1) {
      if (term.kind === 'field') picked.push(term);
      else if (term.kind === 'sequence') for (const inner of term.terms) this.#pick(inner, picked);
      else {
        const cost = (branch: Term): number => (branch.min === 0 ? 0 : this.heights.ofTerm(branch));
        this.#pick(term.terms.find((branch) => this.#isWanted(branch)) ?? (lowest(term.terms, cost) as Term), picked);
      }
    }
  }

  /** Whether to include a term that could be avoided. */
  #isWanted(term: Term): boolean {
    if (term.kind === 'field')
      return !('any' in term.particle || term.particle.abstract) && this.#wants(term.particle.type);
    const hasSome = term.terms.some((inner) => this.#isWanted(inner));
    return hasSome && (term.kind === 'choice' || term.terms.every((inner) => inner.min === 0 || this.#isWanted(inner)));
  }

  #wants(name: Name): boolean {
    if (this.#open.length > this.optionalDepth || this.#open.includes(name)) return false;
    const type = this.#schema.type(name);
    const single =
      type.kind === 'list' && name.endsWith(':IDREFS') ? 'IDREF' : type.kind === 'simple' ? type.builtin : '';
    // These would have to name something else in the document.
    return !/^(?:IDREF|ENTITY|NOTATION)$/.test(single) && this.heights.hasValue(name);
  }
}

/** The first of those with the least cost. */
function lowest<Item>(items: readonly Item[], costOf: (item: Item) => number): Item | undefined {
  const costs = items.map(costOf);
  return items[costs.indexOf(Math.min(...costs))];
}
