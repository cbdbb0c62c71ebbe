// Reads SOAP-ENC arrays.
import { itemsOf } from '../../../mapping/encoded.js';
import { Misfit } from '../../../mapping/misfit.js';
import type { FlatTree } from '../../../xml/tree/flat.js';
import { elementAt } from '../../../xml/tree/tree.js';
import type { QName } from '../../../xml/values/names.js';
import { ANY_TYPE, type ArrayType, MAX_DIMENSIONS, type Name } from '../../schema/model.js';
import { typeNamed } from '../values/forms.js';
import type { Decoder } from './decoder.js';
import { checkForText } from './dropped.js';
import { type DecodingScope, located, type Read, recall, remember, resolveName } from './reading.js';

/** What an array says of itself. `xsd:int[][2,3]` has the ranks `[]` and the sizes 2 and 3. */
export interface Announcement {
  readonly item: QName | undefined;
  readonly ranks: string;
  readonly sizes: readonly number[];
}

/** With `items`, it fills that array, and whether the element is shared is the caller's concern. */
export type ReadArray = (tree: FlatTree, node: number, scope: DecodingScope, items?: unknown[]) => unknown;

/** `isLabelled` says that the output names the type of the items, so that each need not. */
export function arrayReader({ item, dimensions = 1 }: ArrayType, decoder: Decoder, isLabelled = false): ReadArray {
  const read: ReadArray = (tree, node, scope, given) => {
    const earlier = given ? undefined : recall(read, tree, node, scope);
    if (earlier) return earlier;
    const items = given ?? remember(read, tree, node, scope, [] as unknown[]);
    const announced = announcementOf(tree, node);
    const readItem = itemReader(item, announced, decoder, isLabelled);
    for (const { index: child } of itemsOf(elementAt(tree, node))) {
      try {
        items.push(readItem(tree, child, scope));
      } catch (error) {
        throw located(error, tree, child, items.length);
      }
    }
    checkForText(tree, node, scope);
    if (items.length > 0 && Math.max(dimensions, announced.sizes.length) > 1) {
      for (const row of inRows(items.splice(0), announced.sizes)) items.push(row);
    }
    return items;
  };
  return read;
}

/** Reads the items of one array. Where the schema says nothing of them, the array itself may. */
export function itemReader(item: Name, announced: Announcement, decoder: Decoder, isLabelled = false): Read {
  const readItem = decoder.reader({ type: item });
  const name = item === ANY_TYPE && !announced.ranks ? announced.item : undefined;
  const type = name && typeNamed(name, decoder.schema);
  if (!name || type?.kind === 'any') return readItem;
  const readUntyped: Read =
    decoder.style.exact && !(type && isLabelled)
      ? (tree, node, scope) =>
          tree.isNil(node) ? readItem(tree, node, scope) : decoder.any.readAs(name, tree, node, scope)
      : decoder.reader({ type: type?.name ?? item });
  return (tree, node, scope) => (tree.xsi(node, 'type') === undefined ? readUntyped : readItem)(tree, node, scope);
}

export function announcementOf(tree: FlatTree, node: number): Announcement {
  const attributes = tree.attributes(node).filter(({ name }) => name.namespace !== '');
  const [shape, itemType, size] = ['arrayType', 'itemType', 'arraySize'].map(
    (localName) => attributes.find(({ name }) => name.localName === localName)?.value,
  );
  const [written = itemType, ...brackets] = shape?.split(/(?=\[)/) ?? [];
  return {
    item: written ? resolveName(written, tree, node) : undefined,
    ranks: brackets.slice(0, -1).join(''),
    sizes: ((brackets.at(-1) ?? size)?.match(/\d+/g) ?? []).map(Number),
  };
}

/** The items of an array of several dimensions, which come row after row, as nested arrays. */
function inRows(items: unknown[], sizes: readonly number[]): unknown[] {
  if (
    sizes.length < 2 ||
    sizes.length > MAX_DIMENSIONS ||
    sizes.reduce((product, size) => product * size) !== items.length
  ) {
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
