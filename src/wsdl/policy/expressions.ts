// WS-Policy: finds the expressions that are attached to parts of a WSDL, and brings them into normal form.
import type { XmlElement } from '../../xml/tree/tree.js';
import { WSDL_NS } from '../load/known.js';

/** An assertion, with one choice made wherever its nested policy has several. */
export interface Assertion {
  readonly name: string;
  readonly node: XmlElement;
  readonly nested: readonly Assertion[];
}

/** Lists of assertions, of which one must hold. */
export type Choices = readonly (readonly Assertion[])[];

/** Whether an assertion matters: `'always'`, only where it is `'required'`, or not at all. */
export type Relevance = (assertion: XmlElement) => 'always' | 'required' | undefined;

export type PolicyIndex = ReadonlyMap<string, readonly XmlElement[]>;

const OPERATOR = /^(?:Policy|All|ExactlyOne)$/;
const NOTHING: Choices = [[]];
/** Each optional assertion doubles the choices, and references can chain without end. */
const MAX_CHOICES = 256;
const MAX_DEPTH = 200;

/** Makes normal forms. A reference that leads nowhere, or an operator past the limits, stays as an assertion. */
export class Expressions {
  readonly #known = new Map<XmlElement, Choices>();
  #depth = 0;

  constructor(
    readonly index: PolicyIndex,
    readonly relevance: Relevance,
  ) {}

  /** What holds for these WSDL elements together, on top of `inherited`. */
  of(subjects: readonly (XmlElement | undefined)[], inherited = NOTHING): Choices {
    return subjects.reduce((choices, subject) => {
      if (!subject) return choices;
      const attached = subject.elements().filter(({ name }) => name.namespace !== WSDL_NS);
      const listed = policyUris(subject).map((uri) => this.#follow(uri, subject, true));
      return product([choices, ...attached.map((node) => this.#normal(node, true)), ...listed], subject);
    }, inherited);
  }

  #follow(uri: string, from: XmlElement, isTop: boolean): Choices {
    const namesakes = lookUp(this.index, uri) ?? [];
    const isLocal = uri.startsWith('#');
    const policy = namesakes.find((one) => (one.document() === from.document()) === isLocal) ?? namesakes[0];
    if (!policy) return [[{ name: `#${uri}`, node: from, nested: [] }]];
    if (!this.#known.has(policy)) {
      // A policy that is being read asks for nothing more, which ends a cycle.
      this.#known.set(policy, NOTHING);
      this.#known.set(policy, this.#normal(policy, isTop));
    }
    return this.#known.get(policy) as Choices;
  }

  #normal(node: XmlElement, isTop: boolean): Choices {
    if (this.#depth >= MAX_DEPTH) return tooLarge(node);
    this.#depth += 1;
    const choices = this.#expand(node, isTop);
    this.#depth -= 1;
    return choices;
  }

  #expand(node: XmlElement, isTop: boolean): Choices {
    const name = node.name.localName;
    const children = (areTop: boolean): Choices[] => node.elements().map((child) => this.#normal(child, areTop));
    if (name === 'PolicyReference') return this.#follow(node.attribute('URI')?.trim() ?? '', node, isTop);
    if (name === 'ExactlyOne') {
      const choices = children(isTop).flat();
      if (choices.length > MAX_CHOICES) return tooLarge(node);
      // By the standard an empty one allows no request at all, which no publisher means.
      return choices.some((choice) => choice.length > 0) ? choices : NOTHING;
    }
    if (OPERATOR.test(name)) return product(children(isTop), node);
    const relevance = isTop ? this.relevance(node) : 'always';
    if (!relevance || (relevance === 'required' && isOptional(node))) return NOTHING;
    const choices = product(children(false), node).map((nested) => [{ name, node, nested }]);
    return isOptional(node) ? [...choices, []] : choices;
  }
}

/** Gives a function that lists a document's references to other documents, apart from policies that `roots` hold. */
export function outsideReferences(roots: readonly XmlElement[]): (root: XmlElement) => string[] {
  const held = indexPolicies(roots, new Map());
  const urisOf = (node: XmlElement): string[] | string =>
    node.name.localName === 'PolicyReference' ? (node.attribute('URI')?.trim() ?? []) : policyUris(node);
  return (root) =>
    [...new Set(outsideSchemas(root).flatMap(urisOf))].filter((uri) => /^[^#]/.test(uri) && !lookUp(held, uri));
}

/** The policies by their Id and Name. One that is a whole document also goes by each reference that led to it. */
export function indexPolicies(roots: readonly XmlElement[], fetched: ReadonlyMap<string, XmlElement>): PolicyIndex {
  const index = new Map<string, XmlElement[]>();
  for (const node of [...new Set([...roots, ...fetched.values()])].flatMap((root) => outsideSchemas(root))) {
    for (const { name, value } of node.name.localName === 'Policy' ? node.attributes : []) {
      if (/^(?:Id|id|Name)$/.test(name.localName) && !index.get(value)?.push(node)) index.set(value, [node]);
    }
  }
  for (const [uri, root] of fetched) if (root.name.localName === 'Policy' && !uri.includes('#')) index.set(uri, [root]);
  return index;
}

function lookUp(index: PolicyIndex, uri: string): readonly XmlElement[] | undefined {
  return index.get(uri) ?? index.get(uri.slice(uri.indexOf('#') + 1));
}

export function attributeNamed(node: XmlElement, localName: string): string | undefined {
  return node.attributes.find(({ name }) => name.localName === localName)?.value.trim();
}

export function isTrue(node: XmlElement, attribute: string): boolean {
  return /^(?:true|1)$/.test(attributeNamed(node, attribute) ?? '');
}

function outsideSchemas(node: XmlElement, found: XmlElement[] = []): XmlElement[] {
  found.push(node);
  if (!node.is(WSDL_NS, 'types')) for (const child of node.elements()) outsideSchemas(child, found);
  return found;
}

function policyUris(node: XmlElement): string[] {
  return attributeNamed(node, 'PolicyURIs')?.match(/\S+/g) ?? [];
}

function isOptional(node: XmlElement): boolean {
  return (
    isTrue(node, 'Optional') ||
    isTrue(node, 'Ignorable') ||
    /^(?:false|0)$/.test(attributeNamed(node, 'required') ?? '')
  );
}

function product(factors: readonly Choices[], node: XmlElement): Choices {
  if (factors.reduce((count, { length }) => count * length, 1) > MAX_CHOICES) return tooLarge(node);
  return factors.reduce(
    (choices, factor) => choices.flatMap((choice) => factor.map((more) => [...new Set([...choice, ...more])])),
    NOTHING,
  );
}

function tooLarge(node: XmlElement): Choices {
  return [[{ name: 'Policy', node, nested: [] }]];
}
