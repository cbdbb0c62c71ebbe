import { isDate, isUint8Array } from 'node:util/types';
import { isScalar } from '../../../soap/body/scalar.js';
import { XmlValue } from '../../../soap/body/value.js';
import type { BodyWriter } from '../../../soap/body/writer.js';
import { DEFAULT_MAX_DEPTH } from '../../../xml/read/limits.js';
import type { QName } from '../../../xml/values/names.js';
import type { OutElement } from '../../../xml/write/element.js';
import { SharedObjects } from './shared.js';

export type Members = Readonly<Record<string, unknown>>;

/** Writes a value as the content of an element. */
export type Fill = (element: OutElement, value: unknown, out: Output) => void;

export const ILLEGAL_NAME = 'The WSDL gives it a name that XML does not allow.';

/** The state of writing one Body or Header. */
export class Output {
  readonly trail: (string | number)[];
  readonly encoded: boolean;
  readonly shared: SharedObjects;
  /** The attributes of the envelope's namespace that the caller will set, by local name. */
  supplied: readonly string[] = [];
  depth = 0;
  #lastNamespace = '';
  #lastPrefix = '';

  /** With `fromText`, any simple value may be given as its text, since that is all that a spreadsheet has. */
  constructor(
    readonly writer: BodyWriter,
    readonly fromText = false,
  ) {
    this.trail = writer.trail;
    this.shared = new SharedObjects(writer);
    this.encoded = writer.dialect.encoded;
  }

  /** The name as it is written. No default namespace is ever declared, so a name without a prefix is in none. */
  qualify({ namespace, localName }: QName): string {
    if (namespace === '') return localName;
    if (namespace !== this.#lastNamespace) {
      this.#lastPrefix = `${this.writer.prefixFor(namespace)}:`;
      this.#lastNamespace = namespace;
    }
    return this.#lastPrefix + localName;
  }

  setType(element: OutElement, type: QName): void {
    element.set(this.writer.declare('xsi:type'), this.qualify(type));
  }

  setNil(element: OutElement): void {
    element.set(this.writer.declare('xsi:nil'), 'true');
  }

  /** Counts one more level of elements. The caller takes it off `depth` again. */
  descend(): void {
    if (++this.depth <= DEFAULT_MAX_DEPTH) return;
    this.trail.length = Math.min(this.trail.length, 8);
    this.fail(
      `Elements are nested more than ${DEFAULT_MAX_DEPTH} deep here. Does the object contain itself? A cycle from a reply needs exact: true.`,
    );
  }

  /** Throws a `ValidationError` for the value in hand, or for one of its keys. */
  fail(problem: string, key?: string): never {
    if (key !== undefined) this.trail.push(key);
    return this.writer.fail(problem);
  }
}

/** Whether the value is an object whose own keys are its content. An instance of a user's class is one. */
export function isRecord(value: unknown): value is Members {
  if (typeof value !== 'object' || value === null || value instanceof XmlValue || isScalar(value)) return false;
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** What kind of thing a value is. The value itself may be a secret, so messages leave it out. */
export function kindOfValue(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (Array.isArray(value)) return 'an array';
  if (isUint8Array(value)) return 'bytes';
  if (isDate(value)) return Number.isNaN(value.getTime()) ? 'an invalid Date' : 'a Date';
  if (typeof value !== 'object') return value === '' ? 'an empty string' : `a ${typeof value}`;
  return isRecord(value) ? 'an object' : `a ${value.constructor?.name}`;
}
