// What a client knows of a port. As with the schema model, generated clients embed it.
import type { ReferenceParameter } from '../soap/addressing-parameters.js';
import type { AddressingVersion, Policy } from '../soap/policy.js';
import type { SoapVersion } from '../soap/versions.js';
import type { ElementParticle, Name } from './schema/model.js';

export interface MessageModel {
  /** The element in the Body: the only part, or the wrapper of an rpc call. */
  readonly element?: ElementParticle | undefined;
  /** Without `element`, the type of the Body itself, whose children are the parts. */
  readonly body?: Name | undefined;
  readonly headers?: readonly ElementParticle[] | undefined;
}

export interface FaultModel {
  readonly name: string;
  /** The child of `detail`. */
  readonly element: ElementParticle;
}

export interface OperationModel {
  /** Among operations that share a name, the second is `name#2`. */
  readonly name: string;
  readonly soapAction?: string | undefined;
  /** The action under WS-Addressing, where it is not `soapAction`. */
  readonly addressingAction?: string | undefined;
  readonly style: 'document' | 'rpc';
  readonly encoded?: true | undefined;
  readonly input: MessageModel;
  /** Absent for a one-way operation. */
  readonly output?: MessageModel | undefined;
  readonly faults?: readonly FaultModel[] | undefined;
  /** All that holds for it, the port's share included. */
  readonly policy?: Policy | undefined;
  readonly doc?: string | undefined;
}

/** What is fixed for all of a port's operations. */
export interface PortSettings {
  readonly endpoint?: string | undefined;
  readonly version: SoapVersion;
  /** The version of WS-Addressing that the binding asks for, if it does. */
  readonly addressing?: AddressingVersion | undefined;
  /** The version that it speaks without asking for it. */
  readonly offeredAddressing?: AddressingVersion | undefined;
  readonly referenceParameters?: readonly ReferenceParameter[] | undefined;
  /** What holds for an operation that the WSDL lacks. */
  readonly policy?: Policy | undefined;
  /** The address is http, though the WSDL came over https. */
  readonly isDowngraded?: true | undefined;
}

/** A port whose operations are worked out when they are first used. */
export interface Port extends PortSettings {
  readonly operations: ReadonlyMap<string, () => OperationModel>;
  /** Says which other port has an operation, if one does. */
  readonly elsewhere?: ((operation: string) => string | undefined) | undefined;
}

/** The name of an operation in the WSDL, without the number that tells overloads apart. */
export function plainName(operation: string): string {
  return operation.replace(/#\d+$/, '');
}
