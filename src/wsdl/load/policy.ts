import type { AddressingVersion } from '../../soap/addressing.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { nameOf } from '../schema/components.js';
import { type Definitions, namespaceAround } from './definitions.js';
import { WSDL_NS } from './known.js';

const ADDRESSING = /^http:\/\/(?:www\.w3\.org|schemas\.xmlsoap\.org\/ws)\/\d{4}\/\d\d\/addressing/;

/** Finds out whether ports and bindings ask for WS-Addressing, by themselves or through WS-Policy. */
export class Policies {
  readonly #byId = new Map<string, XmlElement>();
  /** Has no answer for a policy while it is being read, which ends a cycle of references. */
  readonly #answers = new Map<XmlElement, AddressingVersion | undefined>();

  constructor({ documents }: Definitions) {
    for (const node of documents.flatMap(({ root }) => [root, ...root.elements()])) {
      if (node.name.localName !== 'Policy') continue;
      for (const { name, value } of node.attributes)
        if (/^(?:Id|id|Name)$/.test(name.localName)) this.#byId.set(value, node);
    }
  }

  /** The version that any of these WSDL elements requires. */
  addressing(subjects: readonly (XmlElement | undefined)[]): AddressingVersion | undefined {
    const attached = subjects.flatMap((subject) => [
      ...(subject?.elements().filter(({ name }) => name.namespace !== WSDL_NS) ?? []),
      ...(attributeNamed(subject, 'PolicyURIs')?.split(/\s+/) ?? []).flatMap((uri) => this.#policy(uri) ?? []),
    ]);
    return attached.map((node) => this.#required(node)).find(Boolean);
  }

  #required(node: XmlElement | undefined): AddressingVersion | undefined {
    if (!node || this.#answers.has(node)) return node && this.#answers.get(node);
    this.#answers.set(node, undefined);
    this.#answers.set(node, this.#evaluate(node));
    return this.#answers.get(node);
  }

  #evaluate(node: XmlElement): AddressingVersion | undefined {
    const { localName, namespace } = node.name;
    if (/^(?:true|1)$/.test(attributeNamed(node, 'Optional') ?? '')) return undefined;
    if (/^(?:false|0)$/.test(attributeNamed(node, 'required') ?? '')) return undefined;
    if (/^(?:Using)?Addressing$/.test(localName) && ADDRESSING.test(namespace)) {
      return namespace.includes('/2004/') ? '2004/08' : '1.0';
    }
    if (localName === 'PolicyReference') return this.#required(this.#policy(node.attribute('URI') ?? ''));
    if (!/^(?:Policy|All|ExactlyOne)$/.test(localName)) return undefined;
    const answers = node.elements().map((child) => this.#required(child));
    return localName === 'ExactlyOne' && !answers.every(Boolean) ? undefined : answers.find(Boolean);
  }

  #policy(uri: string): XmlElement | undefined {
    return this.#byId.get(uri) ?? this.#byId.get(uri.slice(uri.indexOf('#') + 1));
  }
}

/** The Action of a port type's operation: the declared one, else the SOAP action, else the standard's default. */
export function addressingAction(operation: XmlElement, soapAction: string | undefined): string {
  const input = operation.child(WSDL_NS, 'input');
  const declared = input?.attributes.find(({ name }) => name.localName === 'Action' && ADDRESSING.test(name.namespace));
  const namespace = namespaceAround(operation);
  const inputName =
    input?.attribute('name') ?? nameOf(operation) + (operation.child(WSDL_NS, 'output') ? 'Request' : '');
  const delimiter = /^urn:/i.test(namespace) ? ':' : '/';
  const steps = [
    delimiter === '/' ? namespace.replace(/\/$/, '') : namespace,
    nameOf(operation.parent ?? operation),
    inputName,
  ];
  return declared?.value.trim() || soapAction || steps.join(delimiter);
}

function attributeNamed(node: XmlElement | undefined, localName: string): string | undefined {
  return node?.attributes.find(({ name }) => name.localName === localName)?.value.trim();
}
