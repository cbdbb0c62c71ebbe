import { isEncodedArray, itemsOf } from '../../mapping/encoded.js';
import { Misfit, within } from '../../mapping/misfit.js';
import { toPlain } from '../../mapping/plain.js';
import type { Scope } from '../../mapping/scope.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { localNameOf } from '../../xml/values/names.js';
import { TYPE_KEY } from '../schema/layout.js';
import {
  ANY_TYPE,
  type ArrayType,
  type ComplexType,
  type ElementParticle,
  isTextType,
  type Name,
  type SchemaType,
} from '../schema/model.js';
import type { Schema } from '../schema/schema.js';
import { ComplexReader } from './read-complex.js';
import { type DecodingScope, textReader } from './read-text.js';

/** Reads an element of the compact tree. It throws a `Misfit` for what the schema rules out. */
export type Read = (element: XmlElement, scope: DecodingScope) => unknown;

/** Reads replies by a schema. Each type is compiled into a function when it is first met. */
export class Decoder {
  readonly #reads = new Map<Name, Read>();
  readonly #complexReaders = new Map<ComplexType, ComplexReader>();

  constructor(readonly schema: Schema) {}

  /** Reads such an element. Nil is `null` even where the schema does not allow it. */
  reader({ type, fixed, default: preset = fixed }: Omit<ElementParticle, 'name'>): Read {
    let read: Read | undefined;
    return (element, scope) => {
      if (element.attributes.length > 0 && element.isNil()) return null;
      read ??= preset === undefined ? this.#read(type) : this.#compile(this.schema.type(type), preset);
      return scope.emptyAsNull && element.content === '' ? readEmpty(read, element, scope) : read(element, scope);
    };
  }

  #read(name: Name): Read {
    let read = this.#reads.get(name);
    if (read === undefined) {
      read = this.#compile(this.schema.type(name), undefined);
      this.#reads.set(name, read);
    }
    return read;
  }

  #compile(type: SchemaType, preset: string | undefined): Read {
    if (isTextType(type)) {
      const read = textReader(type.name, this.schema);
      return preset === undefined
        ? read
        : (element, scope) => read(element.content === '' ? preset : element, scope, element);
    }
    if (type.kind === 'array') return this.#arrayRead(type);
    if (type.kind === 'any') return (element, scope) => this.#readAny(element, scope);
    const own = this.#complexReader(type);
    return (element, scope) => {
      const written = element.attributes.length > 0 ? element.xsi('type') : undefined;
      const name = written === undefined ? undefined : this.#nameOf(written, element);
      if (name === undefined || name === type.name || /^(?:xsd|soapenc):/.test(name))
        return own.read(element, scope, {}, preset);
      const family = this.schema.family(type);
      const actual = this.schema.type(family.find(name) ?? family.find(localNameOf(name)) ?? name);
      if (actual === type) return own.read(element, scope, {}, preset);
      // A type that the vendor added later is read as far as its base goes, and keeps its name.
      const isKnown = actual.kind === 'complex' && family.find(actual.name) !== undefined;
      const result = { [TYPE_KEY]: isKnown ? family.label(actual.name) : localNameOf(name) };
      return (isKnown ? this.#complexReader(actual) : own).read(element, scope, result, preset);
    };
  }

  #readAny(element: XmlElement, scope: Scope): unknown {
    const written = element.xsi('type');
    const type = written === undefined ? undefined : this.schema.find(this.#nameOf(written, element));
    if (type?.kind === 'complex') {
      return this.#complexReader(type).read(element, scope, { [TYPE_KEY]: this.schema.family().label(type.name) });
    }
    if (type && type.kind !== 'any') return this.#read(type.name)(element, scope);
    return isEncodedArray(element) ? this.#read('soapenc:Array')(element, scope) : toPlain(element, scope);
  }

  #arrayRead({ item, dimensions = 1 }: ArrayType): Read {
    const readItem = this.reader({ type: item });
    return (element, scope) => {
      const shape = encodingAttribute(element, 'arrayType');
      // Where the schema says nothing of the items, the array itself may.
      const announced = item === ANY_TYPE && shape ? /^[^[]+(?=\[[^[]*$)/.exec(shape)?.[0] : undefined;
      const readUntyped = announced ? this.reader({ type: this.#nameOf(announced, element) }) : readItem;
      const items = itemsOf(element).map((child, index) => {
        try {
          return (announced && child.xsi('type') === undefined ? readUntyped : readItem)(child, scope);
        } catch (error) {
          if (error instanceof Misfit) error.element ??= child;
          throw within(error, index);
        }
      });
      const sizes =
        (shape?.slice(shape.lastIndexOf('[')) ?? encodingAttribute(element, 'arraySize'))?.match(/\d+/g) ?? [];
      if (items.length === 0 || Math.max(dimensions, sizes.length) === 1) return items;
      return inRows(items, sizes.map(Number));
    };
  }

  #nameOf(written: string, element: XmlElement): Name {
    const name = element.resolve(written);
    return (name && this.schema.prefixes.find(name)) ?? `unknown:${localNameOf(written.trim())}`;
  }

  #complexReader(type: ComplexType): ComplexReader {
    let reader = this.#complexReaders.get(type);
    if (reader === undefined) {
      reader = new ComplexReader(type, this);
      this.#complexReaders.set(type, reader);
    }
    return reader;
  }
}

function readEmpty(read: Read, element: XmlElement, scope: Scope): unknown {
  try {
    return read(element, scope);
  } catch (error) {
    if (error instanceof Misfit && error.text === '') return null;
    throw error;
  }
}

function encodingAttribute(element: XmlElement, localName: string): string | undefined {
  return element.attributes.find(({ name }) => name.localName === localName && name.namespace !== '')?.value;
}

/** The items of an array of several dimensions, which come row after row, as nested arrays. */
function inRows(items: unknown[], sizes: readonly number[]): unknown[] {
  if (sizes.length < 2 || sizes.length > 32 || sizes.reduce((product, size) => product * size) !== items.length) {
    throw new Misfit(`its ${items.length} items do not fill the dimensions that it announces`);
  }
  return sizes
    .slice(1)
    .reduceRight(
      (cells, size) =>
        Array.from({ length: cells.length / size }, (_, row) => cells.slice(row * size, (row + 1) * size)),
      items,
    );
}
