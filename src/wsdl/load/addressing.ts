import type { ReferenceParameter, WrittenElement } from '../../soap/addressing-parameters.js';
import { childrenOf, declarationsOf, XmlElement } from '../../xml/tree/tree.js';
import { ADDRESSING_NS } from '../policy/alternative.js';
import { nameOf } from '../schema/components.js';
import { namespaceAround } from './definitions.js';
import { WSDL_NS } from './known.js';

/** The Action of a port type's operation: the declared one, else the SOAP action, else the standard's default. */
export function addressingAction(operation: XmlElement, soapAction: string | undefined): string {
  const input = operation.child(WSDL_NS, 'input');
  const declared = input?.attributes.find(
    ({ name }) => name.localName === 'Action' && ADDRESSING_NS.test(name.namespace),
  );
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

/** A port's EndpointReference, if it has one. */
export function endpointReference(port: XmlElement | undefined): XmlElement | undefined {
  return port
    ?.elements()
    .find(({ name }) => name.localName === 'EndpointReference' && ADDRESSING_NS.test(name.namespace));
}

/** What an EndpointReference wants in each request's Header. 2004/08 has properties too, which are sent alike. */
export function referenceParameters(reference: XmlElement | undefined): ReferenceParameter[] | undefined {
  const lists = reference?.elements().filter(({ name }) => /^Reference(?:Parameters|Properties)$/.test(name.localName));
  const parameters = lists?.flatMap((list) => list.elements()).map(standalone);
  return parameters?.length ? parameters : undefined;
}

/** Of the WSDL's many prefixes, it declares those that its names or values may use. */
function standalone(element: XmlElement): ReferenceParameter {
  const { tag, attributes, children } = written(element);
  const text = JSON.stringify([{ tag }, attributes, children]);
  const declarations = [...new Map([['', ''], ...declarationsOf(element, undefined)])].filter(([prefix]) =>
    prefix === '' ? /"tag":"[^":]*"/.test(text) : text.includes(`${prefix}:`),
  );
  const { namespace, localName } = element.name;
  return { namespace, localName, tag, attributes: [...declarations.map(declaration), ...attributes], children };
}

function written(element: XmlElement, parent?: XmlElement): WrittenElement {
  return {
    tag: element.name.qualified,
    attributes: [
      ...(parent ? [...declarationsOf(element, parent.bindings)].map(declaration) : []),
      ...element.attributes.map(({ name, value }) => [name.qualified, value] as const),
    ],
    children: childrenOf(element).flatMap<WrittenElement | string>((child) => {
      if (child instanceof XmlElement) return written(child, element);
      return typeof child === 'string' ? child : [];
    }),
  };
}

function declaration([prefix, namespace]: readonly [string, string]): readonly [string, string] {
  return [prefix === '' ? 'xmlns' : `xmlns:${prefix}`, namespace];
}
