import { isDate, isMap, isUint8Array } from 'node:util/types';
import { isThenable } from '../../common/awaitable.js';
import { ValidationError } from '../../common/errors.js';
import type { TimeZone } from '../../xml/values/time-zone.js';
import { type OutChild, OutElement } from '../../xml/write/element.js';
import { spellPath } from '../struct.js';
import { type RpcHelpers, RpcValue } from '../wrappers.js';
import { checkedText, SCALARS, type ScalarContext } from './scalars.js';

const MAX_NESTING = 256;
/** A whole number beyond this is no integer of any type, so it can only be meant as a double. */
const I8_RANGE = 2 ** 63;

export interface WriteOptions {
  readonly timeZone?: TimeZone | undefined;
  readonly apacheExtensions?: boolean | undefined;
}

/** Turns the values of one message into elements, and knows where it is when one cannot be sent. */
export class ValueWriter implements ScalarContext {
  readonly timeZone: TimeZone | undefined;
  /** Whether the message needs the `ex` prefix. */
  usesExtensions = false;
  readonly #apache: boolean;
  readonly #root: string;
  readonly #steps: (string | number)[] = [];
  readonly #ancestors: object[] = [];

  /** @param root What paths in errors start with. */
  constructor(root: string, options: WriteOptions) {
    this.#root = root;
    this.timeZone = options.timeZone;
    this.#apache = options.apacheExtensions === true;
  }

  fail(problem: string): never {
    throw new ValidationError(problem, { path: spellPath(this.#root, this.#steps) });
  }

  /** A `<value>` element. */
  value(value: unknown): OutElement {
    return new OutElement('value', [this.#content(value)]);
  }

  /** A `<value>` element for each item. */
  items(items: readonly unknown[]): OutElement[] {
    const elements: OutElement[] = [];
    // By index, so that a hole is refused and not skipped.
    for (let index = 0; index < items.length; index += 1) {
      this.#steps.push(index);
      elements.push(this.value(items[index]));
      this.#steps.pop();
    }
    return elements;
  }

  #content(value: unknown): OutChild {
    switch (typeof value) {
      case 'string':
        return new OutElement('string', [checkedText(value, this)]);
      case 'boolean':
        return new OutElement('boolean', [value ? '1' : '0']);
      case 'number':
        if ((value | 0) === value) return new OutElement('int', [String(value)]);
        return this.#scalar(Number.isInteger(value) && Math.abs(value) <= I8_RANGE ? this.#i8 : 'double', value);
      case 'bigint':
        return this.#scalar(this.#i8, value);
      case 'object':
        return this.#object(value);
      case 'undefined':
        return this.fail('XML-RPC has no undefined. Send null, or leave the value out.');
      default:
        return this.fail(`A ${typeof value} cannot be sent.`);
    }
  }

  get #i8(): keyof RpcHelpers {
    return this.#apache ? 'exI8' : 'i8';
  }

  #scalar(type: keyof RpcHelpers, value: unknown): OutChild {
    if (type.startsWith('ex')) this.usesExtensions = true;
    return SCALARS[type](value, this);
  }

  #object(value: object | null): OutChild {
    if (value === null) return this.#apache ? this.#scalar('exNil', null) : new OutElement('nil');
    if (value instanceof RpcValue) return this.#scalar(value.type, value.value);
    if (isDate(value)) return this.#scalar('dateTime', value);
    if (isUint8Array(value)) return this.#scalar('base64', value);
    if (isThenable(value)) this.fail('This is a promise. Await it first.');
    if (this.#ancestors.includes(value)) this.fail('The value contains itself, and a cycle cannot be sent.');
    if (this.#ancestors.push(value) > MAX_NESTING) this.fail(`Values are nested more than ${MAX_NESTING} deep.`);
    const element = Array.isArray(value)
      ? new OutElement('array', [new OutElement('data', this.items(value))])
      : this.#struct(value);
    this.#ancestors.pop();
    return element;
  }

  #struct(object: object): OutElement {
    const struct = new OutElement('struct');
    for (const [name, value] of this.#members(object)) {
      if (value === undefined) continue;
      if (typeof name !== 'string') this.fail('The keys of a Map must be strings.');
      this.#steps.push(name);
      struct.children.push(
        new OutElement('member', [new OutElement('name', [checkedText(name, this)]), this.value(value)]),
      );
      this.#steps.pop();
    }
    return struct;
  }

  #members(object: object): Iterable<[unknown, unknown]> {
    if (isMap(object)) return object;
    const prototype = Object.getPrototypeOf(object);
    // By its depth, so that an object from another realm is plain too.
    if (prototype === null || Object.getPrototypeOf(prototype) === null) return Object.entries(object);
    const entries = Object.prototype.toString.call(object) === '[object Object]' ? Object.entries(object) : [];
    if (entries.length > 0) return entries;
    return this.fail(`This ${object.constructor.name} cannot be sent. Turn it into a plain object, an array or text.`);
  }
}
