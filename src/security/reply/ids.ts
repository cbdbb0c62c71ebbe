import { SecurityError } from '../../common/errors.js';
import { outermost } from '../../soap/find.js';
import type { EnvelopeParts } from '../../soap/parts.js';
import type { FlatTree } from '../../xml/tree/flat.js';
import { elementAt, type XmlElement, type XmlName } from '../../xml/tree/tree.js';
import { XML_NS } from '../../xml/values/namespaces.js';
import { WSU_NS } from '../standards/namespaces.js';
import { quote, rearranged } from './errors.js';
import { isWithin } from './places.js';

/** An element that has an Id, and how surely the attribute is meant as one for signatures. */
interface Holder {
  readonly element: XmlElement;
  readonly rank: number;
}

/** A lower-case `id` is what applications call their own keys. */
const [DATA, PLAIN, WSU] = [0, 1, 2];

/**
 * Finds the parts that a signature names. The Body must be signed whole, so the Ids in its content are data, and are
 * looked at only for a part that is nowhere else.
 */
export class SignedIds {
  readonly #holders = new Map<string, Holder[]>();

  constructor(private readonly parts: EnvelopeParts) {
    const { envelope, header, body } = parts;
    const note = (id: string, rank: number, node: number): void => {
      const holders = this.#holders.get(id) ?? [];
      holders.push({ element: elementAt(body.tree, node), rank });
      this.#holders.set(id, holders);
    };
    for (const element of [envelope, body, header ?? []].flat()) eachId(body.tree, element.index, note);
    outermost(header, (_name, node) => eachId(body.tree, node, note));
  }

  /** The element outside the Body's content that has this Id. */
  find(id: string): XmlElement | undefined {
    return this.#holders.get(id)?.reduce((best, other) => (other.rank > best.rank ? other : best)).element;
  }

  /** The elements in the Body's content that have each of these Ids. */
  findInBody(ids: readonly string[]): Map<string, XmlElement[]> {
    const found = new Map(ids.map((id): [string, XmlElement[]] => [id, []]));
    if (ids.length === 0) return found;
    const { body } = this.parts;
    const note = (id: string, _rank: number, node: number): unknown => found.get(id)?.push(elementAt(body.tree, node));
    outermost(body, (_name, node) => eachId(body.tree, node, note));
    return found;
  }

  /** Another element with a signed part's Id is how a forgery is passed off, unless it is signed data itself. */
  refuseTwins(id: string, signed: ReadonlySet<XmlElement>): void {
    const part = this.find(id);
    const holders = this.#holders.get(id) ?? [];
    const least = holders.some(({ rank }) => rank > DATA) ? PLAIN : DATA;
    const isTwin = ({ element, rank }: Holder): boolean =>
      element !== part && rank >= least && !isWithin(element, signed);
    if (holders.some(isTwin)) throw rearranged(`several elements have the signed Id ${quote(id)}`);
  }
}

export function missingPart(id: string): SecurityError {
  return new SecurityError(`The reply was altered: its signed part ${quote(`#${id}`)} is missing.`);
}

/** Gives false, so that a search goes on. */
function eachId(tree: FlatTree, node: number, visit: (id: string, rank: number, node: number) => void): false {
  for (let attribute = tree.firstAttribute(node); attribute !== 0; attribute = tree.nextAttribute(attribute)) {
    const rank = rankOf(tree.name(attribute));
    if (rank !== undefined) visit(tree.text(attribute), rank, node);
  }
  return false;
}

function rankOf({ namespace, localName }: XmlName): number | undefined {
  if (!/^(?:assertion)?id$/i.test(localName)) return undefined;
  if (namespace === '') return localName === 'id' ? DATA : PLAIN;
  return namespace === WSU_NS ? WSU : namespace === XML_NS ? PLAIN : undefined;
}
