import { ParseError } from '../../common/errors.js';
import { demanded } from '../../soap/policy.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import { versionOfNamespace } from '../policy/alternative.js';
import { indexPolicies } from '../policy/expressions.js';
import { Policies, type Subjects } from '../policy/policies.js';
import type { OperationModel, Port, PortSettings } from '../port.js';
import { nameOf } from '../schema/components.js';
import type { Schema } from '../schema/schema.js';
import type { XsdSource } from '../schema/xsd.js';
import { endpointReference, referenceParameters } from './addressing.js';
import { byName, Definitions, SOAP_12_NS, soapChildren, wsdlChildren, wsdlDocumentation } from './definitions.js';
import type { Documents } from './documents.js';
import { WSDL_NS } from './known.js';
import { isRemote } from './locate.js';
import { blame, despite } from './losses.js';
import { type BoundOperation, OperationReader } from './operation.js';

/** A SOAP port, or a SOAP binding that no port uses. */
export interface LoadedPort extends Port {
  readonly service: string | null;
  readonly name: string | null;
  readonly binding: string;
  readonly portType: string;
  readonly doc: string | undefined;
  readonly summaries: readonly Pick<OperationModel, 'name' | 'soapAction' | 'style'>[];
  /** Why it cannot be used. It then has no operations. */
  readonly problem?: ParseError;
}

/** The ports in the order of the documents, and then the bindings that have none. */
export function readPorts(loaded: Documents, source: XsdSource, schema: Schema): LoadedPort[] {
  const { definitions: documents, losses } = loaded;
  const definitions = new Definitions(documents);
  const withPolicies = documents.flatMap(({ root, mentionsPolicy }) => (mentionsPolicy ? root : []));
  const policies = new Policies(indexPolicies(withPolicies, loaded.policies));
  const reader = new OperationReader(definitions, source, policies);

  const readPort = (binding: XmlElement, port?: XmlElement): LoadedPort[] => {
    const [soap] = soapChildren(binding, 'binding');
    if (!soap) return [];
    const portType = definitions.get('portType', binding, 'type');
    const summaries = boundOperations(binding, byName(wsdlChildren(portType, 'operation')), soap.attribute('style'));
    const base = documents.find(({ root }) => root === port?.parent?.parent)?.url;
    const subjects = [port?.parent, port, endpointReference(port), binding, portType];
    const endpoint = endpointOf(port, base);
    const cameSecurely = [documents[0]?.url, base].some((url) => url?.protocol === 'https:');
    return [
      {
        ...namesOf(port, binding),
        portType: nameOf(portType),
        doc: wsdlDocumentation(port?.parent) ?? wsdlDocumentation(portType) ?? wsdlDocumentation(binding.parent),
        endpoint,
        isDowngraded: (cameSecurely && /^http:/i.test(endpoint ?? '')) || undefined,
        version: soap.name.namespace === SOAP_12_NS ? '1.2' : '1.1',
        ...demandsOf(port, subjects, policies),
        summaries,
        operations: new Map(
          summaries.map((operation) => [
            operation.name,
            once(() => despite(losses, schema, () => reader.read(operation, subjects))),
          ]),
        ),
      },
    ];
  };

  const readOrBreak = (binding: XmlElement | undefined, port?: XmlElement): LoadedPort[] => {
    const isSoap = soapChildren(port, 'address').length > 0;
    try {
      const found = port && isSoap ? definitions.get('binding', port, 'binding') : binding;
      return found ? readPort(found, port) : [];
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      const names = namesOf(port, binding);
      const what = port ? `port ${names.name}` : `binding ${names.binding}`;
      const problem = blame(`The ${what} cannot be used. ${error.message}`, losses);
      return [
        { ...names, portType: '', doc: undefined, version: '1.1', summaries: [], operations: new Map(), problem },
      ];
    }
  };

  const ports = definitions.all('service').flatMap((service) => wsdlChildren(service, 'port'));
  const used = ports.map((port) => definitions.find('binding', port, 'binding'));
  return [
    ...ports.flatMap((port, index) => readOrBreak(used[index], port)),
    ...definitions.all('binding').flatMap((binding) => (used.includes(binding) ? [] : readOrBreak(binding))),
  ];
}

function namesOf(
  port: XmlElement | undefined,
  binding: XmlElement | undefined,
): Pick<LoadedPort, 'service' | 'name' | 'binding'> {
  return {
    service: port?.parent ? nameOf(port.parent) : null,
    name: port ? nameOf(port) : null,
    binding: binding ? nameOf(binding) : '',
  };
}

function demandsOf(port: XmlElement | undefined, subjects: Subjects, policies: Policies): Partial<PortSettings> {
  const policy = policies.of(subjects, [], []);
  const addressing = policy && demanded(policy, 'addressing');
  const reference = endpointReference(port);
  const offered = policies.offeredAddressing(subjects) ?? (reference && versionOfNamespace(reference.name.namespace));
  return {
    policy,
    addressing,
    offeredAddressing: addressing ? undefined : offered,
    referenceParameters: referenceParameters(reference),
  };
}

function boundOperations(
  binding: XmlElement,
  declarations: ReadonlyMap<string, XmlElement[]>,
  defaultStyle: string | undefined,
): BoundOperation[] {
  const operations: BoundOperation[] = [];
  for (const [name, namesakes] of byName(wsdlChildren(binding, 'operation'))) {
    for (const [index, [bound, declared]] of pairUp(namesakes, declarations.get(name) ?? []).entries()) {
      const soap = soapChildren(bound, 'operation')[0];
      const style = (soap?.attribute('style') ?? defaultStyle)?.trim() === 'rpc' ? 'rpc' : 'document';
      const soapAction = soap?.attribute('soapAction');
      operations.push({ name: index > 0 ? `${name}#${index + 1}` : name, soapAction, style, bound, declared });
    }
  }
  return operations;
}

/** Matches operations of one name. One that comes again is an overload if it has a message of its own, else a slip. */
function pairUp(bound: readonly XmlElement[], declared: readonly XmlElement[]): [XmlElement, XmlElement | undefined][] {
  if (declared.length < 2) return [[bound[0] as XmlElement, declared[0]]];
  const inputOf = (operation: XmlElement, attribute: string) => operation.child(WSDL_NS, 'input')?.attribute(attribute);
  const left = [...declared];
  const messages = new Set<string | undefined>();
  return bound.flatMap((operation): [XmlElement, XmlElement][] => {
    const named = left.findIndex((candidate) => inputOf(candidate, 'name') === inputOf(operation, 'name'));
    const [match] = left.splice(Math.max(named, 0), 1);
    if (!match || messages.has(inputOf(match, 'message'))) return [];
    messages.add(inputOf(match, 'message'));
    return [[operation, match]];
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
