import { localNameOf, prefixOf } from '../../xml/values/names.js';
import { ANY_TYPE, type ArrayType, type ComplexType, type Name, type SchemaType, type SimpleType } from './model.js';

/** How the values of a built-in type are held in JavaScript. */
export type ValueKind =
  | 'string'
  | 'token'
  | 'boolean'
  | 'int'
  | 'bigint'
  | 'double'
  | 'decimal'
  | 'dateTime'
  | 'date'
  | 'time'
  | 'duration'
  | 'base64'
  | 'hex'
  | 'QName'
  | 'anySimple';

type Range = readonly [min: bigint | undefined, max: bigint | undefined];

const signed = (bits: bigint): Range => [-(2n ** (bits - 1n)), 2n ** (bits - 1n) - 1n];
const unsigned = (bits: bigint): Range => [0n, 2n ** bits - 1n];

export const INTEGER_RANGES: ReadonlyMap<string, Range> = new Map<string, Range>([
  ['byte', signed(8n)],
  ['short', signed(16n)],
  ['int', signed(32n)],
  ['long', signed(64n)],
  ['unsignedByte', unsigned(8n)],
  ['unsignedShort', unsigned(16n)],
  ['unsignedInt', unsigned(32n)],
  ['unsignedLong', unsigned(64n)],
  ['integer', [undefined, undefined]],
  ['positiveInteger', [1n, undefined]],
  ['nonNegativeInteger', [0n, undefined]],
  ['negativeInteger', [undefined, -1n]],
  ['nonPositiveInteger', [undefined, 0n]],
]);

const NAMES_BY_KIND: Readonly<Record<ValueKind, string>> = {
  string: 'string normalizedString',
  token:
    'token language Name NCName NMTOKEN ID IDREF ENTITY NOTATION anyURI uriReference gYear gYearMonth gMonth gMonthDay gDay',
  boolean: 'boolean',
  int: 'byte short int unsignedByte unsignedShort unsignedInt',
  bigint: 'long unsignedLong integer positiveInteger nonNegativeInteger negativeInteger nonPositiveInteger',
  double: 'double float',
  decimal: 'decimal',
  dateTime: 'dateTime dateTimeStamp timeInstant',
  date: 'date',
  time: 'time',
  duration: 'duration dayTimeDuration yearMonthDuration timeDuration',
  base64: 'base64Binary base64',
  hex: 'hexBinary',
  QName: 'QName',
  anySimple: 'anySimpleType anyAtomicType',
};

const KINDS = new Map(
  Object.entries(NAMES_BY_KIND).flatMap(([kind, names]) => names.split(' ').map((name) => [name, kind as ValueKind])),
);

export function kindOf(builtin: string): ValueKind {
  return KINDS.get(builtin) ?? 'string';
}

/** Whether an exact output holds the type's values as numbers or booleans, and never as their text. */
export function isNativeInExact({ builtin, patterned }: SimpleType): boolean {
  return !patterned && (kindOf(builtin) === 'int' || kindOf(builtin) === 'boolean');
}

export const ENCODED_ARRAY: ArrayType = { kind: 'array', name: 'soapenc:Array', item: ANY_TYPE };

/** The content of `anyType`, as a complex type. */
export const OPEN_TYPE: ComplexType = {
  kind: 'complex',
  name: `${ANY_TYPE}/`,
  mixed: true,
  content: { any: true, min: 0, max: 'unbounded' },
  anyAttribute: true,
};

/** Takes the name of an array that no schema defines, such as `xsd:int[][,]`, apart into its item and its brackets. */
export function splitRanks(name: string): [item: string, ranks: string] {
  const [, item = name, ranks = ''] = /^([^[]*)((?:\[,{0,31}\]){1,32})$/.exec(name) ?? [];
  return [item, ranks];
}

/** The array that such a name stands for. The last brackets are its own, and the others belong to its items. */
export function announcedArray(name: Name): SchemaType | undefined {
  if (!name.endsWith(']') || splitRanks(name)[1] === '') return undefined;
  const start = name.lastIndexOf('[');
  return { kind: 'array', name, item: name.slice(0, start), dimensions: name.length - start - 1 };
}

/** A type of XML Schema itself, or of SOAP encoding, which has a twin for each of them. */
export function builtinType(name: Name): SchemaType | undefined {
  const prefix = prefixOf(name);
  if (prefix !== 'xsd' && prefix !== 'soapenc') return undefined;
  const localName = localNameOf(name);
  if (KINDS.has(localName)) return { kind: 'simple', name, builtin: localName };
  if (/^(?:NMTOKENS|IDREFS|ENTITIES)$/.test(localName)) return { kind: 'list', name, item: 'xsd:token' };
  if (name === ENCODED_ARRAY.name) return ENCODED_ARRAY;
  return /^(?:anyType|ur-type|Struct)$/.test(localName) ? { kind: 'any', name } : undefined;
}
