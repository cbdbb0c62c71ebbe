import { isScalar, scalarText } from '../../soap/body/scalar.js';
import { isPrefix } from '../../xml/values/names.js';
import { XMLNS_NS } from '../../xml/values/namespaces.js';
import type { OutElement } from '../../xml/write/element.js';
import { type AttributeField, OTHER_ATTRIBUTES_KEY } from '../schema/layout.js';
import type { Schema } from '../schema/schema.js';
import { ILLEGAL_NAME, isRecord, kindOfValue, type Output } from './output.js';
import { fixedTo, spellerFor, writePreset, writeText } from './write-text.js';

export type SetAttributes = (element: OutElement, members: Readonly<Record<string, unknown>>, out: Output) => void;

export function attributeSetter(fields: readonly AttributeField[], schema: Schema): SetAttributes {
  const attributes = fields.map((field) => ({
    field,
    speller: fixedTo(field.attribute, spellerFor(field.attribute.type, schema), schema),
    isLegal: isPrefix(field.localName) && field.localName !== 'xmlns',
  }));
  return (element, members, out) => {
    for (const { field, speller, isLegal } of attributes) {
      const value = members[field.key];
      if (value === undefined && field.attribute.use !== 'required') continue;
      out.trail.push(field.key);
      if (!isLegal) out.fail(ILLEGAL_NAME);
      const { fixed } = field.attribute;
      const text =
        value === undefined
          ? fixed && writePreset(field.attribute, fixed, schema, out)
          : writeText(speller, value, out);
      element.set(out.qualify(field), text ?? out.fail('This attribute is required.'));
      out.trail.pop();
    }
  };
}

/** Sets those that only `anyAttribute` allows. */
export function setOtherAttributes(element: OutElement, attributes: unknown, out: Output): void {
  if (attributes === undefined) return;
  out.trail.push(OTHER_ATTRIBUTES_KEY);
  if (!isRecord(attributes)) out.fail(`Expected an object, but got ${kindOfValue(attributes)}.`);
  for (const [key, value] of Object.entries(attributes)) {
    if (value === undefined) continue;
    const [, namespace = '', localName = ''] = /^(?:\{([^}]*)\})?(.*)$/s.exec(scalarText(key, out.writer)) ?? [];
    if (!isPrefix(localName) || localName === 'xmlns' || namespace === XMLNS_NS || !isScalar(value)) {
      out.fail('Expected a simple value, under a name such as "id" or "{urn:example}id".', key);
    }
    element.set(out.qualify({ namespace, localName }), scalarText(value, out.writer));
  }
  out.trail.pop();
}
