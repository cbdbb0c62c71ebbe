import { elementAt, type XmlElement } from '../xml/tree/tree.js';
import { expandedName, localNameOf, prefixOf, type QName } from '../xml/values/names.js';
import { Misfit, within } from './misfit.js';
import type { Scope } from './scope.js';
import { elementOf, type Infer, readItem, XmlType } from './type.js';

/**
 * A type that chooses by the element's `xsi:type`. Keys are type names, under the same prefix rules as paths. An
 * element with another type, or none, is read by `otherwise`, and by default refused.
 */
export function byType<Types extends Record<string, XmlType<unknown>>, Other = never>(
  types: Types,
  otherwise?: XmlType<Other>,
): XmlType<Infer<Types[keyof Types]> | Other> {
  const choices = Object.entries(types);
  return new XmlType((tree, item, scope) => {
    const element = elementAt(tree, elementOf(item));
    const written = element.xsi('type');
    const name = written === undefined ? undefined : element.resolve(written);
    const chosen = (name && choices.find(([key]) => isNamed(name, key, scope))?.[1]) ?? otherwise;
    if (chosen) return chosen.readIn(tree, item, scope) as Other;
    const known = `the types ${Object.keys(types).join(', ')}. Add it, or give byType() a type for all others`;
    if (written === undefined) throw new Misfit(`it has no xsi:type, so it is none of ${known}`);
    throw new Misfit(`is none of ${known}`, name ? expandedName(name) : written);
  });
}

/** A type that reads a SOAP-ENC array, or any list wrapper: each child element is an item, whatever its name. */
export function arrayOf<Value>(type: XmlType<Value>): XmlType<Value[]> {
  return new XmlType((tree, item, scope) =>
    itemsOf(elementAt(tree, elementOf(item))).map((child, index) => {
      try {
        return readItem(type, tree, child.index, scope);
      } catch (error) {
        if (error instanceof Misfit) error.element ??= child;
        throw within(error, index);
      }
    }),
  );
}

/** Whether the element says that it is a SOAP-ENC array, in either SOAP version. */
export function isEncodedArray(element: XmlElement): boolean {
  return ['arrayType', 'itemType', 'arraySize'].some((name) => encodingAttribute(element, name) !== undefined);
}

/** The items of an array, in the order of their positions. One with gaps is refused: its indexes would be lost. */
export function itemsOf(array: XmlElement): XmlElement[] {
  const children = array.elements();
  if (children.length === 0 && array.text().trim() !== '') throw new Misfit('is text, not a list', array.text());
  const positionOf = positionsIn(array);
  const items = children
    .map((child, index) => ({ child, position: positionOf(child, index) }))
    .sort((a, b) => a.position - b.position);
  if (items.every(({ position }, index) => position === index)) return items.map(({ child }) => child);
  throw new Misfit("it is a sparse or partial array. Read its items with all(), and each one's @soapenc:position");
}

/** Tells where each item of an array belongs, given where it stands. */
export function positionsIn(array: XmlElement): (item: XmlElement, index: number) => number {
  const offset = indexIn(encodingAttribute(array, 'offset')) ?? 0;
  return (item, index) => indexIn(encodingAttribute(item, 'position')) ?? offset + index;
}

function isNamed(name: QName, key: string, scope: Scope): boolean {
  if (name.localName !== localNameOf(key)) return false;
  const prefix = prefixOf(key);
  if (prefix === '') return name.namespace === scope.namespace || name.namespace === '';
  if (!scope.prefixes.has(prefix)) throw new Misfit(`the prefix of the type ${key} is not in the namespaces option`);
  return name.namespace === scope.prefixes.get(prefix);
}

function encodingAttribute(element: XmlElement, localName: string): string | undefined {
  return element.attributes.find(
    ({ name }) => name.localName === localName && /soap[/-]encoding\/?$/.test(name.namespace),
  )?.value;
}

function indexIn(brackets: string | undefined): number | undefined {
  return brackets === undefined ? undefined : Number(/^\s*\[(\d+)\]\s*$/.exec(brackets)?.[1]);
}
