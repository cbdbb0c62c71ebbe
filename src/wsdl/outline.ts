import { localNameOf } from '../xml/values/names.js';
import { TEXT_KEY } from './schema/layout.js';
import { type Declaration, isAnonymous, type Name } from './schema/model.js';
import type { Schema } from './schema/schema.js';

/** A value's shape, for people to read. */
export interface Outline {
  /** The key, as `invoke` takes and gives it. */
  readonly name: string;
  readonly type: string;
  readonly optional?: true | undefined;
  readonly repeated?: true | undefined;
  readonly nillable?: true | undefined;
  readonly values?: readonly string[] | undefined;
  readonly default?: string | undefined;
  /** What `$type` may name. */
  readonly subtypes?: readonly string[] | undefined;
  readonly doc?: string | undefined;
  /** Left out where the same type has been spelled out before. */
  readonly members?: readonly Outline[] | undefined;
}

/** `seen` holds the types that have been spelled out. */
export function outlineOf(
  name: string,
  declaration: Omit<Declaration, 'name'>,
  schema: Schema,
  seen = new Set<Name>(),
): Outline {
  let type = schema.type(declaration.type);
  let brackets = '';
  for (; (type.kind === 'array' || type.kind === 'list') && brackets.length < 32; type = schema.type(type.item)) {
    brackets += '[]'.repeat(type.kind === 'array' ? (type.dimensions ?? 1) : 1);
  }
  const common = { name, default: declaration.fixed ?? declaration.default, doc: declaration.doc ?? type.doc };
  if (type.kind === 'simple') return { ...common, type: type.builtin + brackets, values: type.values };
  if (type.kind === 'any')
    return { ...common, type: (type.missing ? `undefined ${type.missing}` : 'anyType') + brackets };
  const typeName =
    (isAnonymous(type.name) ? (type.kind === 'union' ? 'union' : 'object') : localNameOf(type.name)) + brackets;
  if (type.kind !== 'complex') return { ...common, type: typeName };

  const family = schema.family(type);
  const subtypes =
    family.members.length > 1 ? family.members.slice(1).map((member) => family.label(member)) : undefined;
  if (seen.has(type.name)) return { ...common, type: typeName, subtypes };
  seen.add(type.name);
  const { attributes, text, mixed, fields } = schema.layout(type);
  const members: Outline[] = [
    ...attributes.map(({ key, attribute }) => ({
      ...outlineOf(key, attribute, schema, seen),
      optional: !attribute.use || undefined,
    })),
    ...(text === undefined ? [] : [outlineOf(TEXT_KEY, { type: text }, schema, seen)]),
    ...(mixed ? [{ name: TEXT_KEY, type: 'string', optional: true, repeated: true } as const] : []),
    ...fields.map(({ key, element, min, max }) => ({
      ...(element ? outlineOf(key, element, schema, seen) : { name: key, type: 'any element' }),
      optional: min === 0 || undefined,
      repeated: max > 1 || undefined,
      nillable: element?.nillable,
    })),
  ];
  return { ...common, type: typeName, subtypes, members };
}
