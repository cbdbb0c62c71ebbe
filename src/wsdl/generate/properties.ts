import { listOf } from '../../common/near-names.js';
import { fieldKeys } from '../codec/values/conversions.js';
import { ANY_KEY, type Field, ORDER_KEY, OTHER_ATTRIBUTES_KEY, TEXT_KEY, type Term } from '../schema/layout.js';
import {
  type ComplexType,
  type Declaration,
  type ElementParticle,
  type Name,
  SCHEMA_ELEMENT,
} from '../schema/model.js';
import type { Schema } from '../schema/schema.js';
import type { ConvertedTypes } from './converted.js';
import type { Direction } from './reach.js';
import { comment, propertyName, stringLiteral } from './syntax.js';
import { unionOf } from './values.js';

/** One member of an interface. */
export interface Property {
  readonly key: string;
  readonly type: string;
  readonly optional: boolean;
  readonly doc?: readonly (string | undefined)[];
}

/** The form that a client's values take. */
export interface TypeStyle {
  readonly isEncoded: boolean;
  readonly exact: boolean;
  readonly maps: boolean;
  readonly converted: ConvertedTypes;
}

/** What the properties need from the writer of their types. */
export interface TypeContext {
  readonly schema: Schema;
  readonly style: TypeStyle;
  reference(name: Name, direction: Direction): string;
  element(element: ElementParticle, direction: Direction, isFirst: boolean): string;
}

/** The keys of a complex type's values, inherited ones included. */
export function propertiesOf(type: ComplexType, direction: Direction, types: TypeContext): Property[] {
  const layout = types.schema.layout(type);
  const isInput = direction === 'input';
  const { exact, isEncoded, converted } = types.style;
  const ownType = (key: string): string | undefined => converted.find(() => fieldKeys(type, key, types.schema));
  const properties: Property[] = layout.attributes.map(({ key, attribute }) => ({
    key,
    type: ownType(key) ?? types.reference(attribute.type, direction),
    optional: isInput
      ? attribute.use !== 'required' || attribute.fixed !== undefined
      : !attribute.use && (exact || !hasPreset(attribute)),
    doc: [attribute.doc, presetNote(attribute)],
  }));
  const add = (key: string, input: string, output: string, doc?: string): void => {
    properties.push({ key, type: isInput ? input : output, optional: true, doc: [doc] });
  };
  if (layout.anyAttribute) add(OTHER_ATTRIBUTES_KEY, 'Readonly<Record<string, string>>', 'Record<string, string>');
  if (layout.text !== undefined)
    properties.push({
      key: TEXT_KEY,
      type: ownType(TEXT_KEY) ?? types.reference(layout.text, direction),
      optional: false,
    });
  if (layout.mixed) add(TEXT_KEY, 'string | readonly string[]', 'string[]');

  for (const field of layout.fields) {
    const { key, element, min, max } = field;
    if (!element) {
      add(ANY_KEY, 'XmlInput | XmlNode', exact ? 'string[]' : 'XmlNode[]', 'Elements that the schema leaves open.');
      continue;
    }
    const own = ownType(key);
    const typeOf = (particle: ElementParticle): string => {
      if (own !== undefined) return particle.nillable ? `${own} | null` : own;
      if (exact && particle.name === SCHEMA_ELEMENT) return 'string';
      return types.element(particle, direction, type.parts === true && field.index === 0);
    };
    // Each branch of a choice may declare the name in its own way.
    const value = unionOf(field.particles.flatMap((particle) => ('any' in particle ? [] : typeOf(particle))));
    const mayOmit = hasPreset(element) || (isEncoded && !type.parts && element.nillable === true);
    const optional = isInput ? min === 0 || mayOmit : min === 0 && max === 1;
    properties.push({
      key,
      type: (max > 1 ? arrayOf(value, direction) : value) + (isInput && optional ? inheritedBy(key) : ''),
      optional,
      doc: [element.doc, presetNote(element), choiceNote(field, layout.model)],
    });
  }
  if (layout.isOrdered)
    add(
      ORDER_KEY,
      'readonly string[]',
      'string[]',
      'The keys in the order of their elements, where it is not the usual one.',
    );
  return properties;
}

export function arrayOf(item: string, direction: Direction): string {
  return `${direction === 'input' ? 'readonly ' : ''}${item.includes(' ') ? `(${item})` : item}[]`;
}

export function propertyLines({ key, type, optional, doc = [] }: Property, indent: string): string[] {
  return [...comment(doc, indent), `${indent}${propertyName(key)}${optional ? '?' : ''}: ${type};`];
}

/** An object that leaves out a key such as `constructor` still inherits one, and the compiler knows it. */
function inheritedBy(key: string): string {
  return key in Object.prototype && !key.startsWith('__') ? ` | Object[${stringLiteral(key)}]` : '';
}

function hasPreset(declaration: Declaration): boolean {
  return (declaration.fixed ?? declaration.default) !== undefined;
}

function presetNote(declaration: Declaration): string | undefined {
  if (declaration.fixed !== undefined) return `Always ${JSON.stringify(declaration.fixed)}.`;
  return declaration.default === undefined ? undefined : `Default: ${JSON.stringify(declaration.default)}.`;
}

function choiceNote(field: Field, term: Term): string | undefined {
  if (term.kind === 'field' || term.max > 1) return undefined;
  const own = term.terms.filter(({ fields }) => fields.includes(field));
  const rivals =
    term.kind === 'choice' ? term.fields.filter((other) => !own.some(({ fields }) => fields.includes(other))) : [];
  if (rivals.length > 0) return `Not together with ${listOf(rivals.map(({ key }) => key))}.`;
  return own[0] && choiceNote(field, own[0]);
}
