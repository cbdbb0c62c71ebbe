import { brief } from '../../common/brief.js';
import { ParseError } from '../../common/errors.js';
import { DEFAULT_MAX_DEPTH, tooDeep } from '../../xml/read/limits.js';
import { Links, NODE_BYTES, type StandIn } from '../../xml/tree/links.js';
import { REMOVED } from '../../xml/tree/rows.js';
import { XmlElement } from '../../xml/tree/tree.js';
import type { EnvelopeParts } from '../parts.js';
import { idOf, isMarkedNoRoot, isTie, mayHaveReferences } from './marks.js';
import { standIn } from './stand-in.js';
import { Survey, type Ties } from './survey.js';

const DEFAULT_MAX_EXPANSION_BYTES = 64 * 1024 * 1024;
/** How many references in a row may each point at the next. */
const MAX_HOPS = 512;

interface Resolved extends StandIn {
  /** The element at the end of the chain. */
  readonly target: number;
}

export interface ReferenceLimits {
  readonly maxDepth?: number | undefined;
  readonly maxExpansionBytes?: number | undefined;
}

/**
 * Links each reference to its target, and takes multiRef elements out of the Body, so that paths need not know of
 * them. In a literal message `href` is the vendor's own data, and stays.
 */
export function resolveReferences({ envelope, body, version }: EnvelopeParts, limits: ReferenceLimits): void {
  if (!mayHaveReferences(envelope)) return;
  const { encoded, contract, isEncoded } = new Survey(envelope, version);
  const children = body.elements();
  const referenced = new Set<string | undefined>(encoded.references.values());
  const unreferenced = children.filter((child) => !referenced.has(idOf(child)));
  const hasMultiRefs = unreferenced.length > 0 && unreferenced.length < children.length;
  const headers = envelope.elements().filter((child) => child.is(envelope.name.namespace, 'Header'));
  if (referenced.size > 0 && (isEncoded || hasMultiRefs)) {
    const roots = new Set(unreferenced.filter((child) => !isMarkedNoRoot(child)));
    // With no root left, the first element is both the reply and a target.
    if (roots.size === 0 && children[0]) roots.add(children[0]);
    link(body, [...headers, ...roots], encoded, limits);
    for (const child of children) if (!roots.has(child)) body.tree.flag(child.index, REMOVED);
  } else if (contract.references.size > 0) {
    link(body, [...headers, ...children], contract, limits);
  }
}

/** Only what the roots lead to counts. All of it is checked first, so that a bad reference leaves the tree alone. */
function link({ tree }: XmlElement, roots: readonly XmlElement[], ties: Ties, limits: ReferenceLimits): void {
  const { maxDepth = DEFAULT_MAX_DEPTH, maxExpansionBytes: maxBytes = DEFAULT_MAX_EXPANSION_BYTES } = limits;
  const links = new Links(tree, { maxDepth, maxBytes, tooDeep: () => tooDeep(maxDepth) });
  const resolved = new Map<number, Resolved>();
  const isEncoded = ties.kind === 'encoded';
  const withoutTies = ({ attributes }: XmlElement) => attributes.filter((attribute) => !isTie(attribute));

  const resolve = (node: number, hops: number): Resolved => {
    let known = resolved.get(node);
    if (known) return known;
    const element = new XmlElement(tree, node);
    const id = ties.references.get(node);
    if (id === undefined) {
      const { name, bindings } = element;
      known = { target: node, name, bindings, attributes: isEncoded ? withoutTies(element) : element.attributes };
    } else {
      const next = ties.targets.get(id);
      if (next === undefined) throw badReference(element, id, 'is dangling: no element has that id');
      if (next === null) throw badReference(element, id, 'is ambiguous: several elements have that id');
      if (hops > MAX_HOPS) throw badReference(element, id, 'is cyclic: it leads to nothing but other references');
      const end = resolve(next, hops + 1);
      // What a data contract's reference says of itself, such as nil, is not true of its target.
      known = { target: end.target, ...standIn(end, element, isEncoded ? withoutTies(element) : []) };
      if (known.attributes !== end.attributes) links.charge(NODE_BYTES * end.attributes.length);
    }
    resolved.set(node, known);
    return known;
  };

  const isReached = new Uint8Array(tree.size);
  const pending = roots.map(({ index }) => index);
  // The loop also reaches what is added during it.
  for (const node of pending) {
    if (isReached[node]) continue;
    isReached[node] = 1;
    if (ties.references.has(node)) pending.push(resolve(node, 0).target);
    else for (let child = tree.firstChild(node); child !== 0; child = tree.nextSibling(child)) pending.push(child);
  }
  for (const [node, each] of resolved) if (each.target !== node) links.link(node, each.target, each);
  links.finish();
}

function badReference(reference: XmlElement, id: string, problem: string): ParseError {
  return new ParseError(`The reference to #${brief(id)} at ${reference.location()} ${problem}.`);
}
