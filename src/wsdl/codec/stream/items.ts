import { brief } from '../../../common/brief.js';
import { Misfit } from '../../../mapping/misfit.js';
import type { XmlType } from '../../../mapping/type.js';
import type { StreamWatcher } from '../../../soap/call.js';
import type { FlatTree } from '../../../xml/tree/flat.js';
import type { Name } from '../../schema/model.js';
import { type Announcement, itemReader } from '../read/array.js';
import { holdsOnlyUnknown } from '../read/bare-list.js';
import type { Decoder } from '../read/decoder.js';
import { onTrial } from '../read/dropped.js';
import { stemOf } from '../read/match.js';
import type { DecodingScope, Read } from '../read/reading.js';
import type { Leg, Route } from './route.js';

/** The arguments of `stream` that give a list's items, each record as those that it settles. */
export interface ItemStream {
  readonly path: string;
  readonly type: XmlType<unknown[]>;
  readonly watcher: StreamWatcher;
  readonly reader: ItemReader;
}

export async function* itemsIn<Item>(
  opening: Promise<[records: AsyncIterable<unknown[]>, reader: ItemReader]>,
): AsyncGenerator<Item, void, undefined> {
  const [records, reader] = await opening;
  for await (const items of records) for (const item of items) yield item as Item;
  yield* reader.rest() as Item[];
}

/** A list's first element, which has another name. It is an item only if the next has that name too, or there is none. */
interface Candidate {
  accept(): unknown;
  reject(): void;
}

/** Reads the records of one stream, and tells its items from other elements as `invoke` does. */
export class ItemReader {
  readonly #decoder: Decoder;
  readonly #arrayItem: Name | undefined;
  #read: Read;
  /** Absent for a SOAP-ENC array, where all elements are items. */
  readonly #leg: Leg | undefined;
  /** That of the first element with the items' name, which may be in the wrong form. */
  #namespace: string | undefined;
  /** The name that all elements so far have had, if it is not the items' own. */
  #otherName: string | undefined;
  #candidate: Candidate | undefined;

  constructor({ legs, arrayItem }: Route, decoder: Decoder) {
    const leg = legs.at(-1) as Leg;
    const { owner, field } = leg;
    this.#decoder = decoder;
    this.#arrayItem = arrayItem;
    this.#leg = arrayItem === undefined ? leg : undefined;
    this.#read = decoder.reader(field.element ?? { type: '' }, decoder.style.conversions.ofField(owner, field.key));
  }

  /** The items that are certain once this record has come. Where it begins a list, `list` is what that says of itself. */
  take(tree: FlatTree, node: number, scope: DecodingScope, list: Announcement | undefined): unknown[] {
    if (!list) return this.#next(tree, node, scope, false);
    this.#otherName = undefined;
    if (this.#arrayItem !== undefined) this.#read = itemReader(this.#arrayItem, list, this.#decoder);
    return [...this.rest(), ...this.#next(tree, node, scope, true)];
  }

  #next(tree: FlatTree, node: number, scope: DecodingScope, isFirst: boolean): unknown[] {
    const leg = this.#leg;
    if (!leg) return [this.#read(tree, node, scope)];
    const { localName, namespace } = tree.name(node);
    const hasOwnName = localName === leg.field.localName;
    if (this.#otherName !== undefined) {
      if (!hasOwnName && stemOf(tree, node) === this.#otherName) return [...this.rest(), this.#read(tree, node, scope)];
      if (!this.#candidate) {
        throw new Misfit(`it follows <${brief(this.#otherName)}> elements that were taken for the items. Use invoke()`);
      }
      this.#candidate.reject();
      this.#candidate = this.#otherName = undefined;
    }
    if (hasOwnName && namespace !== leg.field.namespace) {
      const { fields } = this.#decoder.schema.layout(leg.owner);
      if (fields.some((field) => field.localName === localName && field.namespace === namespace)) return [];
    }
    if (hasOwnName) this.#namespace ??= namespace;
    if (hasOwnName && (namespace === leg.field.namespace || namespace === this.#namespace)) {
      return [this.#read(tree, node, scope)];
    }
    const reject = (): void => scope.onUnknown?.(tree, node, leg.owner.name);
    const accept = isFirst ? this.#tryAsItem(tree, node, scope) : undefined;
    if (accept) [this.#otherName, this.#candidate] = [stemOf(tree, node), { accept, reject }];
    else reject();
    return [];
  }

  /** The item that has been waiting for what follows it, if any. */
  rest(): unknown[] {
    const candidate = this.#candidate;
    this.#candidate = undefined;
    return candidate ? [candidate.accept()] : [];
  }

  #tryAsItem(tree: FlatTree, node: number, scope: DecodingScope): Candidate['accept'] | undefined {
    const [trial, confirm] = onTrial(scope);
    try {
      const item = this.#read(tree, node, trial);
      if (holdsOnlyUnknown(item)) return undefined;
      return () => {
        confirm();
        return item;
      };
    } catch (error) {
      if (error instanceof Misfit) return undefined;
      throw error;
    }
  }
}
