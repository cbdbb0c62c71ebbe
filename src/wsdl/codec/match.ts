import { isEncodedArray } from '../../mapping/encoded.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import type { Field, Layout } from '../schema/layout.js';

const RPC_12_NS = 'http://www.w3.org/2003/05/soap-rpc';

/** Says which field of a type a child element belongs to. */
export class FieldMatcher {
  readonly #byLocalName = new Map<string, Field[]>();
  readonly #wildcard: Field | undefined;
  /** The first part of a message, which is the return value. */
  readonly #returned: Field | undefined;
  /** The only field of a list's wrapper. */
  readonly #item: Field | undefined;

  constructor({ fields, wildcard }: Layout, isMessage: boolean) {
    for (const field of fields) {
      if (!field.element) continue;
      // PHP names the element of an rpc part after the part.
      for (const name of new Set([field.localName, field.element.key ?? field.localName])) {
        if (!this.#byLocalName.get(name)?.push(field)) this.#byLocalName.set(name, [field]);
      }
    }
    this.#item = fields.length === 1 ? fields.find(({ max }) => max > 1) : undefined;
    this.#wildcard = wildcard;
    this.#returned = isMessage ? fields[0] : undefined;
  }

  /** `undefined` for an element that the schema does not know. */
  match(child: XmlElement, parent: XmlElement): Field | undefined {
    const namesakes = this.#byLocalName.get(child.name.localName);
    if (namesakes === undefined) return this.#wildcard ?? this.#arrayItem(parent) ?? this.#returnValue(child, parent);
    for (const field of namesakes) if (field.namespace === child.name.namespace) return field;
    return misqualified(child, parent, namesakes[0] as Field, this.#wildcard !== undefined) ?? this.#wildcard;
  }

  /** Under SOAP encoding a server may send a list as an array, where the names of items have no meaning. */
  #arrayItem(parent: XmlElement): Field | undefined {
    return this.#item && isEncodedArray(parent) ? this.#item : undefined;
  }

  /** SOAP gives the name of a return value no meaning, and servers use `return` whatever their WSDL says. */
  #returnValue(child: XmlElement, parent: XmlElement): Field | undefined {
    const field = this.#returned;
    // A qualified element beside parts that are elements is one that the vendor added.
    if (!field || (field.element?.key !== undefined && child.name.namespace !== '')) return undefined;
    const { first, localNames } = surveyOf(parent);
    return first === child && !localNames.has(field.localName) ? field : undefined;
  }
}

/** Where an rpc part is an element, some servers put it inside an accessor, and others in the accessor's place. */
export function partElement(child: XmlElement, { namespace, localName }: Field): XmlElement {
  const [only, second] = child.name.localName === localName ? [] : child.elements();
  return only?.is(namespace, localName) && !second ? only : child;
}

/**
 * Servers often qualify what their schema does not, or the reverse, or answer in the namespace of another version.
 * An element that only shares the name, from a third party's namespace or beside the real one, is not taken.
 */
function misqualified(child: XmlElement, parent: XmlElement, field: Field, hasWildcard: boolean): Field | undefined {
  const { namespace } = child.name;
  const isKin = namespace === '' || namespace === parent.name.namespace;
  if (!isKin && field.min === 0 && (hasWildcard || surveyOf(parent).namespaces.size > 1)) return undefined;
  const isAlone = !surveyOf(parent).namespaces.get(field.namespace)?.has(field.localName);
  return isAlone ? field : undefined;
}

interface Survey {
  readonly first: XmlElement | undefined;
  readonly localNames: ReadonlySet<string>;
  /** The local names of the children, by namespace. */
  readonly namespaces: ReadonlyMap<string, ReadonlySet<string>>;
}

/** Remembered, so that a long list of such children still takes linear time. */
const surveys = new WeakMap<XmlElement, Survey>();

function surveyOf(parent: XmlElement): Survey {
  let survey = surveys.get(parent);
  if (survey === undefined) {
    const children = parent.elements().filter(({ name }) => name.namespace !== RPC_12_NS);
    const namespaces = new Map<string, Set<string>>();
    for (const { name } of children)
      namespaces.set(name.namespace, (namespaces.get(name.namespace) ?? new Set()).add(name.localName));
    survey = { first: children[0], localNames: new Set(children.map(({ name }) => name.localName)), namespaces };
    surveys.set(parent, survey);
  }
  return survey;
}
