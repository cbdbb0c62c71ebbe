import { ValidationError } from '../common/errors.js';
import { Codec } from './codec/codec.js';
import type { OperationModel, Port, PortSettings } from './port.js';
import type { SchemaType } from './schema/model.js';
import { Prefixes } from './schema/prefixes.js';
import { Schema } from './schema/schema.js';

/** Format 2 only adds to format 1. It has a number of its own so that an earlier release refuses it, and ignores no policy. */
export const FORMAT = 2;

/**
 * What a generated client knows in place of the WSDL. Only `soap-hydra generate` writes one, and every later release
 * reads it. What else it holds is private.
 */
export interface WsdlDescription {
  /** The version of its format. */
  readonly format: number;
  readonly [member: string]: unknown;
}

/** @internal It has lists where maps would do, since a vendor's names are not safe as keys. */
export interface Stored extends WsdlDescription {
  readonly namespaces: readonly (readonly [prefix: string, namespace: string])[];
  readonly types: readonly SchemaType[];
  readonly ports: readonly (PortSettings & { readonly operations: readonly OperationModel[] })[];
}

/** @internal What a client runs on. */
export class Contract implements WsdlDescription {
  readonly format = FORMAT;
  readonly [member: string]: unknown;

  constructor(
    readonly codec: Codec,
    readonly ports: readonly Port[],
  ) {}
}

/** @internal What a generated client keeps of a port. `endpoint` is absent where the address is not fit for source code. */
export function storedSettings(port: PortSettings, endpoint: string | undefined): PortSettings {
  const { version, addressing, offeredAddressing, referenceParameters, policy, isDowngraded } = port;
  return { endpoint, version, addressing, offeredAddressing, referenceParameters, policy, isDowngraded };
}

const opened = new WeakMap<WsdlDescription, Contract>();

/** @internal */
export function openDescription(description: WsdlDescription): Contract {
  if (description instanceof Contract) return description;
  if (description?.format !== 1 && description?.format !== FORMAT) {
    throw new ValidationError(
      `This client was generated in format ${description?.format}, and this release of soap-hydra reads formats up to ${FORMAT}. Update soap-hydra, or generate the client again.`,
    );
  }
  const contract = opened.get(description) ?? restore(description as Stored);
  opened.set(description, contract);
  return contract;
}

function restore({ namespaces, types, ports }: Stored): Contract {
  const byName = new Map(types.map((type) => [type.name, type]));
  const schema = new Schema({
    prefixes: new Prefixes(namespaces),
    find: (name) => byName.get(name),
    names: () => byName.keys(),
  });
  return new Contract(
    new Codec(schema),
    ports.map((port) => ({ ...port, operations: new Map(port.operations.map((model) => [model.name, () => model])) })),
  );
}
