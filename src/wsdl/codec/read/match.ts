import { isEncodedArray } from '../../../mapping/encoded.js';
import type { FlatTree } from '../../../xml/tree/flat.js';
import { elementAt, type XmlElement } from '../../../xml/tree/tree.js';
import type { Field, FieldTerm, Layout } from '../../schema/layout.js';
import { allowsNamespace } from '../../schema/model.js';
import { wildcardAllows } from '../values/forms.js';
import { termsOf } from '../values/order.js';
import { childElements } from './reading.js';

/** SOAP 1.2's `rpc:result` only names the return value. */
export const RPC_12_NS = 'http://www.w3.org/2003/05/soap-rpc';

/** The field of each child element, or `undefined` for one that the schema does not know. */
export type Plan = readonly (Field | undefined)[];

/** Says which field of a type a child element belongs to. */
export class FieldMatcher {
  readonly #layout: Layout;
  readonly #byLocalName = new Map<string, Field[]>();
  /** The first part of a message, which is the return value. */
  readonly #returned: Field | undefined;
  /** The only field of a list's wrapper. */
  readonly #item: Field | undefined;

  constructor(layout: Layout, isMessage: boolean) {
    const { fields } = layout;
    for (const field of fields) {
      if (!field.element) continue;
      // PHP names the element of an rpc part after the part.
      for (const name of new Set([field.localName, field.element.key ?? field.localName])) {
        if (!this.#byLocalName.get(name)?.push(field)) this.#byLocalName.set(name, [field]);
      }
    }
    this.#layout = layout;
    this.#item = fields.length === 1 ? fields.find(({ max, element }) => max > 1 && element) : undefined;
    this.#returned = isMessage ? fields[0] : undefined;
  }

  /** By its name alone. `undefined` for an element that the schema does not know. */
  match(tree: FlatTree, child: number, parent: number): Field | undefined {
    const { wildcard } = this.#layout;
    const { localName, namespace } = tree.name(child);
    const namesakes = this.#byLocalName.get(localName);
    if (namesakes === undefined)
      return wildcard ?? this.#arrayItem(tree, parent) ?? this.#returnValue(tree, child, parent);
    for (const field of namesakes) if (field.namespace === namespace) return field;
    return misqualified(namespace, elementAt(tree, parent), namesakes[0] as Field, wildcard !== undefined) ?? wildcard;
  }

  /** By their names, except that the wildcard takes what a declaration has no more room for. */
  plan(tree: FlatTree, parent: number): Plan {
    const { wildcard, model, fields } = this.#layout;
    const children = childElements(tree, parent);
    const byName = children.map((child) => this.match(tree, child, parent));
    if (!wildcard) return byName;
    const namespaceAt = (position: number): string => tree.name(children[position] as number).namespace;
    const counts = fields.map(() => 0);
    const inTurn = byName.map((field, position) => {
      if (!field) return field;
      const count = (counts[field.index] ?? 0) + 1;
      counts[field.index] = count;
      return count > field.max && wildcardAllows(wildcard, namespaceAt(position)) ? wildcard : field;
    });
    const isLast = wildcard === fields.at(-1) && !this.#layout.isOrdered;
    if (isLast || inTurn.every((field, position) => field === byName[position])) return inTurn;
    const takes = ({ field, particle }: FieldTerm, at: number): boolean =>
      'any' in particle ? allowsNamespace(particle, namespaceAt(at)) : byName[at] === field;
    return termsOf(model, children.length, takes)?.map(({ field }) => field) ?? inTurn;
  }

  /** The field of a list's items, if all the children have one name that is not theirs. Axis names them after the list. */
  renamedItem(tree: FlatTree, parent: number): Field | undefined {
    const first = this.#item ? tree.firstChild(parent) : 0;
    if (first === 0 || this.match(tree, first, parent)) return undefined;
    const stem = stemOf(tree, first);
    const isAlike = (child: number): boolean => stemOf(tree, child) === stem && !this.match(tree, child, parent);
    return childElements(tree, parent).every(isAlike) ? this.#item : undefined;
  }

  /** Under SOAP encoding a server may send a list as an array, where the names of items have no meaning. */
  #arrayItem(tree: FlatTree, parent: number): Field | undefined {
    return this.#item && tree.hasAttributes(parent) && isEncodedArray(elementAt(tree, parent)) ? this.#item : undefined;
  }

  /** SOAP gives the name of a return value no meaning, and servers use `return` whatever their WSDL says. */
  #returnValue(tree: FlatTree, child: number, parent: number): Field | undefined {
    const field = this.#returned;
    // A qualified element beside parts that are elements is one that the vendor added.
    if (!field || (field.element?.key !== undefined && tree.name(child).namespace !== '')) return undefined;
    const { first, localNames } = surveyOf(elementAt(tree, parent));
    return first === child && !localNames.has(field.localName) ? field : undefined;
  }
}

/** The name of a list's item without its number, which PHP and Perl add. */
export function stemOf(tree: FlatTree, node: number): string {
  return tree.name(node).localName.replace(/(?<!\d)\d+$/, '');
}

/** Where an rpc part is an element, some servers put it inside an accessor, and others in the accessor's place. */
export function partElement(tree: FlatTree, child: number, { namespace, localName }: Field): number {
  const only = tree.name(child).localName === localName ? 0 : tree.firstChild(child);
  return only !== 0 && elementAt(tree, only).is(namespace, localName) && tree.nextSibling(only) === 0 ? only : child;
}

/**
 * Servers often qualify what their schema does not, or the reverse, or answer in the namespace of another version.
 * An element that only shares the name, from a third party's namespace or beside the real one, is not taken.
 */
function misqualified(namespace: string, parent: XmlElement, field: Field, hasWildcard: boolean): Field | undefined {
  const isKin = namespace === '' || namespace === parent.name.namespace;
  if (!isKin && field.min === 0 && (hasWildcard || surveyOf(parent).namespaces.size > 1)) return undefined;
  const isAlone = !surveyOf(parent).namespaces.get(field.namespace)?.has(field.localName);
  return isAlone ? field : undefined;
}

interface Survey {
  readonly first: number | undefined;
  readonly localNames: ReadonlySet<string>;
  /** The local names of the children, by namespace. */
  readonly namespaces: ReadonlyMap<string, ReadonlySet<string>>;
}

/** Remembered, so that a long list of such children still takes linear time. */
const surveys = new WeakMap<XmlElement, Survey>();

function surveyOf(parent: XmlElement): Survey {
  let survey = surveys.get(parent);
  if (survey === undefined) {
    const { tree } = parent;
    const children = childElements(tree, parent.index).filter((child) => tree.name(child).namespace !== RPC_12_NS);
    const names = children.map((child) => tree.name(child));
    const namespaces = new Map<string, Set<string>>();
    for (const { namespace, localName } of names)
      namespaces.set(namespace, (namespaces.get(namespace) ?? new Set()).add(localName));
    survey = { first: children[0], localNames: new Set(names.map(({ localName }) => localName)), namespaces };
    surveys.set(parent, survey);
  }
  return survey;
}
