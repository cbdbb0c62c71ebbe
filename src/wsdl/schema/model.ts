// What the codec and the generator know of an XML Schema. It is plain data, because generated clients embed it: a
// change that an older description would not survive needs a new format number in ../stored.ts.

/** `prefix:localName`, or the bare name in no namespace. An anonymous type is named by its place: `tns:Order/Line`. */
export type Name = string;

/** An absent `min` or `max` is 1. */
export interface Occurs {
  readonly min?: number | undefined;
  readonly max?: number | 'unbounded' | undefined;
}

/** What elements and attributes share. */
export interface Declaration {
  readonly name: Name;
  readonly type: Name;
  readonly default?: string | undefined;
  readonly fixed?: string | undefined;
  readonly doc?: string | undefined;
}

export interface ElementParticle extends Declaration, Occurs {
  readonly nillable?: true | undefined;
  /** It may not appear, and nothing substitutes for it. */
  readonly abstract?: true | undefined;
  /** The key in values, for a message part whose element has another name. */
  readonly key?: string | undefined;
}

/** An `all` group is kept as a sequence, and a substitution group as a choice. */
export interface GroupParticle extends Occurs {
  readonly group: 'sequence' | 'choice';
  readonly of: readonly Particle[];
}

export interface AnyParticle extends Occurs {
  readonly any: true;
  /** The namespaces that it allows, with `''` for none. Absent for any. */
  readonly namespaces?: readonly string[] | undefined;
  /** For `##other`: it allows any namespace but this one and none. */
  readonly other?: string | undefined;
}

export type Particle = ElementParticle | GroupParticle | AnyParticle;

export interface Attribute extends Declaration {
  readonly use?: 'required' | 'prohibited' | undefined;
}

interface TypeBase {
  readonly name: Name;
  readonly doc?: string | undefined;
}

type Limit = 'length' | `${'min' | 'max'}${'Length' | 'Inclusive' | 'Exclusive'}` | `${'total' | 'fraction'}Digits`;

/** As the schema spells them. A value must match every pattern. */
export type Facets = { readonly [Name in Limit]?: string } & { readonly patterns?: readonly string[] };

interface TextBase extends TypeBase {
  /** For samples. Like `doc`, they are left out of generated clients. */
  readonly facets?: Facets | undefined;
  /** It has a pattern, so the spelling of a value matters. */
  readonly patterned?: true | undefined;
}

export interface SimpleType extends TextBase {
  readonly kind: 'simple';
  /** The local name of the built-in type that it comes from. */
  readonly builtin: string;
  readonly values?: readonly string[] | undefined;
}

export interface ListType extends TextBase {
  readonly kind: 'list';
  readonly item: Name;
}

export interface UnionType extends TextBase {
  readonly kind: 'union';
  readonly members: readonly Name[];
}

/** Holds only what the type itself declares. What it inherits is added by its layout. */
export interface ComplexType extends TypeBase {
  readonly kind: 'complex';
  readonly base?: Name | undefined;
  /** Its content replaces that of the base, instead of following it. */
  readonly restricts?: true | undefined;
  readonly abstract?: true | undefined;
  readonly mixed?: true | undefined;
  /** The type of its text, for simple content. */
  readonly text?: Name | undefined;
  readonly content?: Particle | undefined;
  readonly attributes?: readonly Attribute[] | undefined;
  readonly anyAttribute?: true | undefined;
  /** It declares no elements, and its schema would leave them unqualified. */
  readonly unqualified?: true | undefined;
  /** It stands for a message, and its elements for the parts. */
  readonly parts?: true | undefined;
}

/** A SOAP-ENC array. */
export interface ArrayType extends TypeBase {
  readonly kind: 'array';
  readonly item: Name;
  readonly itemName?: Name | undefined;
  /** Absent for one. */
  readonly dimensions?: number | undefined;
}

/** Of an array, as in .NET. */
export const MAX_DIMENSIONS = 32;

export interface AnyType extends TypeBase {
  readonly kind: 'any';
  /** The definition that the WSDL lacks, if that is why nothing is known of the type. */
  readonly missing?: string | undefined;
}

export type TextType = SimpleType | ListType | UnionType;
export type SchemaType = TextType | ComplexType | ArrayType | AnyType;

export const ANY_TYPE: Name = 'xsd:anyType';
/** The element in which a .NET DataSet describes itself. */
export const SCHEMA_ELEMENT: Name = 'xsd:schema';
export const QNAME_TYPE: Name = 'xsd:QName';

export function isTextType(type: SchemaType): type is TextType {
  return type.kind === 'simple' || type.kind === 'list' || type.kind === 'union';
}

export function allowsNamespace({ namespaces, other }: AnyParticle, namespace: string): boolean {
  return other === undefined ? (namespaces?.includes(namespace) ?? true) : namespace !== other && namespace !== '';
}

export function isAnonymous(name: Name): boolean {
  return name.includes('/') || name.endsWith(']');
}

export function minOf({ min = 1 }: Occurs): number {
  return min;
}

export function maxOf({ max = 1 }: Occurs): number {
  return max === 'unbounded' ? Number.POSITIVE_INFINITY : max;
}
