import { isDate } from 'node:util/types';
import { isScalar } from '../../soap/body/scalar.js';
import { XmlValue } from '../../soap/body/value.js';
import type { BodyWriter } from '../../soap/body/writer.js';
import type { QName } from '../../xml/values/names.js';
import { OutElement } from '../../xml/write/element.js';

/** Writes a value as the content of an element. */
export type Fill = (element: OutElement, value: unknown, out: Output) => void;

export const ILLEGAL_NAME = 'The WSDL gives it a name that XML does not allow.';

/** The state of writing one Body or Header. */
export class Output {
  readonly trail: (string | number)[];
  readonly encoded: boolean;
  depth = 0;
  #lastNamespace = '';
  #lastPrefix = '';

  /** With `fromText`, any simple value may be given as its text, since that is all that a spreadsheet has. */
  constructor(
    readonly writer: BodyWriter,
    readonly fromText: boolean,
  ) {
    this.trail = writer.trail;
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

  /** Writes content that the schema does not describe, as a hand-written call would inside its operation. */
  fillFreely(element: OutElement, value: unknown): void {
    if (this.writer.dialect.qualified || Array.isArray(value)) {
      this.writer.fill(element, value);
      return;
    }
    // The writer qualifies the outermost names whatever the dialect, so it gets a stand-in for the element.
    const holder = new OutElement('holder');
    this.writer.append(holder, 'content', value);
    const { attributes, children } = holder.children[0] as OutElement;
    for (const [name, text] of attributes) element.set(name, text);
    for (const child of children) element.children.push(child);
  }

  /** Throws a `ValidationError` for the value in hand, or for one of its keys. */
  fail(problem: string, key?: string): never {
    if (key !== undefined) this.trail.push(key);
    return this.writer.fail(problem);
  }
}

/** Whether the value is an object whose own keys are its content. An instance of a user's class is one. */
export function isRecord(value: unknown): value is Readonly<Record<string, unknown>> {
  if (typeof value !== 'object' || value === null || value instanceof XmlValue || isScalar(value)) return false;
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** What kind of thing a value is. The value itself may be a secret, so messages leave it out. */
export function kindOfValue(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (Array.isArray(value)) return 'an array';
  if (value instanceof Uint8Array) return 'bytes';
  if (isDate(value)) return Number.isNaN(value.getTime()) ? 'an invalid Date' : 'a Date';
  if (typeof value !== 'object') return value === '' ? 'an empty string' : `a ${typeof value}`;
  return isRecord(value) ? 'an object' : `a ${value.constructor?.name}`;
}
