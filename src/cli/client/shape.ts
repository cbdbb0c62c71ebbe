import type { MessageModel } from '../../wsdl/port.js';
import { kindOf, type ValueKind } from '../../wsdl/schema/builtins.js';
import { TEXT_KEY } from '../../wsdl/schema/layout.js';
import type { Name, SchemaType } from '../../wsdl/schema/model.js';
import type { Schema } from '../../wsdl/schema/schema.js';

/** A key, or a position in a list. */
export type Step = string | number;

/** What stands at a path: a kind of value, if the schema settles on one, or else a key that it does not have. */
export interface Place {
  readonly kind?: ValueKind | undefined;
  readonly stranger?: { readonly key: string; readonly known: readonly string[] } | undefined;
}

export type Shape = (path: readonly Step[]) => Place;

/** The shape of a value that may be any of these messages, with any subtype at each step. */
export function shapeOf(messages: readonly MessageModel[], schema: Schema): Shape {
  const roots = messages.map(({ element, body = '' }) => schema.type(element?.type ?? body));
  return (path) => {
    let types = roots;
    for (const step of path) {
      if (typeof step === 'number') {
        types = types.map((type) => (type.kind === 'array' || type.kind === 'list' ? schema.type(type.item) : type));
        continue;
      }
      // What `$type`, `$any` and their like may hold is for the codec to say.
      if (step.startsWith('$') || types.some(({ kind }) => kind === 'any')) return {};
      const members = types.flatMap((type) => membersOf(type, schema));
      types = [...new Set(members.flatMap(([key, name]) => (key === step ? [schema.type(name)] : [])))];
      if (types.length === 0) return { stranger: { key: step, known: [...new Set(members.map(([key]) => key))] } };
    }
    const [kind, other] = new Set(types.map((type) => kindOfType(type, schema)));
    return other === undefined ? { kind } : {};
  };
}

function membersOf(type: SchemaType, schema: Schema): (readonly [key: string, type: Name])[] {
  if (type.kind !== 'complex') return [];
  return schema.family(type).members.flatMap((name) => {
    const member = schema.type(name);
    if (member.kind !== 'complex') return [];
    const { fields, attributes, text, mixed } = schema.layout(member);
    return [
      ...fields.flatMap(({ key, element }) => (element ? [[key, element.type] as const] : [])),
      ...attributes.map(({ key, attribute }) => [key, attribute.type] as const),
      ...(text !== undefined || mixed ? [[TEXT_KEY, text ?? 'xsd:string'] as const] : []),
    ];
  });
}

function kindOfType(type: SchemaType, schema: Schema): ValueKind | undefined {
  const text = type.kind === 'complex' ? schema.type(schema.layout(type).text ?? type.name) : type;
  if (text.kind === 'simple') return kindOf(text.builtin);
  if (text.kind !== 'union') return undefined;
  // A union is mostly a number or date, or else a listed word such as the empty one.
  const open = text.members.map((name) => schema.type(name)).filter((one) => one.kind !== 'simple' || !one.values);
  const [only] = open;
  return open.length === 1 && only?.kind === 'simple' ? kindOf(only.builtin) : undefined;
}
