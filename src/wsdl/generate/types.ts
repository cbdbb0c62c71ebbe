import { localNameOf } from '../../xml/values/names.js';
import { typeKeys } from '../codec/values/conversions.js';
import { isApacheMap } from '../schema/apache.js';
import { isNativeInExact, kindOf } from '../schema/builtins.js';
import {
  ANY_TYPE,
  type ArrayType,
  type ComplexType,
  type ElementParticle,
  isAnonymous,
  type Name,
  type SchemaType,
  type SimpleType,
} from '../schema/model.js';
import type { Schema } from '../schema/schema.js';
import { arrayOf, type Property, propertiesOf, propertyLines, type TypeStyle } from './properties.js';
import type { Direction } from './reach.js';
import { comment, type Identifiers, pascalCase, stringLiteral, unionDeclaration } from './syntax.js';
import { ANY_INPUT, valueType } from './values.js';

/** Writes TypeScript types for a schema's, each when it is first referred to. */
export class TypeWriter {
  readonly #names = new Map<string, string>();
  readonly #pending: (() => string[])[] = [];

  /** `returned` holds the types that replies use, whose input forms therefore need another name. */
  constructor(
    readonly schema: Schema,
    readonly identifiers: Identifiers,
    readonly returned: ReadonlySet<Name>,
    readonly style: TypeStyle,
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
    const converted = this.#converted(type);
    if (converted !== undefined) return converted;
    if (this.style.maps && isApacheMap(this.schema.prefixes.expand(name))) {
      return isInput ? 'ReadonlyMap<unknown, unknown>' : 'Map<unknown, unknown>';
    }
    if (type.kind === 'any') return isInput ? ANY_INPUT : 'unknown';
    if (type.kind === 'union') return isInput ? 'string | number | bigint | boolean | Date' : 'string';
    if (type.kind === 'simple') return this.#simple(type, direction);
    if (type.kind === 'list') {
      const item = this.schema.type(type.item).kind === 'list' ? 'string' : this.reference(type.item, direction);
      if (!(this.style.exact && type.patterned)) return arrayOf(item, direction);
      return isInput ? `string | ${arrayOf(item, direction)}` : 'string';
    }
    return type.kind === 'complex' ? this.#polymorphic(type, direction) : this.#array(type, direction);
  }

  /** The type of an element's value. `isFirst` says that nothing comes before it, to which it could refer. */
  element(element: Omit<ElementParticle, 'name'>, direction: Direction, isFirst = false): string {
    const value = this.reference(element.type, direction);
    const members = [value, ...(element.nillable ? ['null'] : [])];
    const type = this.schema.type(element.type);
    if (!this.style.exact || this.#converted(type)) return members.join(' | ');
    const isInput = direction === 'input';
    if (type.kind === 'simple' && isNativeInExact(type) && (element.fixed ?? element.default) !== undefined)
      members.push("''");
    if (type.kind !== 'complex') return members.join(' | ');
    const keys = this.schema.layout(type).attributes.map(({ key }) => key);
    const isShared = keys.includes('@Id') && keys.includes('@Ref');
    const hasMore = keys.length > (isShared ? 2 : 0) || this.schema.family(type).members.length > 1;
    if (element.nillable && hasMore) members.push(isInput ? '{ $nil: true }' : `$Nil<${value}>`);
    if ((isShared || this.style.isEncoded) && !isFirst) members.push(isInput ? '{ $ref: string }' : `$Ref<${value}>`);
    return members.join(' | ');
  }

  /** Whether `{}` is a value of the type. */
  mayBeEmpty(name: Name): boolean {
    const type = this.schema.type(name);
    if (type.kind !== 'complex' || type.abstract || this.#converted(type)) return false;
    return propertiesOf(type, 'input', this).every(({ optional }) => optional);
  }

  #converted(type: SchemaType): string | undefined {
    return this.style.converted.find(() => typeKeys(type));
  }

  #array(type: ArrayType, direction: Direction): string {
    const items = (): string => {
      let written = this.element({ type: type.item }, direction);
      for (let level = 0; level < (type.dimensions ?? 1); level += 1) written = arrayOf(written, direction);
      return written;
    };
    // Only an array of arrays can contain itself, and so need a name.
    if (type.item === ANY_TYPE || this.schema.type(type.item).kind !== 'array') return items();
    return this.#declare(direction, type, this.#nameOf(type, direction), (identifier) => [
      `export type ${identifier} = ${items()};`,
    ]);
  }

  #simple(type: SimpleType, direction: Direction): string {
    const kind = kindOf(type.builtin);
    const { values } = type;
    if (!values || (kind !== 'string' && kind !== 'token')) return valueType(type, direction, this.style.exact);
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
        const tag =
          member !== type
            ? `$type: ${label}`
            : `$type?: ${direction === 'input' || this.style.exact ? `${label} | ` : ''}undefined`;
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
      const parent = extendsBase ? this.#interface(base, direction) : direction === 'output' ? '$Extras' : undefined;
      if (own.length === 0) return [`export type ${identifier} = ${parent ?? 'object'};`];
      const heritage = parent ? ` extends ${parent}` : '';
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
