import { ValidationError } from '../common/errors.js';
import { suggest } from '../common/near-names.js';
import type { SoapVersion } from '../soap/versions.js';
import type { LoadedPort } from './load/ports.js';
import type { OperationModel } from './port.js';

/** Which of a WSDL's ports is meant. */
export interface PortChoice {
  /** The name of the service. Default: any. */
  readonly service?: string | null | undefined;
  /** The name of the port, or of a binding. Default: the first that fits. */
  readonly port?: string | null | undefined;
}

/** @internal The ports that fit, at least one, with those of the wanted version first. */
export function selectPorts(
  ports: readonly LoadedPort[],
  { service, port, version }: PortChoice & { readonly version?: SoapVersion | undefined },
): LoadedPort[] {
  if (ports.length === 0)
    throw new ValidationError('The WSDL has no SOAP binding. If another document holds it, load that one.');
  const refuse = (kind: string, name: string, known: readonly (string | null)[]): never => {
    const names = [...new Set(known.filter((one) => one !== null))];
    throw new ValidationError(`The WSDL has no SOAP ${kind} ${JSON.stringify(name)}. ${suggest(String(name), names)}`, {
      path: kind,
    });
  };
  const inService = service ? ports.filter((one) => one.service === service) : ports;
  if (service && inService.length === 0)
    refuse(
      'service',
      service,
      ports.map((one) => one.service),
    );
  const named = inService.filter(({ name }) => (port ? name === port : name !== null));
  const fitting = named.length > 0 ? named : inService.filter(({ binding }) => !port || binding === port);
  if (port && fitting.length === 0)
    refuse(
      'port',
      port,
      inService.map(({ name, binding }) => name ?? binding),
    );
  const sound = fitting.filter(({ problem }) => !problem);
  if (sound.length === 0) throw fitting[0]?.problem;
  return sound.sort((a, b) => Number(b.version === version) - Number(a.version === version));
}

/** @internal */
export function findOperation(ports: readonly LoadedPort[], name: string): { port: LoadedPort; model: OperationModel } {
  for (const port of ports) {
    const model = port.operations.get(name)?.();
    if (model) return { port, model };
  }
  const known = [...new Set(ports.flatMap(({ operations }) => [...operations.keys()]))];
  throw new ValidationError(`The WSDL has no operation ${JSON.stringify(name)}. ${suggest(name, known)}`);
}
