import type { ClientOptions } from '../../options.js';
import type { Schema } from '../../schema/schema.js';
import { Conversions } from './conversions.js';

/** The options of a client that change how types are compiled. */
export type StyleOptions = Pick<ClientOptions, 'exact' | 'convert' | 'maps' | 'emptyAsNull'>;

/** The form that a client's values take. */
export interface Style {
  readonly exact: boolean;
  readonly maps: boolean;
  readonly emptyAsNull: boolean;
  readonly conversions: Conversions;
}

export function styleOf(schema: Schema, { exact, maps, emptyAsNull, convert }: StyleOptions = {}): Style {
  return {
    exact: Boolean(exact),
    maps: Boolean(maps && !exact),
    emptyAsNull: Boolean(emptyAsNull),
    conversions: new Conversions(schema, convert),
  };
}
