import type { Document } from '@xmldom/xmldom';
import { compilePath } from '../xml/path/path.js';
import { toDom } from '../xml/tree/dom.js';
import type { XmlElement } from '../xml/tree/tree.js';
import { expandedName } from '../xml/values/names.js';
import { serialize } from '../xml/write/serialize.js';
import { checkType } from './entity.js';
import { Misfit, toMappingError } from './misfit.js';
import { type PlainValue, toPlain } from './plain.js';
import { type ReadPath, readAll, readOne, readOptional } from './read.js';
import type { Scope } from './scope.js';
import type { XmlType } from './type.js';

/** The readers that replies and nodes share. */
export class XmlReader {
  readonly #element: XmlElement;
  readonly #scope: Scope;

  /** @internal */
  constructor(element: XmlElement, scope: Scope) {
    this.#element = element;
    this.#scope = scope;
  }

  /** @internal The element at which relative paths start. */
  get element(): XmlElement {
    return this.#element;
  }

  /** @internal */
  get scope(): Scope {
    return this.#scope;
  }

  /** Reads the only match. Throws a `MappingError` for none, for several, and for nil unless the type is nillable. */
  one<Value>(path: string, type: XmlType<Value>): Value {
    return this.#read(readOne, path, type);
  }

  /** Reads the match if there is one: `undefined` for none, `null` for nil. Throws a `MappingError` for several. */
  optional<Value>(path: string, type: XmlType<Value>): Value | null | undefined {
    return this.#read(readOptional, path, type);
  }

  /** Reads every match, in document order. */
  all<Value>(path: string, type: XmlType<Value>): Value[] {
    return this.#read(readAll, path, type);
  }

  /** The content as plain data, for a first look: keys are local names, `@attribute` and `#text`; repeats are arrays. */
  toObject(): PlainValue {
    try {
      return toPlain(this.#element, this.#scope);
    } catch (error) {
      throw toMappingError(error instanceof Misfit ? error.at('.', this.#element, this.#element) : error, this.#scope);
    }
  }

  #read<Value, Result>(read: ReadPath<Value, Result>, path: string, type: XmlType<Value>): Result {
    try {
      return read(this.#element.tree, this.#element.index, compilePath(path), checkType(type, path), this.#scope);
    } catch (error) {
      throw toMappingError(error, this.#scope);
    }
  }
}

/** An element of a reply. */
export class XmlNode extends XmlReader {
  /** The name without a prefix. */
  get localName(): string {
    return this.element.name.localName;
  }

  /** The namespace URI, or `''` for none. */
  get namespace(): string {
    return this.element.name.namespace;
  }

  /** All the text in and below the element. */
  get text(): string {
    return this.element.text();
  }

  /** The child elements. */
  get children(): XmlNode[] {
    return this.element.elements().map((child) => new XmlNode(child, this.scope));
  }

  /** A new DOM document whose root is a copy of the element. */
  dom(): Document {
    return toDom(this.element);
  }

  /** The element as XML that stands on its own. */
  override toString(): string {
    return serialize(this.element);
  }

  /** The same text as `toString`, so that `JSON.stringify` keeps the element. */
  toJSON(): string {
    return this.toString();
  }

  /** @internal Prints only the name, because the content may be long or secret. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `XmlNode <${expandedName(this.element.name)}>`;
  }
}
