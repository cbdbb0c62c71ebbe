import { isDate, isUint8Array } from 'node:util/types';
import { snapshotBytes } from '../hydra/messages/message.js';
import { Holder } from './body/xml.js';

/**
 * A copy of header blocks as they are now. They are written for each attempt, by when the caller may have filled the
 * same objects for another tenant. Functions and getters stay, since they are meant to run each time.
 */
export function snapshot<Value>(value: Value, known?: Map<object, unknown>): Value {
  if (typeof value !== 'object' || value === null) return value;
  const copies = known ?? new Map<object, unknown>();
  if (copies.has(value)) return copies.get(value) as Value;
  if (isDate(value)) return new Date(value) as Value;
  if (isUint8Array(value)) return snapshotBytes(value) as Value;
  if (value instanceof Holder) return value.around(snapshot(value.content, copies) as never) as Value;
  const prototype: object | null = Object.getPrototypeOf(value);
  const isPlain = prototype === null || Object.getPrototypeOf(prototype) === null;
  if (!isPlain && !Array.isArray(value)) return value;
  const copy: object = isPlain ? Object.create(prototype) : [];
  copies.set(value, copy);
  for (const name of Object.keys(value)) {
    const member = Object.getOwnPropertyDescriptor(value, name) as PropertyDescriptor;
    if (member.get) member.get = member.get.bind(value);
    else if (!member.set) member.value = snapshot(member.value, copies);
    Object.defineProperty(copy, name, member);
  }
  return copy as Value;
}
