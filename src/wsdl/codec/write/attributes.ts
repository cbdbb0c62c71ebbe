import { isScalar, scalarText } from '../../../soap/body/scalar.js';
import { OMITTED } from '../../../soap/body/value.js';
import { versionOf } from '../../../soap/versions.js';
import { isPrefix } from '../../../xml/values/names.js';
import type { OutElement } from '../../../xml/write/element.js';
import { OTHER_ATTRIBUTES_KEY, UNCHECKED_KEY } from '../../schema/layout.js';
import type { ComplexType } from '../../schema/model.js';
import type { Schema } from '../../schema/schema.js';
import { splitExpanded } from '../values/forms.js';
import type { Style } from '../values/style.js';
import { ILLEGAL_NAME, isRecord, kindOfValue, type Members, type Output } from './output.js';
import { spellerOf, writePreset, writeText } from './text.js';

export type SetAttributes = (element: OutElement, members: Members, out: Output) => void;

export function attributeSetter(type: ComplexType, schema: Schema, style: Style): SetAttributes {
  const attributes = schema.layout(type).attributes.map((field) => ({
    field,
    speller: spellerOf(field.attribute, schema, style, style.conversions.ofField(type, field.key)),
    isLegal: isPrefix(field.localName) && field.localName !== 'xmlns',
    version: versionOf(field.namespace),
  }));
  return (element, members, out: Output) => {
    for (const { field, speller, isLegal, version } of attributes) {
      const value = members[field.key];
      if (value === undefined && (field.attribute.use !== 'required' || members[UNCHECKED_KEY] === true)) continue;
      if (value === OMITTED || (version && out.supplied.includes(field.localName))) continue;
      out.trail.push(field.key);
      if (!isLegal) out.fail(ILLEGAL_NAME);
      const { fixed } = field.attribute;
      const text =
        value === undefined
          ? fixed && writePreset(field.attribute, fixed, schema, out)
          : writeText(speller, value, out);
      if (text === undefined) out.fail('This attribute is required.');
      // SOAP 1.1 spells its mustUnderstand only with digits.
      element.set(out.qualify(field), version === '1.1' && typeof value === 'boolean' ? String(Number(value)) : text);
      out.trail.pop();
    }
  };
}

/** Sets those that the schema does not declare. */
export function setOtherAttributes(element: OutElement, attributes: unknown, out: Output): void {
  if (attributes === undefined) return;
  out.trail.push(OTHER_ATTRIBUTES_KEY);
  if (!isRecord(attributes)) out.fail(`Expected an object, but got ${kindOfValue(attributes)}.`);
  for (const [key, value] of Object.entries(attributes)) {
    if (value === undefined) continue;
    const { namespace = '', localName } = splitExpanded(key);
    if (!isPrefix(localName) || localName === 'xmlns' || !isScalar(value)) {
      out.fail('Expected a simple value, under a name such as "id" or "{urn:example}id".', key);
    }
    element.set(out.qualify({ namespace, localName }), scalarText(value, out.writer));
  }
  out.trail.pop();
}
