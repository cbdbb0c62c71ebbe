// What the readers of all kinds of type share.
import { Misfit, within } from '../../../mapping/misfit.js';
import { XmlNode } from '../../../mapping/node.js';
import type { Scope } from '../../../mapping/scope.js';
import { CONTRACT_NS } from '../../../soap/references/marks.js';
import { VERSIONS, versionOf } from '../../../soap/versions.js';
import type { FlatTree } from '../../../xml/tree/flat.js';
import { elementAt, lookUp, type XmlAttribute } from '../../../xml/tree/tree.js';
import { expandedName, localNameOf, prefixOf, type QName } from '../../../xml/values/names.js';
import { XSI_NAMESPACES } from '../../../xml/values/namespaces.js';
import { SHARED_IN_REPLIES } from '../values/origins.js';

export type Result = Record<string, unknown>;

export interface DecodingScope extends Scope {
  /** Keeps `hexBinary` as its text, which is how the command line takes it back. */
  readonly hexAsText?: boolean | undefined;
  /** The operation uses SOAP encoding, where `xsi:type` is on everything and says little. */
  readonly encoded?: boolean | undefined;
  /** The values of the elements that references share, by what read them and by the element. */
  readonly shared?: Map<unknown, Map<number, unknown>> | undefined;
  /** Is told of each element that the schema does not know, and of the type that it stands in. */
  readonly onUnknown?: ((tree: FlatTree, node: number, owner: string) => void) | undefined;
  /** Is told of what an element holds that no output has a key for. */
  readonly onDropped?: ((tree: FlatTree, node: number, what: string, wayTo?: string) => void) | undefined;
}

/** For text that is not from a reply. */
export const NO_SCOPE: DecodingScope = { prefixes: new Map(), namespace: '' };

/** Reads an element of a flat tree. It throws a `Misfit` for what the schema rules out. */
export type Read = (tree: FlatTree, node: number, scope: DecodingScope) => unknown;

/** What `reader` made of this element where the reply had it before, if references share it. */
export function recall(reader: unknown, tree: FlatTree, node: number, scope: DecodingScope): unknown {
  const origin = tree.origin(node);
  const value = origin === 0 ? undefined : scope.shared?.get(reader)?.get(origin);
  if (typeof value === 'object' && value !== null) SHARED_IN_REPLIES.add(value);
  return value;
}

/** Call it before filling an object, so that what is inside can lead back to it. */
export function remember<Value>(
  reader: unknown,
  tree: FlatTree,
  node: number,
  scope: DecodingScope,
  value: Value,
): Value {
  const origin = tree.origin(node);
  if (origin !== 0) scope.shared?.set(reader, (scope.shared.get(reader) ?? new Map()).set(origin, value));
  return value;
}

/** Reads a shared element once. For values that hold no others. */
export function once(read: Read): Read {
  return (tree, node, scope) =>
    tree.links === undefined
      ? read(tree, node, scope)
      : (recall(read, tree, node, scope) ?? remember(read, tree, node, scope, read(tree, node, scope)));
}

/** Notes the element and the key or index that a failure came out of. */
export function located(error: unknown, tree: FlatTree, node: number, step: string | number): unknown {
  if (error instanceof Misfit) error.element ??= elementAt(tree, node);
  return within(error, step);
}

export function childElements(tree: FlatTree, node: number): number[] {
  const children: number[] = [];
  for (let child = tree.firstChild(node); child !== 0; child = tree.nextSibling(child)) children.push(child);
  return children;
}

/** An element that no declaration describes: a node, or in an exact output its XML. */
export function openElement(tree: FlatTree, node: number, scope: Scope, exact: boolean): XmlNode | string {
  const element = new XmlNode(elementAt(tree, node), scope);
  return exact ? withoutUnusedPrefixes(element.toString()) : element;
}

/** A node declares all that is in scope. What may be used, in a name or in a value, stays. */
function withoutUnusedPrefixes(xml: string): string {
  return xml.replace(/^<[^\s/>]+(?: xmlns(?::[^=]+)?="[^"]*")*/, (start) =>
    start.replace(/ xmlns:([^=]+)="[^"]*"/g, (declaration, prefix) => (xml.includes(`${prefix}:`) ? declaration : '')),
  );
}

/** Resolves a name in an attribute of the element. With a prefix that is not declared, it is in no namespace. */
export function resolveName(written: string, tree: FlatTree, node: number): QName {
  const name = written.trim();
  return { namespace: lookUp(tree.bindings(node), prefixOf(name)) ?? '', localName: localNameOf(name) };
}

export function xsiTypeOf(tree: FlatTree, node: number): QName | undefined {
  const written = tree.hasAttributes(node) ? tree.xsi(node, 'type') : undefined;
  return written?.trim() ? resolveName(written, tree, node) : undefined;
}

/** The attributes that are data, and not part of how the message is put together. */
export function dataAttributes(tree: FlatTree, node: number, scope: DecodingScope): XmlAttribute[] {
  return tree.attributes(node).filter(({ name: { namespace, localName }, value }) => {
    if (namespace !== '') return !FRAMING.includes(namespace) && versionOf(namespace) === undefined;
    if (localName === 'href') return scope.attachment?.(value) === undefined;
    return !(scope.encoded && (localName === 'id' || localName === 'encodingStyle'));
  });
}

const FRAMING = [...XSI_NAMESPACES, CONTRACT_NS, VERSIONS['1.1'].encoding, VERSIONS['1.2'].encoding];

export function byExpandedName(attributes: readonly XmlAttribute[]): Result {
  return Object.fromEntries(attributes.map(({ name, value }) => [expandedName(name), value]));
}

export function setMember(result: Result, key: string, value: unknown): void {
  if (key !== '__proto__') result[key] = value;
  else Object.defineProperty(result, key, { value, enumerable: true, writable: true, configurable: true });
}
