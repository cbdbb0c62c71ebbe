import { isMap } from 'node:util/types';
import { isScalar, scalarText, schemaTypeOf } from '../../../soap/body/scalar.js';
import { XmlValue } from '../../../soap/body/value.js';
import { isPrefix } from '../../../xml/values/names.js';
import { XSD_NS } from '../../../xml/values/namespaces.js';
import type { OutElement } from '../../../xml/write/element.js';
import { APACHE_MAP } from '../../schema/apache.js';
import { ENCODED_ARRAY, OPEN_TYPE } from '../../schema/builtins.js';
import { ANY_KEY, ID_KEY, NIL_KEY, OTHER_ATTRIBUTES_KEY, TYPE_KEY } from '../../schema/layout.js';
import { ANY_TYPE, type AnyType } from '../../schema/model.js';
import { splitExpanded } from '../values/forms.js';
import { ENCODED_MEMBERS } from '../values/origins.js';
import { isContainer } from '../values/shared.js';
import type { Encoder } from './encoder.js';
import { type Fill, isRecord, type Members, type Output } from './output.js';

/** Writes the values of `anyType`, which say by their own form what they are. */
export class AnyWriter {
  readonly #encoder: Encoder;
  readonly #appendItem: Fill;

  constructor(encoder: Encoder) {
    this.#encoder = encoder;
    this.#appendItem = encoder.appender({ name: 'item', type: ANY_TYPE, nillable: true });
  }

  fill(element: OutElement, value: unknown, type: AnyType, out: Output): void {
    const members = isRecord(value) ? value : undefined;
    if (type.missing && !(members && (this.#encoder.style.exact || members[TYPE_KEY] !== undefined))) {
      out.fail(
        `The WSDL does not define the ${type.missing}. Supply its schema with the imports option, or pass xml.raw().`,
      );
    }
    if (isScalar(value)) {
      const localName = schemaTypeOf(value);
      out.setType(element, { namespace: XSD_NS, localName });
      element.children.push(scalarText(value, out.writer, localName));
    } else if (isMap(value)) this.fillMap(element, value, out);
    else if (members?.[TYPE_KEY] !== undefined) this.#encoder.fillLabelled(element, members, type, out);
    else if (members) this.fillMembers(element, members, out);
    else if (Array.isArray(value) && out.encoded) this.#encoder.fill(ENCODED_ARRAY.name)(element, value, out);
    else this.#encoder.fillFreely(element, value, type, out);
  }

  /** Writes an object whose type says nothing of its members. */
  fillMembers(element: OutElement, given: Members, out: Output): void {
    const { [TYPE_KEY]: _, [ID_KEY]: __, ...members } = given;
    const keys = Object.keys(members);
    if (keys.some((key) => key === ANY_KEY || key === OTHER_ATTRIBUTES_KEY || key === NIL_KEY)) {
      this.#encoder.complexWriter(OPEN_TYPE).fill(element, members, out);
    } else if (!isContainer(given)) this.#encoder.fillFreely(element, given, undefined, out);
    else if (out.encoded && isStruct(members)) this.appendStruct(element, members, out);
    else this.#encoder.fillFreely(element, this.#withTypedMembers(members, out), undefined, out);
  }

  /** Writes an `apachesoap:Map`. Axis has its items in no namespace, unless a schema says otherwise. */
  fillMap(element: OutElement, map: ReadonlyMap<unknown, unknown>, out: Output): void {
    out.setType(element, APACHE_MAP);
    let index = 0;
    for (const [key, value] of map) {
      out.trail.push(index++);
      const item = new XmlValue((entry) => this.appendStruct(entry, { key, value }, out, false));
      if (value !== undefined) this.#appendItem(element, item, out);
      out.trail.pop();
    }
  }

  /** Through the encoder, so that each member may be shared, or part of a cycle. */
  appendStruct(element: OutElement, members: Members, out: Output, repeats = true): void {
    for (const [key, value] of Object.entries(members)) {
      const { namespace = '', localName } = splitExpanded(key);
      const append = this.#encoder.appender({ name: localName, type: ANY_TYPE, nillable: true }, undefined, namespace);
      out.trail.push(key);
      for (const item of repeats && Array.isArray(value) && !ENCODED_MEMBERS.has(value) ? value : [value])
        append(element, item, out);
      out.trail.pop();
    }
  }

  /** The members as a body, in which those that only the encoder can write are left to it. */
  #withTypedMembers(members: Members, out: Output): Members {
    const wrap = (value: unknown): unknown => {
      if (Array.isArray(value)) return value.map((item) => (Array.isArray(item) ? item : wrap(item)));
      if (!isMap(value) && !isContainer(value)) return value;
      const isTyped = isMap(value) || Object.keys(value).some((key) => key.startsWith('$'));
      return new XmlValue((element, writer) => {
        out.descend();
        if (isTyped) this.#encoder.fill(ANY_TYPE)(element, value, out);
        else writer.fill(element, this.#withTypedMembers(value as Members, out));
        out.depth -= 1;
      });
    };
    return Object.fromEntries(
      Object.entries(members).map(([key, value]) => [key, key[0] === '@' ? value : wrap(value)]),
    );
  }
}

/** Whether it is a plain object whose keys are all names of elements. */
export function isStruct(value: unknown): value is Members {
  return isContainer(value) && !Array.isArray(value) && Object.keys(value).every(isPrefix);
}

/** A Map as the value of an `apachesoap:Map` that the schema defines. */
export function itemsOfMap(map: ReadonlyMap<unknown, unknown>, itemKey = 'item'): Members {
  return { [itemKey]: Array.from(map, ([key, value]) => ({ key, value })).filter(({ value }) => value !== undefined) };
}
