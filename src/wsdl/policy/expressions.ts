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

export const OPERATOR = /^(?:Policy|All|ExactlyOne)$/;
const NOTHING: Choices = [[]];
/** Each optional assertion doubles the choices, and references can chain without end. */
const MAX_CHOICES = 256;
const MAX_DEPTH = 200;

/** The named policies of a WSDL. A reference that leads nowhere, or an operator past the limits, stays as an assertion. */
export class Expressions {
  readonly #named = new Map<string, XmlElement[]>();
  readonly #known = new Map<XmlElement, Choices>();
  #depth = 0;

  constructor(
    roots: readonly XmlElement[],
    readonly relevance: Relevance,
  ) {
    for (const policy of roots.flatMap((root) => policyNodes(root, 'Policy'))) {
      for (const name of namesOf(policy)) this.#named.set(name, [...(this.#named.get(name) ?? []), policy]);
    }
  }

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
    const namesakes = this.#named.get(uri) ?? this.#named.get(uri.slice(uri.indexOf('#') + 1)) ?? [];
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

/** The references in a document to policies that none of `roots` holds, and that name another document. */
export function outsideReferences(root: XmlElement, roots: readonly XmlElement[]): string[] {
  const held = new Set(roots.flatMap((each) => policyNodes(each, 'Policy')).flatMap(namesOf));
  const uris = policyNodes(root).flatMap((node) =>
    node.name.localName === 'PolicyReference' ? (node.attribute('URI')?.trim() ?? []) : policyUris(node),
  );
  return [...new Set(uris)].filter(
    (uri) => /^[^#]/.test(uri) && !held.has(uri) && !held.has(uri.slice(uri.indexOf('#') + 1)),
  );
}

export function attributeNamed(node: XmlElement, localName: string): string | undefined {
  return node.attributes.find(({ name }) => name.localName === localName)?.value.trim();
}

export function isTrue(node: XmlElement, attribute: string): boolean {
  return /^(?:true|1)$/.test(attributeNamed(node, attribute) ?? '');
}

/** The elements of a document outside its schemas, or those of one name. */
export function policyNodes(root: XmlElement, localName?: string, found: XmlElement[] = []): XmlElement[] {
  if (localName === undefined || root.name.localName === localName) found.push(root);
  if (!root.is(WSDL_NS, 'types')) for (const child of root.elements()) policyNodes(child, localName, found);
  return found;
}

function namesOf(policy: XmlElement): string[] {
  return policy.attributes.filter(({ name }) => /^(?:Id|id|Name)$/.test(name.localName)).map(({ value }) => value);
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
