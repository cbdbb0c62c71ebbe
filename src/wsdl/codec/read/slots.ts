import { intern } from '../../../xml/values/names.js';
import type { Field } from '../../schema/layout.js';
import type { ComplexType, Particle } from '../../schema/model.js';
import { bareListReader } from './bare-list.js';
import type { Decoder } from './decoder.js';
import { partElement } from './match.js';
import type { Read } from './reading.js';

/** A field, with what the loop over a reply's elements needs of it. Its strings are interned, to compare at once. */
export class Slot {
  readonly key: string;
  /** Absent for the wildcard. */
  readonly localName: string | undefined;
  readonly namespace: string;
  readonly index: number;
  readonly isMany: boolean;
  /** It is an array even when the reply has none. */
  readonly isList: boolean;
  /** The reader of each of its declarations. */
  readonly variants = new Map<Particle | undefined, Read>();
  read: Read;
  /** `read` also takes the elements of the same name that follow. */
  takesRun = false;

  constructor(field: Field, owner: ComplexType, decoder: Decoder) {
    const { style } = decoder;
    const { element } = field;
    const conversion = style.conversions.ofField(owner, field.key);
    this.key = intern(field.key);
    this.localName = element && intern(field.localName);
    this.namespace = intern(field.namespace);
    this.index = field.index;
    this.isMany = field.max > 1 || !element;
    this.isList = field.max > 1 && element !== undefined;
    for (const particle of field.particles) {
      const read: Read = 'any' in particle ? decoder.readOpen : decoder.reader(particle, conversion);
      const readPart: Read = (tree, node, scope) => read(tree, partElement(tree, node, field), scope);
      this.variants.set(particle, element?.key === undefined ? read : readPart);
    }
    const usual = this.variants.get(field.particles[0]) as Read;
    this.read = usual;
    if (!element || this.isMany || conversion || field.particles.length > 1) return;
    // The type is looked at only once a reply has the element, since most of a vendor's are never needed.
    this.read = (tree, node, scope) => {
      const readList = bareListReader(element.type, decoder, usual);
      this.takesRun = readList !== undefined;
      this.read = readList ?? usual;
      return this.read(tree, node, scope);
    };
  }
}
