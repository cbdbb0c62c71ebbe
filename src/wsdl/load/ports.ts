import type { XmlElement } from '../../xml/tree.js';
import type { OperationModel, Port } from '../port.js';
import { nameOf } from '../schema/components.js';
import type { XsdSource } from '../schema/xsd.js';
import { Definitions, soapChildren, wsdlChildren, wsdlDocumentation } from './definitions.js';
import type { Fetched } from './fetch.js';
import { WSDL_NS } from './known.js';
import { isRemote } from './locate.js';
import { type BoundOperation, OperationReader } from './operation.js';
import { Policies } from './policy.js';

/** A SOAP port, or a SOAP binding that no port uses. */
export interface LoadedPort extends Port {
  readonly service: string | null;
  readonly name: string | null;
  readonly binding: string;
  readonly portType: string;
  readonly doc: string | undefined;
  readonly summaries: readonly Pick<OperationModel, 'name' | 'soapAction' | 'style'>[];
}

/** The ports in the order of the documents, and then the bindings that have none. */
export function readPorts(documents: readonly Fetched[], source: XsdSource): LoadedPort[] {
  const definitions = new Definitions(documents);
  const reader = new OperationReader(definitions, source);
  const policies = new Policies(definitions);

  const readPort = (binding: XmlElement, port?: XmlElement): LoadedPort[] => {
    const [soap] = soapChildren(binding, 'binding');
    if (!soap) return [];
    const portType = definitions.get('portType', binding, 'type');
    const summaries = boundOperations(binding, portType, soap.attribute('style'));
    const base = documents.find(({ root }) => root === port?.parent?.parent)?.url;
    return [
      {
        service: port?.parent ? nameOf(port.parent) : null,
        name: port ? nameOf(port) : null,
        binding: nameOf(binding),
        portType: nameOf(portType),
        doc: wsdlDocumentation(port?.parent) ?? wsdlDocumentation(portType) ?? wsdlDocumentation(binding.parent),
        endpoint: endpointOf(port, base),
        version: soap.name.namespace.endsWith('soap12/') ? '1.2' : '1.1',
        addressing: policies.addressing([port, binding, portType]),
        summaries,
        operations: new Map(summaries.map((operation) => [operation.name, once(() => reader.read(operation))])),
      },
    ];
  };

  const ports = definitions.all('service').flatMap((service) => wsdlChildren(service, 'port'));
  const bindingOf = (port: XmlElement): XmlElement | undefined =>
    definitions[soapChildren(port, 'address').length > 0 ? 'get' : 'find']('binding', port, 'binding');
  const used = new Set(ports.map(bindingOf));
  return [
    ...ports.flatMap((port) => {
      const binding = bindingOf(port);
      return binding ? readPort(binding, port) : [];
    }),
    ...definitions.all('binding').flatMap((binding) => (used.has(binding) ? [] : readPort(binding))),
  ];
}

function boundOperations(
  binding: XmlElement,
  portType: XmlElement,
  defaultStyle: string | undefined,
): BoundOperation[] {
  const unbound = new Map<string, XmlElement[]>();
  for (const declared of wsdlChildren(portType, 'operation')) {
    if (!unbound.get(nameOf(declared))?.push(declared)) unbound.set(nameOf(declared), [declared]);
  }
  const inputOf = (operation: XmlElement): XmlElement | undefined => operation.child(WSDL_NS, 'input');
  const messages = new Map<string, (string | undefined)[]>();
  return wsdlChildren(binding, 'operation').flatMap((bound) => {
    const name = nameOf(bound);
    const candidates = unbound.get(name) ?? [];
    const inputName = inputOf(bound)?.attribute('name');
    const match = candidates.findIndex((candidate) => inputOf(candidate)?.attribute('name') === inputName);
    const [declared] = candidates.splice(Math.max(match, 0), 1);
    // A name that comes again is an overload if it has a message of its own, and else a slip.
    const message = declared && inputOf(declared)?.attribute('message');
    const earlier = messages.get(name) ?? [];
    if (earlier.length > 0 && (!declared || earlier.includes(message))) return [];
    messages.set(name, [...earlier, message]);
    const [soap] = soapChildren(bound, 'operation');
    const style = (soap?.attribute('style') ?? defaultStyle)?.trim() === 'rpc' ? 'rpc' : 'document';
    const id = earlier.length > 0 ? `${name}#${earlier.length + 1}` : name;
    return [{ name: id, soapAction: soap?.attribute('soapAction'), style, bound, declared }];
  });
}

/** A placeholder, such as `REPLACE_WITH_ACTUAL_URL`, is no address. One that starts with `/` is on the WSDL's host. */
function endpointOf(port: XmlElement | undefined, base: URL | undefined): string | undefined {
  const location = soapChildren(port, 'address')[0]?.attribute('location')?.trim() ?? '';
  if (/^\/(?!\/)/.test(location) && base && isRemote(base)) return base.origin + location;
  return /^https?:\/\//i.test(location) && URL.canParse(location) ? location : undefined;
}

function once<Value>(create: () => Value): () => Value {
  let value: Value | undefined;
  return () => {
    value ??= create();
    return value;
  };
}
