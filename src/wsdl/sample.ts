import { localNameOf } from '../xml/values/names.js';
import { type DecodingScope, NO_SCOPE } from './codec/read/reading.js';
import { textReader } from './codec/read/text.js';
import { arrange, isEmptiable, Misarrangement } from './codec/values/arrange.js';
import type { MessageModel } from './port.js';
import { INTEGER_RANGES, kindOf, type ValueKind } from './schema/builtins.js';
import { type Field, ORDER_KEY, TEXT_KEY, type Term, TYPE_KEY } from './schema/layout.js';
import { type ComplexType, type Declaration, isTextType, type Name } from './schema/model.js';
import type { Schema } from './schema/schema.js';

/** How many values a sample may have before its deepest optional elements are left out. */
const MAX_VALUES = 300;
const MAX_OPTIONAL_DEPTH = 8;
const MAX_DEPTH = 40;
const MAX_REPEATS = 1000;

const TEXTS: Readonly<Record<ValueKind, string>> = {
  string: 'text',
  token: 'text',
  anySimple: 'text',
  QName: 'name',
  boolean: 'true',
  int: '1',
  bigint: '1',
  double: '1.5',
  decimal: '1.50',
  dateTime: '2031-04-05T06:07:08Z',
  date: '2031-04-05',
  time: '06:07:08',
  duration: 'P1D',
  base64: 'Ynl0ZXM=',
  hex: '0A0B',
};
const SPECIAL_TEXTS: Readonly<Record<string, string>> = {
  anyURI: 'urn:example',
  language: 'en',
  gYear: '2031',
  gYearMonth: '2031-04',
  gMonth: '--04',
  gMonthDay: '--04-05',
  gDay: '---05',
  yearMonthDuration: 'P1M',
};

/** A made-up value for a message: all that is required, the first of each choice, and as much else as stays short. */
export function sampleOf({ element, body }: MessageModel, schema: Schema, scope = NO_SCOPE): unknown {
  let sample: unknown;
  for (let optionalDepth = 0; optionalDepth <= MAX_OPTIONAL_DEPTH; optionalDepth += 1) {
    const sampler = new Sampler(schema, optionalDepth, scope);
    const next = sampler.value(element ?? { type: body ?? '' });
    if (optionalDepth > 1 && sampler.count > MAX_VALUES) break;
    sample = next;
  }
  return sample;
}

class Sampler {
  count = 0;
  /** The types around the value in hand. */
  readonly #open: Name[] = [];

  constructor(
    readonly schema: Schema,
    readonly optionalDepth: number,
    readonly scope: DecodingScope,
  ) {}

  value(declaration: Omit<Declaration, 'name'>): unknown {
    this.count += 1;
    const type = this.schema.type(declaration.type);
    if (isTextType(type)) return this.#simple(type.name, declaration.fixed ?? declaration.default);
    if (type.kind === 'any') return TEXTS.string;
    if (this.#open.length >= MAX_DEPTH || this.count > 100 * MAX_VALUES) return null;
    const isClosed = type.kind === 'array' && !this.#wants(type.item);
    this.#open.push(type.name);
    let value: unknown = isClosed ? [] : type.kind === 'array' ? this.value({ type: type.item }) : this.#complex(type);
    if (type.kind === 'array' && !isClosed)
      for (let level = 0; level < (type.dimensions ?? 1); level += 1) value = [value];
    this.#open.pop();
    return value;
  }

  #simple(name: Name, preset?: string): unknown {
    const type = this.schema.type(name);
    if (type.kind === 'simple' && kindOf(type.builtin) === 'QName')
      return preset?.startsWith('{') ? preset : localNameOf(this.#text(name));
    try {
      return textReader(name, this.schema)(preset ?? this.#text(name), this.scope);
    } catch {
      // The schema's own value is not of its type. Sending the sample will say so.
      return preset ?? this.#text(name);
    }
  }

  #text(name: Name): string {
    const type = this.schema.type(name);
    if (type.kind === 'list') return this.schema.type(type.item).kind === 'list' ? TEXTS.token : this.#text(type.item);
    if (type.kind === 'union') return this.#text(type.members[0] ?? 'xsd:string');
    if (type.kind !== 'simple') return TEXTS.string;
    const isNegative = (INTEGER_RANGES.get(type.builtin)?.[1] ?? 1n) < 1n;
    return type.values?.[0] ?? (isNegative ? '-1' : (SPECIAL_TEXTS[type.builtin] ?? TEXTS[kindOf(type.builtin)]));
  }

  #complex(declared: ComplexType): Record<string, unknown> {
    const family = declared.abstract ? this.schema.family(declared) : undefined;
    const derived = family?.members
      .map((name) => this.schema.type(name))
      .find((type) => type.kind === 'complex' && !type.abstract);
    const layout = this.schema.layout(derived?.kind === 'complex' ? derived : declared);
    const entries: [string, unknown][] = family && derived ? [[TYPE_KEY, family.label(derived.name)]] : [];
    for (const { key, attribute } of layout.attributes) {
      const isImplied = (attribute.fixed ?? attribute.default) !== undefined;
      if (attribute.use || isImplied || this.#open.length <= this.optionalDepth)
        entries.push([key, this.value(attribute)]);
    }
    if (layout.text !== undefined) entries.push([TEXT_KEY, this.#simple(layout.text)]);
    const order: Field[] = [];
    this.#pick(layout.model, order);
    const counts = layout.fields.map(() => 0);
    for (const { index } of order) counts[index] = (counts[index] ?? 0) + 1;
    for (const field of layout.fields) {
      const { element, key, max } = field;
      const values = Array.from({ length: counts[field.index] ?? 0 }, () => this.#element(field));
      if (values.length > 0) entries.push([key, max > 1 || !element ? values : values[0]]);
    }
    if (arrange(layout, counts, () => false) instanceof Misarrangement)
      entries.push([ORDER_KEY, order.map(({ key }) => key)]);
    return Object.fromEntries(entries);
  }

  #element({ element }: Field): unknown {
    if (!element) return '<any xmlns="urn:example"/>';
    return element.nillable && this.#isDeadEnd(element.type) ? null : this.value(element);
  }

  /** Adds the elements that the term gets, in their order. */
  #pick(term: Term, order: Field[]): void {
    const isWanted = (field: Field): boolean => field.element !== undefined && this.#wants(field.element.type);
    const rounds =
      Math.min(term.min, MAX_REPEATS) ||
      Number(term.kind === 'choice' ? term.fields.some(isWanted) : term.fields.every(isWanted));
    for (let round = 0; round < rounds && order.length < 10 * MAX_REPEATS; round += 1) {
      if (term.kind === 'field') order.push(term.field);
      else if (term.kind === 'sequence') for (const inner of term.terms) this.#pick(inner, order);
      else {
        const isSound = ({ fields }: Term): boolean =>
          fields.every(({ element }) => element && !this.#isDeadEnd(element.type));
        this.#pick(term.terms.find(isSound) ?? term.terms.find(isEmptiable) ?? (term.terms[0] as Term), order);
      }
    }
  }

  /** Whether to include an optional value of this type. */
  #wants(name: Name): boolean {
    return this.#open.length <= this.optionalDepth && !this.#isDeadEnd(name);
  }

  #isDeadEnd(name: Name): boolean {
    const type = this.schema.type(name);
    return this.#open.includes(name) || (type.kind === 'any' && type.missing !== undefined);
  }
}
