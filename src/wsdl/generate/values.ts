// The TypeScript types of what a schema does not name: simple values, and the keys that the codec adds.
import { isNativeInExact, kindOf, type ValueKind } from '../schema/builtins.js';
import type { SimpleType } from '../schema/model.js';
import type { Direction } from './reach.js';

const VALUE_TYPES: Readonly<Partial<Record<ValueKind, readonly [input: string, output: string]>>> = {
  boolean: ['boolean', 'boolean'],
  int: ['number', 'number'],
  double: ['number', 'number'],
  bigint: ['bigint | number | string', 'bigint'],
  decimal: ['string | number', 'string'],
  dateTime: ['Date | string', 'Date'],
  date: ['string | Date', 'string'],
  time: ['string | Date', 'string'],
  base64: ['Uint8Array | Attachment', 'Uint8Array'],
  hex: ['Uint8Array', 'Uint8Array'],
  anySimple: ['string | number | boolean', 'string'],
};

/** With `{}` among its members, a union takes the `unknown` that a reply gives, and still types a builder callback. */
export const ANY_INPUT = 'XmlInput | {}';

export function valueType(type: SimpleType, direction: Direction, exact: boolean): string {
  const kind = kindOf(type.builtin);
  const [input, output] = VALUE_TYPES[kind] ?? ['string', 'string'];
  if (!exact || isNativeInExact(type)) return direction === 'input' ? input : output;
  const plain =
    kind === 'double' && !type.patterned ? 'number | string' : kind === 'anySimple' ? 'string | $Typed' : 'string';
  return direction === 'input' ? unionOf([input, plain].flatMap((union) => union.split(' | '))) : plain;
}

export function unionOf(members: readonly string[]): string {
  return [...new Set(members)].join(' | ');
}

const UNKNOWN_DOC = '  /** Elements that the schema does not know. */';

const EXTRAS = [
  '/** What any object of a reply may also have. */',
  'export interface $Extras {',
  UNKNOWN_DOC,
  '  $unknown?: XmlNode[];',
  '}',
];

const EXACT_EXTRAS = [
  ...EXTRAS.slice(0, 3),
  '  $unknown?: string[];',
  '  /** Attributes that the schema does not name. */',
  '  $attributes?: Record<string, string>;',
  '  /** The keys in the order of their elements, where it is not the usual one. */',
  '  $order?: string[];',
  '  $type?: string;',
  '  /** Its elements are not those that the schema requires. */',
  '  $unchecked?: true;',
  '  /** The name by which a `$ref` refers to it. */',
  '  $id?: string;',
  '  $ref?: undefined;',
  '  $nil?: undefined;',
  '}',
];

const HELPERS: Readonly<Record<string, readonly string[]>> = {
  '$Ref<': [
    '/** Stands for the object that has this `$id`. */',
    "export type $Ref<Value> = { $ref: string } & { [Key in Exclude<keyof Value, '$ref'>]?: undefined };",
  ],
  '$Nil<': [
    '/** A nil element that has attributes or a type of its own. */',
    "export type $Nil<Value> = { $nil: true } & { [Key in Exclude<keyof Value, '$nil'>]?: Value[Key] };",
  ],
  $Typed: [
    '/** A value whose element names its type. */',
    "export type $Typed = { $type?: string; '#text': unknown; $attributes?: Record<string, string> };",
  ],
};

/** The declarations of the `$` types that the code uses. No name from a WSDL has that sign. */
export function helpersFor(code: readonly string[], exact: boolean): string[] {
  return Object.entries({ $Extras: exact ? EXACT_EXTRAS : EXTRAS, ...HELPERS })
    .filter(([name]) => code.some((block) => block.includes(name)))
    .map(([, lines]) => lines.join('\n'));
}
