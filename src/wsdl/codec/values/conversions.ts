// Finds the user's conversion for a type or a field.
import { ValidationError } from '../../../common/errors.js';
import { suggest } from '../../../common/near-names.js';
import { refuseUnknown } from '../../../common/option-names.js';
import { localNameOf } from '../../../xml/values/names.js';
import type { Conversion } from '../../options.js';
import { builtinType } from '../../schema/builtins.js';
import { TEXT_KEY } from '../../schema/layout.js';
import type { ComplexType, Name, SchemaType } from '../../schema/model.js';
import type { Schema } from '../../schema/schema.js';

/** The keys of `convert` that cover a type, the most specific first. */
export function typeKeys(type: SchemaType): string[] {
  return type.kind === 'simple' ? [ownerLabel(type.name), type.builtin] : [ownerLabel(type.name)];
}

/** The keys of `convert` that cover one key of a type's values, the most specific first. */
export function fieldKeys(owner: ComplexType, key: string, schema: Schema): string[] {
  const owners = schema.lineage(owner).map(({ name }) => ownerLabel(name));
  return ['*', ...owners].map((label) => `${label}/${key}`).reverse();
}

/** What users call a type: its local name, or the place of an anonymous one. */
export function ownerLabel(name: Name): string {
  return localNameOf(name).replace(/\/+$/, '');
}

/** The `convert` option of one client. */
export class Conversions {
  readonly #byKey: ReadonlyMap<string, Conversion>;

  constructor(
    readonly schema: Schema,
    given: Readonly<Record<string, Conversion>> = {},
  ) {
    this.#byKey = new Map(Object.entries(given));
    for (const [key, conversion] of this.#byKey) {
      const parts = [conversion?.read, conversion?.write].filter((part) => part !== undefined);
      if (parts.length === 0 || parts.some((part) => typeof part !== 'function')) {
        throw new ValidationError('Expected an object with a read function, a write function, or both.', {
          path: `convert.${key}`,
        });
      }
      refuseUnknown(conversion, ['read', 'write'], `convert.${key}`);
    }
  }

  ofType(type: SchemaType): Conversion | undefined {
    return this.#byKey.size === 0 ? undefined : this.#first(typeKeys(type));
  }

  ofField(owner: ComplexType, key: string): Conversion | undefined {
    return this.#byKey.size === 0 ? undefined : this.#first(fieldKeys(owner, key, this.schema));
  }

  /** Refuses a key that covers nothing, since its values would silently keep their usual form. */
  check(roots: Iterable<Name>): void {
    const unmatched = new Set([...this.#byKey.keys()].filter((key) => !builtinType(`xsd:${key}`)));
    if (unmatched.size === 0) return;
    const known = new Set<string>();
    for (const key of this.#allKeys(roots)) {
      known.add(key);
      if (unmatched.delete(key) && unmatched.size === 0) return;
    }
    const [key = ''] = unmatched;
    const hint = known.has(localNameOf(key)) ? 'Leave out the prefix.' : suggest(key, [...known]);
    throw new ValidationError(`The WSDL has no such type or field. ${hint}`, { path: `convert.${key}` });
  }

  #first(keys: readonly string[]): Conversion | undefined {
    return keys.map((key) => this.#byKey.get(key)).find(Boolean);
  }

  /** Lazily, and the cheapest first, since a vendor may have thousands of types. */
  *#allKeys(roots: Iterable<Name>): Iterable<string> {
    const { schema } = this;
    yield* schema.namedTypes().map(ownerLabel);
    const names = new Set([...roots, ...schema.namedTypes()]);
    for (const name of names) {
      const type = schema.type(name);
      yield* typeKeys(type);
      if (type.kind !== 'complex') continue;
      const { fields, attributes, text } = schema.layout(type);
      for (const { element } of fields) if (element) names.add(element.type);
      for (const { key } of [...fields, ...attributes]) yield* fieldKeys(type, key, schema);
      if (text !== undefined) yield* fieldKeys(type, TEXT_KEY, schema);
    }
  }
}
