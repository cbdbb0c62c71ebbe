import { WsdlService } from '../service.js';

/** JavaScript's and TypeScript's own globals, which a module's types must not hide, and the names that it imports. */
export const RESERVED_TYPES: readonly string[] = `
  AbortSignal AggregateError Array ArrayBuffer ArrayLike AsyncGenerator AsyncIterable AsyncIterator Atomics Awaited
  BigInt Blob Boolean Buffer Capitalize ConstructorParameters DataView Date Disposable Error EvalError Exclude Extract
  Function Generator Infinity InstanceType Intl Iterable Iterator JSON Lowercase Map Math NaN NoInfer NonNullable Number
  Object Omit Parameters Partial Pick Promise PromiseLike PropertyDescriptor PropertyKey Proxy RangeError Readonly
  ReadonlyArray ReadonlyMap ReadonlySet Record ReferenceError Reflect RegExp Required ReturnType Set String Symbol
  SyntaxError ThisType TypeError Uint8Array Uncapitalize Uppercase URIError URL WeakMap WeakRef WeakSet
  Attachment ClientOptions InvokeOptions WsdlDescription WsdlService XmlInput XmlNode XmlValue`
  .trim()
  .split(/\s+/);

/** All that a client inherits, and the names that the language gives a meaning on any object. */
export function reservedMembers(): string[] {
  const names = ['hydra', 'then', 'toJSON', 'prototype', 'new'];
  for (let level = WsdlService.prototype; level; level = Object.getPrototypeOf(level)) {
    names.push(...Object.getOwnPropertyNames(level));
  }
  return names;
}
