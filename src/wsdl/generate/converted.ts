import { ValidationError } from '../../common/errors.js';
import { Conversions } from '../codec/values/conversions.js';
import type { Name } from '../schema/model.js';
import type { Schema } from '../schema/schema.js';
import { propertyName, stringLiteral } from './syntax.js';

const TYPE_NAME = /^(?:(.+)#)?([A-Za-z_$][\w$]*(?:\.[A-Za-z_$][\w$]*)*(?:\[\])*)$/;

/** The types that the user's conversions give, by the keys of `convert`. */
export class ConvertedTypes {
  readonly #types: ReadonlyMap<string, string>;

  constructor(given: Readonly<Record<string, string>> | undefined, roots: Iterable<Name>, schema: Schema) {
    this.#types = new Map(
      Object.entries(given ?? {}).map(([key, name]) => [
        key,
        String(name)
          .split('|')
          .map((one) => typeNamed(one.trim(), key))
          .join(' | '),
      ]),
    );
    new Conversions(schema, Object.fromEntries([...this.#types.keys()].map((key) => [key, { read: String }]))).check(
      roots,
    );
  }

  /** The type for the first of the keys that has one. */
  find(keys: () => readonly string[]): string | undefined {
    if (this.#types.size === 0) return undefined;
    return keys()
      .map((key) => this.#types.get(key))
      .find(Boolean);
  }

  /** What a client's options must then have, as a member of their type. */
  requirement(): string | undefined {
    const members = [...this.#types].map(
      ([key, type]) => `${propertyName(key)}: wsdl.Conversion<${type}> & { read: unknown }`,
    );
    return members.length === 0 ? undefined : `convert: { ${members.join('; ')} }`;
  }
}

function typeNamed(written: string, key: string): string {
  const [, module, name] = TYPE_NAME.exec(written) ?? [];
  if (name === undefined) {
    throw new ValidationError('Expected the name of a type, such as number, Date|null or ./money.js#Money.', {
      path: `convert.${key}`,
    });
  }
  return module === undefined ? name : `import(${stringLiteral(module)}).${name}`;
}
