// Axis declares an array in a public field as a list, and sends its items in the list's place.
import { brief } from '../../../common/brief.js';
import { warnOnce } from '../../../common/logging.js';
import { Misfit } from '../../../mapping/misfit.js';
import type { FlatTree } from '../../../xml/tree/flat.js';
import { trimSpace } from '../../../xml/values/values.js';
import { BARE_KEY, UNKNOWN_KEY } from '../../schema/layout.js';
import type { Name } from '../../schema/model.js';
import type { Decoder } from './decoder.js';
import { located, type Read } from './reading.js';

export const REPEATED = 'it comes more than once, and the schema allows one. Read such a reply with call() and paths';

/**
 * For a list's type, a reader that takes an element with text, or a run of elements of one name, for the items, and
 * leaves all else to `readUsual`.
 */
export function bareListReader(name: Name, decoder: Decoder, readUsual: Read): Read | undefined {
  const type = decoder.schema.type(name);
  const layout = type.kind === 'complex' ? decoder.schema.layout(type) : undefined;
  const field = layout?.fields.length === 1 && !layout.mixed ? layout.fields.find(({ max }) => max > 1) : undefined;
  const item = type.kind === 'array' && type.dimensions === undefined ? { type: type.item } : field?.element;
  if (!item || decoder.style.conversions.ofType(type)) return undefined;
  const readItem = decoder.reader(item);
  return (tree, first, scope) => {
    if (nextOfRun(tree, first) === 0 && trimSpace(tree.leafText(first) ?? '') === '')
      return readUsual(tree, first, scope);
    const items: unknown[] = [];
    for (let node = first; node !== 0; node = nextOfRun(tree, node)) {
      try {
        items.push(readItem(tree, node, scope));
      } catch (error) {
        throw located(error, tree, node, items.length);
      }
    }
    if (items.some(holdsOnlyUnknown)) throw new Misfit(REPEATED);
    if (items.length === 1) {
      // Axis sends one item so, but the text may as well be a server's excuse for sending no list.
      const place = brief(tree.name(first).localName);
      const message = `The reply has text in <${place}>, where the WSDL has a list. It is read as the list's only item.`;
      warnOnce(decoder, place, scope.logger, message, { place });
    }
    return field ? { [field.key]: items, [BARE_KEY]: true } : items;
  };
}

/** The next element, if it has the same name, and else 0. */
export function nextOfRun(tree: FlatTree, node: number): number {
  const next = tree.nextSibling(node);
  const [name, other] = [tree.name(node), tree.name(next)];
  return name.localName === other.localName && name.namespace === other.namespace ? next : 0;
}

/** Whether an element that was read as a list's item turned out to be something else. */
export function holdsOnlyUnknown(item: unknown): boolean {
  if (typeof item !== 'object' || item === null || !(UNKNOWN_KEY in item)) return false;
  return Object.entries(item).every(
    ([key, value]) => /^[$@]/.test(key) || (Array.isArray(value) && value.length === 0),
  );
}
