import { suggest } from '../../common/near-names.js';
import { XmlNode } from '../../mapping/node.js';
import { raw } from '../../soap/body/markup.js';
import { isScalar } from '../../soap/body/scalar.js';
import { XmlValue } from '../../soap/body/value.js';
import type { OutElement } from '../../xml/write/element.js';
import { type Field, type Layout, ORDER_KEY, OTHER_ATTRIBUTES_KEY, TEXT_KEY, TYPE_KEY } from '../schema/layout.js';
import type { ComplexType } from '../schema/model.js';
import { arrange, Misarrangement, tooFew, tooMany } from './arrange.js';
import type { Encoder } from './encoder.js';
import { givenOrder } from './order.js';
import { type Fill, isRecord, kindOfValue, type Output } from './output.js';
import { attributeSetter, type SetAttributes, setOtherAttributes } from './write-attributes.js';

type Members = Readonly<Record<string, unknown>>;

const NONE: readonly unknown[] = [];

/** Writes objects of one complex type. */
export class ComplexWriter {
  readonly #type: ComplexType;
  readonly #layout: Layout;
  /** Every key that an object may have. The fields come first, each at its own index. */
  readonly #slots: ReadonlyMap<string, number>;
  readonly #appenders: readonly Fill[];
  readonly #setAttributes: SetAttributes;
  readonly #fillText: Fill | undefined;

  constructor(type: ComplexType, encoder: Encoder) {
    const { schema } = encoder;
    const layout = schema.layout(type);
    const keys = [...layout.fields, ...layout.attributes].map(({ key }) => key);
    if (layout.text !== undefined || layout.mixed) keys.push(TEXT_KEY);
    if (layout.anyAttribute) keys.push(OTHER_ATTRIBUTES_KEY);
    if (layout.isOrdered) keys.push(ORDER_KEY);
    this.#type = type;
    this.#layout = layout;
    this.#slots = new Map(keys.map((key, index) => [key, index]));
    this.#appenders = layout.fields.map(({ element }) => (element ? encoder.appender(element) : appendAny));
    this.#setAttributes = attributeSetter(layout.attributes, schema);
    this.#fillText = layout.text === undefined ? undefined : encoder.textFill(layout.text);
  }

  fill(element: OutElement, value: unknown, out: Output): void {
    const layout = this.#layout;
    const members = isRecord(value) ? value : this.#asText(value, out);
    const values: unknown[] = new Array(this.#slots.size);
    for (const key of Object.keys(members)) {
      const slot = this.#slots.get(key);
      if (slot !== undefined) values[slot] = members[key];
      else if (key !== TYPE_KEY && members[key] !== undefined) this.#refuseKey(key, out);
    }
    if (Object.getPrototypeOf(members) !== Object.prototype) this.#addInherited(members, values);
    if (layout.attributes.length > 0) this.#setAttributes(element, members, out);
    if (layout.anyAttribute) setOtherAttributes(element, members[OTHER_ATTRIBUTES_KEY], out);
    if (this.#fillText) {
      if (members === value) out.trail.push(TEXT_KEY);
      this.#fillText(element, members[TEXT_KEY] === undefined ? '' : members[TEXT_KEY], out);
      if (members === value) out.trail.pop();
    } else if (layout.isFlat && !layout.mixed) this.#appendFlat(element, values, out);
    else this.#appendArranged(element, values, members, out);
  }

  /** A class's getters are not among an instance's keys, and satisfy an interface all the same. */
  #addInherited(members: Members, values: unknown[]): void {
    for (const { key, index } of this.#layout.fields) {
      if (values[index] !== undefined || key in Object.prototype) continue;
      const value = members[key];
      if (typeof value !== 'function') values[index] = value;
    }
  }

  /** Where a type has text, the text alone may stand for it. */
  #asText(value: unknown, out: Output): Members {
    if (this.#fillText || (this.#layout.mixed && typeof value === 'string')) return { [TEXT_KEY]: value };
    return out.fail(`Expected an object, but got ${kindOfValue(value)}.`);
  }

  #refuseKey(key: string, out: Output): never {
    const hint = key === '@xsi:type' ? `Did you mean "${TYPE_KEY}"?` : suggest(key, [...this.#slots.keys()]);
    return out.fail(`The schema has no such key. ${hint}`, key);
  }

  #appendFlat(element: OutElement, values: readonly unknown[], out: Output): void {
    for (const field of this.#layout.fields) {
      const value = values[field.index];
      if (value === undefined && field.min === 0) continue;
      const count = this.#count(field, value);
      if (count > field.max) refuse(tooMany(field), out);
      if (count === 0 && field.min > 0 && this.#mayOmit(field, out)) this.#append(element, field, undefined, 0, out);
      else if (count < field.min) refuse(tooFew(field, field.min), out);
      for (let index = 0; index < count; index += 1) this.#append(element, field, value, index, out);
    }
  }

  #appendArranged(element: OutElement, values: readonly unknown[], members: Members, out: Output): void {
    const counts = this.#layout.fields.map((field) => this.#count(field, values[field.index]));
    const texts = members[TEXT_KEY] === undefined ? NONE : [members[TEXT_KEY]].flat();
    let order = givenOrder(members[ORDER_KEY], this.#layout, counts, texts.length, out);
    if (order === undefined) {
      const arranged = arrange(this.#layout, counts, (field) => this.#mayOmit(field, out));
      order = [
        ...texts.map(() => undefined),
        ...(arranged instanceof Misarrangement ? refuse(arranged, out) : arranged),
      ];
    }
    const written = new Map<Field | undefined, number>();
    for (const field of order) {
      const index = written.get(field) ?? 0;
      written.set(field, index + 1);
      const text = texts[index];
      if (field)
        this.#append(element, field, index < (counts[field.index] ?? 0) ? values[field.index] : undefined, index, out);
      else if (isScalar(text) || text instanceof XmlValue) out.writer.fill(element, { [TEXT_KEY]: text });
      else out.fail(`Expected a string, but got ${kindOfValue(text)}.`, TEXT_KEY);
    }
  }

  #count(field: Field, value: unknown): number {
    if (value === undefined) return 0;
    return this.#isMany(field, value) ? value.length : 1;
  }

  #isMany(field: Field, value: unknown): value is readonly unknown[] {
    return Array.isArray(value) && (field.max > 1 || !field.element);
  }

  #mayOmit({ element }: Field, out: Output): boolean {
    if (!element) return false;
    return (
      (element.fixed ?? element.default) !== undefined ||
      (out.encoded && !this.#type.parts && element.nillable === true)
    );
  }

  #append(element: OutElement, field: Field, value: unknown, index: number, out: Output): void {
    const append = this.#appenders[field.index] as Fill;
    out.trail.push(field.key);
    if (this.#isMany(field, value)) {
      out.trail.push(index);
      if (value[index] === undefined) out.fail('An array cannot hold undefined. Filter it out.');
      append(element, value[index], out);
      out.trail.pop();
    } else append(element, value, out);
    out.trail.pop();
  }
}

function refuse({ problem, field }: Misarrangement, out: Output): never {
  return out.fail(problem, field?.key);
}

/** Only elements can match a wildcard, so a string is XML here. */
function appendAny(parent: OutElement, value: unknown, out: Output): void {
  if (value instanceof XmlNode) raw(value.toString()).fill(parent, out.writer);
  else if (typeof value === 'string' && /^\s*<.*>\s*$/s.test(value)) raw(value).fill(parent, out.writer);
  else if (isRecord(value) || value instanceof XmlValue || typeof value === 'function') out.writer.fill(parent, value);
  else out.fail(`Expected elements, as an object, a node or XML, but got ${kindOfValue(value)}.`);
}
