import type { FlatItem, FlatTree } from '../tree/flat.js';
import { elementAt, type XmlElement, type XmlName } from '../tree/tree.js';

/** What a path selects: an element, or the text of an attribute, a text node or a computed value. */
export type Item = XmlElement | string;

export function itemAt(tree: FlatTree, item: FlatItem): Item {
  return typeof item === 'string' ? item : elementAt(tree, item);
}

/** What the names in a path mean. */
export interface PathScope {
  readonly prefixes: ReadonlyMap<string, string>;
  /** An element name without a prefix matches this namespace, or none. */
  readonly namespace: string;
}

/** `name`, `p:name`, `p:*` or `*`. */
export interface NameTest {
  readonly prefix: string;
  readonly localName: string;
}

export type Predicate =
  /** `[2]`. `counter` is where it keeps its count among siblings. */
  | { readonly kind: 'position'; readonly position: number; readonly counter: number }
  | { readonly kind: 'last' }
  | { readonly kind: 'localName'; readonly localName: string }
  /** `[a/@b]`, `[.='x']`, `[@n!=2]`. */
  | { readonly kind: 'value'; readonly steps: readonly Step[]; readonly test: ((text: string) => boolean) | undefined };

export interface Step extends NameTest {
  readonly kind: 'element' | 'attribute' | 'text';
  /** Whether `//` stands before it. */
  readonly descendant: boolean;
  readonly predicates: readonly Predicate[];
}

/** A path of the subset that runs directly on the tree. Only its last step may be an attribute or text. */
export interface SimplePath {
  readonly absolute: boolean;
  readonly steps: readonly Step[];
}

export function matchesElementName(test: NameTest, name: XmlName, scope: PathScope): boolean {
  if (test.localName !== name.localName && test.localName !== '*') return false;
  if (test.prefix !== '') return name.namespace === scope.prefixes.get(test.prefix);
  return name.namespace === scope.namespace || name.namespace === '' || test.localName === '*';
}

export function matchesAttributeName(test: NameTest, name: XmlName, scope: PathScope): boolean {
  if (test.localName !== name.localName && test.localName !== '*') return false;
  if (test.prefix !== '') return name.namespace === scope.prefixes.get(test.prefix);
  return name.namespace === '' || test.localName === '*';
}
