import { ParseError, ValidationError } from '../../common/errors.js';
import { suggest } from '../../common/near-names.js';
import { redactUrl } from '../../common/secrets.js';
import { prefixOf } from '../../xml/values/names.js';
import type { LoadedPort } from '../load/ports.js';
import { type OperationModel, plainName } from '../port.js';
import { ANY_TYPE, type Name } from '../schema/model.js';
import type { Schema } from '../schema/schema.js';
import { findOperation, selectPorts } from '../select.js';
import { FORMAT, type Stored, storedSettings } from '../stored.js';
import { type ClientPlan, writeClient } from './client.js';
import { ConvertedTypes } from './converted.js';
import { writeModule } from './formats.js';
import type { GenerateFormat, GenerateOptions } from './options.js';
import { definitionsOf, reach, rootsOf } from './reach.js';
import { RESERVED_TYPES } from './reserved.js';
import { Identifiers, pascalCase } from './syntax.js';
import { TypeWriter } from './types.js';
import { helpersFor } from './values.js';

const FORMATS: readonly GenerateFormat[] = ['typescript', 'module', 'commonjs', 'declarations'];

export function generate(ports: readonly LoadedPort[], schema: Schema, options: GenerateOptions): string {
  const { format = 'typescript' } = options;
  if (!FORMATS.includes(format)) {
    throw new ValidationError(`There is no such format. ${suggest(String(format), FORMATS)}`, { path: 'format' });
  }
  const identifiers = new Identifiers(RESERVED_TYPES, 'Type');
  const plans = planClients(selectPorts(ports, options), options, identifiers);
  const operations = plans.flatMap((plan) => plan.operations);
  const returned = reach(rootsOf(operations, 'output'), schema);
  const needed = new Set([...reach(rootsOf(operations, 'input'), schema), ...returned]);
  // Any type may stand where the schema says anyType.
  const all = needed.has(ANY_TYPE) && !options.operations ? reach([...needed, ...schema.namedTypes()], schema) : needed;

  const types = new TypeWriter(schema, identifiers, returned, {
    isEncoded: operations.every(({ encoded }) => encoded),
    exact: Boolean(options.exact),
    maps: Boolean(options.maps && !options.exact),
    converted: new ConvertedTypes(options.convert, needed, schema),
  });
  const clients = plans.map((plan) => writeClient(plan, types));
  const declarations = [...clients.flatMap(({ interfaces }) => interfaces), ...types.declarations()];
  const module = {
    classes: clients.map(({ client }) => client),
    types: [...declarations, ...helpersFor(declarations, types.style.exact)],
    description: describe(plans, all, schema),
  };
  return writeModule(module, format);
}

function planClients(ports: readonly LoadedPort[], options: GenerateOptions, identifiers: Identifiers): ClientPlan[] {
  const { operations: wanted, className } = options;
  if (wanted?.length === 0)
    throw new ValidationError('Name at least one, or leave the option out.', { path: 'operations' });
  const holders = wanted && new Set(wanted.map((name) => findOperation(ports, name).port));
  const covers = (earlier: LoadedPort, port: LoadedPort): boolean =>
    earlier.portType === port.portType && [...port.operations.keys()].every((name) => earlier.operations.has(name));
  const chosen = ports.filter(
    (port, index) => holders?.has(port) ?? !ports.slice(0, index).some((earlier) => covers(earlier, port)),
  );
  if (className !== undefined) checkClassName(className, chosen);
  return chosen.map((port) => {
    const stem = pascalCase(chosen.length === 1 ? (port.service ?? port.portType) : (port.name ?? port.binding));
    // An address with a password or a key in it does not belong in source code.
    const endpoint =
      port.endpoint === undefined || redactUrl(port.endpoint) !== port.endpoint ? undefined : port.endpoint;
    return {
      className: identifiers.take(className ?? `${stem}Client`),
      port,
      endpoint,
      ...readOperations(port, options),
    };
  });
}

/** A broken operation is left out, unless it was asked for by name. */
function readOperations(
  port: LoadedPort,
  { operations: wanted, onBroken }: GenerateOptions,
): Pick<ClientPlan, 'operations' | 'broken'> {
  const operations: OperationModel[] = [];
  const broken: string[] = [];
  for (const [name, model] of port.operations) {
    if (wanted && !wanted.includes(name) && !wanted.includes(plainName(name))) continue;
    try {
      operations.push(model());
    } catch (error) {
      if (wanted || !(error instanceof ParseError)) throw error;
      broken.push(`The operation ${name} is left out. ${error.message}`);
    }
  }
  for (const note of broken) onBroken?.(note);
  return { operations, broken };
}

function checkClassName(className: string, ports: readonly LoadedPort[]): void {
  if (!/^[A-Z][\w$]*$/.test(className) || RESERVED_TYPES.includes(className)) {
    throw new ValidationError(
      'Expected an identifier that starts with a capital and is no global, such as ShopClient.',
      { path: 'className' },
    );
  }
  if (ports.length === 1) return;
  const names = ports.map(({ name, binding }) => name ?? binding).join(', ');
  throw new ValidationError(`There would be ${ports.length} classes. Choose one port of: ${names}.`, {
    path: 'className',
  });
}

function describe(plans: readonly ClientPlan[], names: ReadonlySet<Name>, schema: Schema): Stored {
  const types = definitionsOf(names, schema);
  const ports = plans.map(({ port, endpoint, operations }) => ({ ...storedSettings(port, endpoint), operations }));
  const prefixes = new Set<string>();
  JSON.stringify([types, ports], (key, value) => {
    if (typeof value === 'string' && /^(?:name|type|item|itemName|body)$/.test(key)) prefixes.add(prefixOf(value));
    return value;
  });
  const namespaces = [...prefixes].sort().flatMap((prefix) => {
    const namespace = schema.prefixes.namespaceOf(prefix);
    return namespace ? [[prefix, namespace] as const] : [];
  });
  return { format: FORMAT, namespaces, types, ports };
}
