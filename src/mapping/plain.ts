import { elementAt, type XmlElement, type XmlName } from '../xml/tree/tree.js';
import { XOP_NS, XSI_NAMESPACES } from '../xml/values/namespaces.js';
import { trimSpace } from '../xml/values/values.js';
import { attachedBytes } from './binary.js';
import { isEncodedArray, itemsOf } from './encoded.js';
import type { Scope } from './scope.js';

/** An element without a mapping. Values are strings, since nothing is guessed; nil is `null`, an attachment bytes. */
export type PlainValue = string | null | Uint8Array | PlainValue[] | { [name: string]: PlainValue };

export function toPlain(element: XmlElement, scope: Scope): PlainValue {
  const { tree } = element;
  // Where copies would not fit, each shared element becomes one value.
  const shares = tree.links?.isDense;
  const shared = new Map<number, PlainValue>();
  const read = (each: XmlElement): PlainValue => {
    const origin = shares && !tree.leadsBack(each.index) ? tree.origin(each.index) : 0;
    const value = shared.get(origin) ?? plainValue(elementAt(tree, tree.finite(each.index)), read, scope);
    if (origin !== 0) shared.set(origin, value);
    return value;
  };
  return read(element);
}

function plainValue(element: XmlElement, read: (child: XmlElement) => PlainValue, scope: Scope): PlainValue {
  if (element.isNil()) return null;
  if (isEncodedArray(element)) return itemsOf(element).map(read);
  const children = element.elements();
  if (children.some((child) => child.is(XOP_NS, 'Include'))) return attachedBytes(element, scope) ?? null;
  const attributes = element.attributes.filter(({ name }) => isData(name));
  if (attributes.length + children.length === 0) return element.text();

  const members = new Map<string, PlainValue[]>();
  const add = (key: string, value: PlainValue): void => {
    const values = members.get(key);
    if (values) values.push(value);
    else members.set(key, [value]);
  };
  for (const { name, value } of attributes) add(`@${name.localName}`, value);
  for (const child of children) add(child.name.localName, read(child));
  const text = element.tree
    .children(element.index)
    .filter((child) => typeof child === 'string')
    .join('');
  if ((children.length > 0 ? trimSpace(text) : text) !== '') add('#text', text);
  return Object.fromEntries(
    Array.from(members, ([key, values]) => [key, values.length > 1 ? values : (values[0] ?? null)]),
  );
}

/** Leaves out the attributes that describe the encoding. */
export function isData({ namespace, localName }: XmlName): boolean {
  return namespace === '' || !(XSI_NAMESPACES.includes(namespace) || localName === 'encodingStyle');
}
