import { suggest } from '../../../common/near-names.js';
import type { OutElement } from '../../../xml/write/element.js';
import {
  BARE_KEY,
  ID_KEY,
  type Layout,
  NIL_KEY,
  ORDER_KEY,
  OTHER_ATTRIBUTES_KEY,
  TEXT_KEY,
  TYPE_KEY,
  UNCHECKED_KEY,
  UNKNOWN_KEY,
} from '../../schema/layout.js';
import type { ComplexType } from '../../schema/model.js';
import { attributeSetter, type SetAttributes, setOtherAttributes } from './attributes.js';
import { ChildrenWriter } from './children.js';
import type { Encoder } from './encoder.js';
import { type Fill, isRecord, kindOfValue, type Members, type Output } from './output.js';

/** The keys that any object may have. */
const COMMON_KEYS = new Set([
  TYPE_KEY,
  ID_KEY,
  NIL_KEY,
  OTHER_ATTRIBUTES_KEY,
  UNCHECKED_KEY,
  UNKNOWN_KEY,
  ORDER_KEY,
  BARE_KEY,
]);

/** Writes objects of one complex type. */
export class ComplexWriter {
  readonly #layout: Layout;
  /** The keys that the type declares. The fields come first, each at its own index. */
  readonly #slots: ReadonlyMap<string, number>;
  readonly #children: ChildrenWriter;
  readonly #setAttributes: SetAttributes;
  readonly #fillText: Fill | undefined;

  constructor(type: ComplexType, encoder: Encoder) {
    const layout = encoder.schema.layout(type);
    const keys = [...layout.fields, ...layout.attributes].map(({ key }) => key);
    if (layout.text !== undefined || layout.mixed) keys.push(TEXT_KEY);
    if (layout.anyAttribute) keys.push(OTHER_ATTRIBUTES_KEY);
    this.#layout = layout;
    this.#slots = new Map(keys.map((key, index) => [key, index]));
    this.#children = new ChildrenWriter(type, encoder);
    this.#setAttributes = attributeSetter(type, encoder.schema, encoder.style);
    this.#fillText =
      layout.text === undefined
        ? undefined
        : encoder.textFill({ type: layout.text }, encoder.style.conversions.ofField(type, TEXT_KEY));
  }

  fill(element: OutElement, value: unknown, out: Output): void {
    const layout = this.#layout;
    const members = isRecord(value) ? value : this.#asText(value, out);
    const values: unknown[] = new Array(this.#slots.size);
    let isPlain = true;
    for (const key of Object.keys(members)) {
      const slot = this.#slots.get(key);
      if (slot !== undefined) values[slot] = members[key];
      else if (COMMON_KEYS.has(key)) isPlain &&= key === TYPE_KEY;
      else if (members[key] !== undefined) this.#refuseKey(key, out);
    }
    if (Object.getPrototypeOf(members) !== Object.prototype) this.#addInherited(members, values);
    if (layout.attributes.length > 0) this.#setAttributes(element, members, out);
    if (layout.anyAttribute || !isPlain) setOtherAttributes(element, members[OTHER_ATTRIBUTES_KEY], out);
    if (!isPlain && members[NIL_KEY] === true) this.#setNil(element, members, values, out);
    else if (this.#fillText) {
      if (members[UNKNOWN_KEY] !== undefined) out.fail('The schema has text here, and no elements.', UNKNOWN_KEY);
      if (members === value) out.trail.push(TEXT_KEY);
      this.#fillText(element, members[TEXT_KEY] === undefined ? '' : members[TEXT_KEY], out);
      if (members === value) out.trail.pop();
    } else if (isPlain && layout.isFlat && !layout.mixed) this.#children.appendFlat(element, values, out);
    else this.#children.appendArranged(element, values, members, out);
  }

  #setNil(element: OutElement, members: Members, values: readonly unknown[], out: Output): void {
    const content =
      this.#layout.fields.find(({ index }) => values[index] !== undefined)?.key ??
      [TEXT_KEY, UNKNOWN_KEY].find((key) => members[key] !== undefined);
    if (content !== undefined) out.fail(`A nil element has no content. Leave out this, or ${NIL_KEY}.`, content);
    out.setNil(element);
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
    if (key === '@xsi:type') out.fail(`The schema has no such key. Did you mean "${TYPE_KEY}"?`, key);
    const wayPast = `To send it all the same, put it under ${key.startsWith('@') ? OTHER_ATTRIBUTES_KEY : UNKNOWN_KEY}.`;
    const hint = suggest(key, [...this.#slots.keys()]);
    return out.fail(`The schema has no such key. ${hint.endsWith('?') ? hint : `${hint} ${wayPast}`.trim()}`, key);
  }
}
