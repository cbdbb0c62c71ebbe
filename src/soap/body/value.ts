import type { XMLBuilder } from 'xmlbuilder2/lib/interfaces.js';
import type { OutElement } from '../../xml/write/element.js';
import type { XmlScalar } from './scalar.js';
import type { BodyWriter } from './writer.js';

export type { XmlScalar } from './scalar.js';

/** Writes what an object cannot say. It is given an xmlbuilder2 builder that stands on the element in question. */
export type BuildXml = (builder: XMLBuilder) => unknown;

/**
 * Child elements in key order. `@name` is an attribute, `#text` the element's text, and `#content` any value, or list
 * of values, to write in place with no element around it.
 */
// `object` lets in values typed by an interface, which TypeScript never takes for an index signature.
export type XmlObject = { readonly [name: string]: XmlInput } | object;

/** The content of an element. An array repeats the element, `undefined` leaves it out, and `null` is `xsi:nil`. */
export type XmlInput = XmlScalar | XmlValue | BuildXml | XmlObject | readonly XmlInput[] | null | undefined;

/** A value with its own way of being written. Make one with `xml`. */
export class XmlValue {
  /** Only keeps other objects from passing for one. */
  declare readonly '~xml': true;

  /** @internal */
  readonly fill: (element: OutElement, writer: BodyWriter) => void;

  /** @internal */
  constructor(fill: (element: OutElement, writer: BodyWriter) => void) {
    this.fill = fill;
  }
}

/** @internal What `xml.omit()` gives. */
export const OMITTED = new XmlValue(() => {});
