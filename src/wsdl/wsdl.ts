import { ValidationError } from '../common/errors.js';
import type { Hydra } from '../hydra/hydra.js';
import type { SoapVersion } from '../soap/versions.js';
import { Codec } from './codec/codec.js';
import type { GenerateOptions } from './generate/options.js';
import { reportDamage } from './load/damage.js';
import { loadDocuments } from './load/documents.js';
import { toSource } from './load/locate.js';
import type { LoadOptions } from './load/options.js';
import { type LoadedPort, readPorts } from './load/ports.js';
import type { ClientOptions, OperationTypes, UntypedOperations } from './options.js';
import { type OperationModel, plainName } from './port.js';
import { sampleOf } from './sample/sample.js';
import { Schema } from './schema/schema.js';
import { XsdSource } from './schema/xsd.js';
import { findOperation, type PortChoice, selectPorts } from './select.js';
import { WsdlService } from './service.js';
import { Contract } from './stored.js';

/** One operation of one SOAP port. */
export interface WsdlOperation {
  /** `null` in a WSDL that has bindings and no service. */
  readonly service: string | null;
  /** `null` in a WSDL that has bindings and no service. */
  readonly port: string | null;
  /** The name to give `invoke`. */
  readonly name: string;
  /** `null` where the binding gives none. */
  readonly soapAction: string | null;
  /** How the Body is laid out. */
  readonly style: 'document' | 'rpc';
  /** The version of its binding. */
  readonly soapVersion: SoapVersion;
}

/** A loaded WSDL. Make one with `loadWsdl`. */
export class Wsdl {
  /** The operations of all SOAP ports, in the order of the document. */
  readonly operations: readonly WsdlOperation[];
  /** @internal */
  readonly ports: readonly LoadedPort[];
  /** @internal */
  readonly codec: Codec;
  readonly #hydra: Hydra | undefined;

  /** @internal */
  constructor(ports: readonly LoadedPort[], schema: Schema, hydra: Hydra | undefined) {
    this.ports = ports;
    this.codec = new Codec(schema);
    this.#hydra = hydra;
    this.operations = (ports.length > 0 ? selectPorts(ports, {}) : []).flatMap((port) =>
      port.summaries.map(({ name, soapAction, style }) => ({
        service: port.service,
        port: port.name,
        name: plainName(name),
        soapAction: soapAction ?? null,
        style,
        soapVersion: port.version,
      })),
    );
  }

  /** A client for one port. By default that is the first, or the first of the given `version`. */
  client<Operations extends { [Name in keyof Operations]: OperationTypes } = UntypedOperations>(
    options: ClientOptions & PortChoice = {},
  ): WsdlService<Operations> {
    const { service, port, ...others } = options;
    const candidates = selectPorts(this.ports, options);
    const chosen = candidates[0] as LoadedPort;
    // Without a service there is no port to choose, so one client serves all the bindings.
    const operations = chosen.name === null ? mergeOperations(candidates, chosen.version) : chosen.operations;
    const elsewhere = (operation: string): string | undefined => {
      const other = this.ports.find((one) => one.operations.has(operation));
      return other && (other.name ?? other.binding);
    };
    const contract = new Contract(this.codec, [{ ...chosen, operations, elsewhere }]);
    return new WsdlService(contract, { ...others, hydra: options.hydra ?? this.#hydra });
  }

  /** A made-up input for an operation, with all that is required and a fair share of what is optional. */
  sample(operation: string, choice: PortChoice = {}): unknown {
    return sampleOf(this.operation(operation, choice).model.input, this.codec.schema);
  }

  /** The source of a module with a typed client class, which needs no WSDL at run time. */
  async generate(options: GenerateOptions = {}): Promise<string> {
    const { generate } = await import('./generate/module.js');
    return generate(this.ports, this.codec.schema, options);
  }

  /** @internal The operation in the first of the chosen ports that has it. */
  operation(
    name: string,
    choice: PortChoice & Pick<ClientOptions, 'version'>,
  ): { port: LoadedPort; model: OperationModel } {
    return findOperation(selectPorts(this.ports, choice), name);
  }

  /** @internal The model is far too large to print. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `Wsdl <${this.operations.length} operations>`;
  }
}

/** Reads a WSDL 1.1 and all that it imports. A broken port or import is a warning, and fails only what needs it. */
export function loadWsdl(pathOrUrl: string | URL, options?: LoadOptions): Promise<Wsdl>;
/** The same from the WSDL itself, as text or bytes. It reads local files only within `folder`. */
export function loadWsdl(source: string | URL | Uint8Array | ArrayBuffer, options?: LoadOptions): Promise<Wsdl>;
export async function loadWsdl(
  source: string | URL | Uint8Array | ArrayBuffer,
  options: LoadOptions = {},
): Promise<Wsdl> {
  if (typeof options.imports !== 'function' && typeof (options.imports ?? {}) !== 'object') {
    throw new ValidationError('Expected an object that maps locations to paths or URLs, or a function.', {
      path: 'imports',
    });
  }
  const documents = await loadDocuments(toSource(source), options);
  const types = new XsdSource(documents.components);
  const schema = new Schema(types);
  const ports = readPorts(documents, types, schema);
  reportDamage(ports, documents.losses, options);
  return new Wsdl(ports, schema, options.hydra);
}

function mergeOperations(bindings: readonly LoadedPort[], version: SoapVersion): LoadedPort['operations'] {
  const merged = new Map<string, () => OperationModel>();
  for (const { operations } of bindings.filter((binding) => binding.version === version)) {
    for (const [name, model] of operations) if (!merged.has(name)) merged.set(name, model);
  }
  return merged;
}
