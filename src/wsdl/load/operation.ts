import { ParseError } from '../../common/errors.js';
import type { XmlElement } from '../../xml/tree/tree.js';
import type { Policies, Subjects } from '../policy/policies.js';
import type { FaultModel, MessageModel, OperationModel } from '../port.js';
import { nameOf } from '../schema/components.js';
import { ANY_TYPE, type ElementParticle } from '../schema/model.js';
import type { XsdSource } from '../schema/xsd.js';
import { addressingAction } from './addressing.js';
import { type Definitions, namespaceAround, soapChildren, wsdlChildren, wsdlDocumentation } from './definitions.js';
import { WSDL_NS } from './known.js';

/** An operation of a binding, with what can be said of it at a glance. */
export interface BoundOperation extends Pick<OperationModel, 'name' | 'soapAction' | 'style'> {
  readonly bound: XmlElement;
  /** Its counterpart in the port type. */
  readonly declared: XmlElement | undefined;
}

/** Works out the messages of operations. */
export class OperationReader {
  constructor(
    readonly definitions: Definitions,
    readonly source: XsdSource,
    readonly policies: Policies,
  ) {}

  /** `endpoint` holds the elements whose policies apply to all of the port's operations. */
  read(operation: BoundOperation, endpoint: Subjects): OperationModel {
    const { name, soapAction, style, bound, declared } = operation;
    if (!declared) throw new ParseError(`The WSDL binds the operation ${name}, which its port type does not have.`);
    const action = addressingAction(declared, soapAction);
    const faults = wsdlChildren(declared, 'fault').flatMap((fault) => this.#fault(fault));
    const [input, output] = ['input', 'output'].map((direction) => {
      const use = declared.child(WSDL_NS, direction);
      return use && [use, bound.child(WSDL_NS, direction), this.definitions.find('message', use, 'message')];
    });
    return {
      name,
      soapAction,
      addressingAction: action === soapAction ? undefined : action,
      style,
      encoded: isEncoded(bound.child(WSDL_NS, 'input')) || undefined,
      input: this.#message(operation, declared, 'input'),
      output: declared.child(WSDL_NS, 'output') && this.#message(operation, declared, 'output'),
      faults: faults.length > 0 ? faults : undefined,
      policy: this.policies.of([...endpoint, declared, bound], input ?? [], output),
      doc: wsdlDocumentation(declared) ?? wsdlDocumentation(bound),
    };
  }

  #message({ bound, style }: BoundOperation, operation: XmlElement, direction: 'input' | 'output'): MessageModel {
    const binding = bound.child(WSDL_NS, direction);
    const declared = operation.child(WSDL_NS, direction);
    const message = declared && this.definitions.get('message', declared, 'message');
    const headerParts = extensions(binding, 'header').flatMap((header) => {
      const parts = wsdlChildren(this.definitions.find('message', header, 'message'), 'part');
      return parts.filter((part) => nameOf(part) === header.attribute('part')?.trim());
    });
    const headers = headerParts.length > 0 ? headerParts.map((part) => this.#header(part, binding)) : undefined;
    const [body] = extensions(binding, 'body');
    const listed = body?.attribute('parts')?.split(/\s+/);
    const attached = mimeParts(binding).flatMap((part) => part.elements().map((content) => content.attribute('part')));
    const parts = wsdlChildren(message, 'part').filter((part) =>
      listed ? listed.includes(nameOf(part)) : !headerParts.includes(part) && !attached.includes(nameOf(part)),
    );
    const [only] = parts;
    if (style === 'document' && only?.attribute('element') && parts.length === 1)
      return { element: this.#part(only), headers };

    const namespace = body?.attribute('namespace')?.trim() || namespaceAround(operation);
    const name = this.source.prefixes.name(namespace, nameOf(operation) + (direction === 'output' ? 'Response' : ''));
    const nillable = isEncoded(binding) || undefined;
    const of = parts.map((part) => {
      const element = this.#part(part);
      return { ...element, nillable: element.nillable ?? nillable, key: part.attribute('element') && nameOf(part) };
    });
    const type = this.source.define({
      kind: 'complex',
      name: `${name}//`,
      parts: true,
      content: { group: 'sequence', of },
    });
    return style === 'rpc' ? { element: { name, type }, headers } : { body: type, headers };
  }

  /** A header block must be in a namespace, so one that is described by a type takes the binding's. */
  #header(part: XmlElement, binding: XmlElement | undefined): ElementParticle {
    if (part.attribute('element')) return this.#part(part);
    const header = extensions(binding, 'header').find((candidate) => candidate.attribute('part') === nameOf(part));
    const namespace = header?.attribute('namespace') || namespaceAround(part);
    return { ...this.#part(part), name: this.source.prefixes.name(namespace, nameOf(part)) };
  }

  #fault(fault: XmlElement): FaultModel[] {
    const [part] = wsdlChildren(this.definitions.find('message', fault, 'message'), 'part');
    return part ? [{ name: nameOf(fault) || nameOf(part), element: this.#part(part) }] : [];
  }

  #part(part: XmlElement): ElementParticle {
    const { components } = this.source;
    const around = { namespace: namespaceAround(part), isChameleon: false };
    const [element, type] = [part.attribute('element'), part.attribute('type')];
    if (element) return this.source.element(components.resolve('element', element, part, around));
    return {
      name: nameOf(part),
      type: type ? components.resolve('type', type, part, around) : ANY_TYPE,
      doc: wsdlDocumentation(part),
    };
  }
}

function isEncoded(binding: XmlElement | undefined): boolean {
  return extensions(binding, 'body')[0]?.attribute('use')?.trim() === 'encoded';
}

/** The `soap:body` or `soap:header` elements of an input or output, which a MIME binding nests. */
function extensions(binding: XmlElement | undefined, localName: string): XmlElement[] {
  return [binding, ...mimeParts(binding)].flatMap((parent) => soapChildren(parent, localName));
}

function mimeParts(binding: XmlElement | undefined): XmlElement[] {
  return binding?.child(`${WSDL_NS}mime/`, 'multipartRelated')?.elements() ?? [];
}
