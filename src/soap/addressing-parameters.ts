import { localNameOf, type QName } from '../xml/values/names.js';
import { OutElement } from '../xml/write/element.js';

/** An element as plain data, with its names as they are written. */
export interface WrittenElement {
  readonly tag: string;
  readonly attributes: readonly (readonly [name: string, value: string])[];
  readonly children: readonly (WrittenElement | string)[];
}

/** A header block that an endpoint wants in each request. */
export interface ReferenceParameter extends WrittenElement, QName {}

/** The header block. WS-Addressing 1.0 marks it with an attribute, whose namespace is `markedIn`. */
export function parameterBlock(parameter: ReferenceParameter, markedIn: string | undefined): OutElement {
  const block = toElement(parameter);
  if (!markedIn || parameter.attributes.some(([name]) => localNameOf(name) === 'IsReferenceParameter')) return block;
  const prefix = (block.get('xmlns:wsa') ?? markedIn) === markedIn ? 'wsa' : 'wsa10';
  return block.set(`xmlns:${prefix}`, markedIn).set(`${prefix}:IsReferenceParameter`, 'true');
}

function toElement({ tag, attributes, children }: WrittenElement): OutElement {
  const element = new OutElement(
    tag,
    children.map((child) => (typeof child === 'string' ? child : toElement(child))),
  );
  for (const [name, value] of attributes) element.set(name, value);
  return element;
}
