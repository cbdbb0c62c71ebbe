import { localNameOf } from '../../xml/values/names.js';
import { kindOf, type ValueKind } from '../schema/builtins.js';
import {
  ANY_TYPE,
  type ComplexType,
  isAnonymous,
  type Name,
  type SchemaType,
  type SimpleType,
} from '../schema/model.js';
import type { Schema } from '../schema/schema.js';
import { arrayOf, type Property, propertiesOf, propertyLines } from './properties.js';
import type { Direction } from './reach.js';
import { comment, type Identifiers, pascalCase, stringLiteral, unionDeclaration } from './syntax.js';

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

/** Writes TypeScript types for a schema's, each when it is first referred to. */
export class TypeWriter {
  readonly #names = new Map<string, string>();
  readonly #pending: (() => string[])[] = [];

  /** `returned` holds the types that replies use, whose input forms therefore need another name. */
  constructor(
    readonly schema: Schema,
    readonly identifiers: Identifiers,
    readonly returned: ReadonlySet<Name>,
    readonly isEncoded: boolean,
  ) {}

  /** The declarations of all that has been referred to, and of all that they refer to. */
  declarations(): string[] {
    const blocks: string[] = [];
    for (const write of this.#pending) blocks.push(write().join('\n'));
    return blocks;
  }

  /** The TypeScript type of a value. */
  reference(name: Name, direction: Direction): string {
    const type = this.schema.type(name);
    const isInput = direction === 'input';
    if (type.kind === 'any') return isInput ? 'XmlInput' : 'unknown';
    if (type.kind === 'union') return isInput ? 'string | number | bigint | boolean | Date' : 'string';
    if (type.kind === 'simple') return this.#simple(type, isInput);
    if (type.kind === 'list') {
      const item = this.schema.type(type.item).kind === 'list' ? 'string' : this.reference(type.item, direction);
      return arrayOf(item, direction);
    }
    if (type.kind === 'complex') return this.#polymorphic(type, direction);
    const items = (): string => {
      let written = this.reference(type.item, direction);
      for (let level = 0; level < (type.dimensions ?? 1); level += 1) written = arrayOf(written, direction);
      return written;
    };
    // Only an array of arrays can contain itself, and so need a name.
    if (type.item === ANY_TYPE || this.schema.type(type.item).kind !== 'array') return items();
    return this.#declare(direction, type, this.#nameOf(type, direction), (identifier) => [
      `export type ${identifier} = ${items()};`,
    ]);
  }

  /** Whether `{}` is a value of the type. */
  mayBeEmpty(name: Name): boolean {
    const type = this.schema.type(name);
    if (type.kind !== 'complex' || type.abstract) return false;
    return propertiesOf(type, 'input', this).every(({ optional }) => optional);
  }

  #simple(type: SimpleType, isInput: boolean): string {
    const kind = kindOf(type.builtin);
    const { values } = type;
    if (!values || (kind !== 'string' && kind !== 'token')) return VALUE_TYPES[kind]?.[isInput ? 0 : 1] ?? 'string';
    const members = values.map(stringLiteral);
    if (isAnonymous(type.name) && members.join(' | ').length < 60) return members.join(' | ');
    return this.#declare('enum', type, this.#nameOf(type), (identifier) => unionDeclaration(identifier, members));
  }

  /** A type with derived ones is a union of them all, which `$type` tells apart. */
  #polymorphic(type: ComplexType, direction: Direction): string {
    const family = this.schema.family(type);
    if (family.members.length === 1) return this.#interface(type, direction);
    return this.#declare(`any ${direction}`, type, `Any${this.#nameOf(type, direction)}`, (identifier) => {
      const members = family.members.flatMap((name) => {
        const member = this.schema.type(name);
        if (member.kind !== 'complex' || member.abstract) return [];
        const label = stringLiteral(family.label(name));
        const tag = member !== type ? `$type: ${label}` : `$type?: ${direction === 'input' ? label : 'undefined'}`;
        return `(${this.#interface(member, direction)} & { ${tag} })`;
      });
      return unionDeclaration(identifier, members.length > 0 ? members : [this.#interface(type, direction)]);
    });
  }

  #interface(type: ComplexType, direction: Direction): string {
    return this.#declare(direction, type, this.#nameOf(type, direction), (identifier) => {
      const properties = propertiesOf(type, direction, this);
      const base = type.base === undefined || type.restricts ? undefined : this.schema.type(type.base);
      const inherited = base?.kind === 'complex' ? propertiesOf(base, direction, this) : [];
      const isSame = (a: Property) => (b: Property) =>
        a.key === b.key && a.type === b.type && a.optional === b.optional;
      const extendsBase =
        base?.kind === 'complex' && inherited.length > 0 && inherited.every((one) => properties.some(isSame(one)));
      const own = extendsBase ? properties.filter((one) => !inherited.some(isSame(one))) : properties;
      if (own.length === 0)
        return [`export type ${identifier} = ${extendsBase ? this.#interface(base, direction) : 'object'};`];
      const heritage = extendsBase ? ` extends ${this.#interface(base, direction)}` : '';
      return [`export interface ${identifier}${heritage} {`, ...own.flatMap((one) => propertyLines(one, '  ')), '}'];
    });
  }

  #nameOf({ name }: SchemaType, direction?: Direction): string {
    const stem = pascalCase(localNameOf(name));
    return direction === 'input' && this.returned.has(name) ? `${stem}Input` : stem;
  }

  #declare(role: string, type: SchemaType, wanted: string, write: (identifier: string) => string[]): string {
    const key = `${role} ${type.name}`;
    const known = this.#names.get(key);
    if (known !== undefined) return known;
    const identifier = this.identifiers.take(wanted);
    this.#names.set(key, identifier);
    this.#pending.push(() => [...comment([type.doc]), ...write(identifier)]);
    return identifier;
  }
}
