import type { QName } from '../../xml/values/names.js';
import {
  type AnyParticle,
  type Attribute,
  type ComplexType,
  type ElementParticle,
  maxOf,
  minOf,
  type Name,
  type Particle,
} from './model.js';
import type { Prefixes } from './prefixes.js';

export const ANY_KEY = '$any';
export const TYPE_KEY = '$type';
export const ORDER_KEY = '$order';
export const OTHER_ATTRIBUTES_KEY = '$attributes';
export const TEXT_KEY = '#text';
export const UNKNOWN_KEY = '$unknown';
export const UNCHECKED_KEY = '$unchecked';
export const BARE_KEY = '$bare';
export const NIL_KEY = '$nil';
export const ID_KEY = '$id';
export const REF_KEY = '$ref';
export const XML_KEY = '$xml';

/** One key of a value that stands for child elements: all those of one name, or all that match a wildcard. */
export interface Field extends QName {
  readonly key: string;
  readonly index: number;
  /** Absent for the wildcard. */
  readonly element: ElementParticle | undefined;
  /** Every declaration or wildcard that it stands for. `element` is the first. */
  readonly particles: (ElementParticle | AnyParticle)[];
  /** How often it must and may occur in all, whatever the groups around it. */
  min: number;
  max: number;
}

export interface AttributeField extends QName {
  readonly key: string;
  readonly attribute: Attribute;
}

/** The content model, with fields in place of declarations. */
export type Term = { readonly min: number; readonly max: number; readonly fields: readonly Field[] } & (
  | { readonly kind: 'field'; readonly field: Field; readonly particle: ElementParticle | AnyParticle }
  | { readonly kind: 'sequence' | 'choice'; readonly terms: readonly Term[] }
);

export type FieldTerm = Extract<Term, { kind: 'field' }>;

/** A complex type as a JavaScript object: its keys, inherited ones included. */
export interface Layout {
  readonly fields: readonly Field[];
  readonly wildcard: Field | undefined;
  readonly attributes: readonly AttributeField[];
  readonly anyAttribute: boolean;
  /** The type of the text, for simple content. */
  readonly text: Name | undefined;
  readonly mixed: boolean;
  readonly model: Term;
  /** Each field simply follows the last, within its own limits. */
  readonly isFlat: boolean;
  /** The same values can be sent in more than one order, so that the order is data. */
  readonly isOrdered: boolean;
  /** Some field has declarations that differ, so that its place in the model says which one holds. */
  readonly hasVariants: boolean;
}

/** `lineage` is a type and its bases, the oldest first. */
export function createLayout(lineage: readonly ComplexType[], prefixes: Prefixes): Layout {
  const contributing = lineage.slice(
    Math.max(
      0,
      lineage.findLastIndex(({ restricts }) => restricts),
    ),
  );
  const builder = new ModelBuilder(prefixes);
  const model = builder.term({ group: 'sequence', of: contributing.flatMap(({ content }) => content ?? []) });
  const fields = [...builder.fields.values()];
  for (const [field, [min, max]] of totals(model)) Object.assign(field, { min, max });
  const text = lineage.findLast((type) => type.text !== undefined)?.text;
  const mixed = text === undefined && contributing.some((type) => type.mixed);
  return {
    fields,
    wildcard: fields.find(({ element }) => !element),
    attributes: attributeFields(lineage, prefixes),
    anyAttribute: contributing.some(({ anyAttribute }) => anyAttribute),
    text,
    mixed,
    model,
    isFlat: !builder.hasRecurringField && isFlat(model),
    isOrdered: fields.length > 0 && (mixed || builder.hasRecurringField || interleaves(model)),
    hasVariants: fields.some(({ particles }) => particles.length > 1 && new Set(particles.map(traitsOf)).size > 1),
  };
}

class ModelBuilder {
  readonly fields = new Map<string, Field>();
  hasRecurringField = false;
  readonly #keys = new Set<string>();

  constructor(readonly prefixes: Prefixes) {}

  term(particle: Particle): Term {
    const [min, max] = [minOf(particle), maxOf(particle)];
    if ('group' in particle) {
      const terms = particle.of.filter((inner) => maxOf(inner) > 0).map((inner) => this.term(inner));
      const kind = terms.length > 1 ? particle.group : 'sequence';
      return { kind, min, max, terms, fields: [...new Set(terms.flatMap(({ fields }) => fields))] };
    }
    const field = this.#field('any' in particle ? undefined : particle);
    field.particles.push(particle);
    return { kind: 'field', min, max, field, particle, fields: [field] };
  }

  #field(element: ElementParticle | undefined): Field {
    const id = element ? `${element.name} ${element.key ?? ''}` : ANY_KEY;
    const known = this.fields.get(id);
    this.hasRecurringField ||= known !== undefined;
    if (known) return known;
    const name = this.prefixes.expand(element?.name ?? ANY_KEY);
    const key = freeKey(element?.key ?? name.localName, element?.name ?? ANY_KEY, this.#keys);
    const field = { ...name, key, index: this.fields.size, element, particles: [], min: 0, max: 0 };
    this.fields.set(id, field);
    return field;
  }
}

/** Of two names that differ only in their namespace, the later keeps its prefix, which may be empty. */
function freeKey(localName: string, name: Name, taken: Set<string>): string {
  const key = taken.has(localName) ? (name.includes(':') ? name : `:${name}`) : localName;
  taken.add(key);
  return key;
}

function attributeFields(lineage: readonly ComplexType[], prefixes: Prefixes): AttributeField[] {
  const byName = new Map(lineage.flatMap(({ attributes = [] }) => attributes.map((one) => [one.name, one])));
  const taken = new Set<string>();
  return [...byName.values()]
    .filter(({ use }) => use !== 'prohibited')
    .map((attribute) => {
      const name = prefixes.expand(attribute.name);
      return { ...name, key: `@${freeKey(name.localName, attribute.name, taken)}`, attribute };
    });
}

function totals(term: Term): Map<Field, [min: number, max: number]> {
  if (term.kind === 'field') return new Map([[term.field, [term.min, term.max]]]);
  const found = new Map<Field, [min: number, max: number][]>(term.fields.map((field) => [field, []]));
  for (const inner of term.terms) for (const [field, range] of totals(inner)) found.get(field)?.push(range);
  const result = new Map<Field, [number, number]>();
  for (const [field, ranges] of found) {
    const [min, max] = ranges.reduce(([min, max], [low, high]) =>
      term.kind === 'sequence' ? [min + low, max + high] : [Math.min(min, low), Math.max(max, high)],
    );
    const avoidable = term.kind === 'choice' && ranges.length < term.terms.length;
    result.set(field, [avoidable ? 0 : min * term.min, max * term.max]);
  }
  return result;
}

function traitsOf(particle: ElementParticle | AnyParticle): string {
  return 'any' in particle ? '' : JSON.stringify([particle.type, particle.nillable, particle.default, particle.fixed]);
}

function isFlat(term: Term): boolean {
  if (term.kind === 'field' || term.fields.length === 0) return true;
  return term.kind === 'sequence' && term.min === 1 && term.max === 1 && term.terms.every(isFlat);
}

function interleaves(term: Term): boolean {
  return term.kind !== 'field' && ((term.max > 1 && term.fields.length > 1) || term.terms.some(interleaves));
}
