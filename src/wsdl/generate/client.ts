import { localNameOf } from '../../xml/values/names.js';
import type { LoadedPort } from '../load/ports.js';
import { policyNotes } from '../policy/words.js';
import type { MessageModel, OperationModel } from '../port.js';
import type { ElementParticle } from '../schema/model.js';
import type { ClientClass, Method } from './formats.js';
import { propertyLines } from './properties.js';
import type { Direction } from './reach.js';
import { reservedMembers } from './reserved.js';
import { camelCase, comment, Identifiers, propertyName } from './syntax.js';
import type { TypeWriter } from './types.js';

/** One class to write. */
export interface ClientPlan {
  readonly className: string;
  readonly port: LoadedPort;
  readonly endpoint: string | undefined;
  readonly operations: readonly OperationModel[];
  /** Why each of the port's other operations is left out. */
  readonly broken: readonly string[];
}

/** The class, and the interfaces that give `invoke` and `isFault` their types. */
export function writeClient(plan: ClientPlan, types: TypeWriter): { client: ClientClass; interfaces: string[] } {
  const { className, port, endpoint, operations } = plan;
  const stem = className.replace(/(?<=.)Client$/, '');
  const operationsName = types.identifiers.take(`${stem}Operations`);
  const faultsName = types.identifiers.take(`${stem}Faults`);
  const headerTypes = new HeaderTypes(stem, types);
  const members = new Identifiers(reservedMembers(), 'Operation');
  const signatures = operations.map((operation) => ({
    operation,
    input: messageType(operation.input, 'input', types),
    output: operation.output ? messageType(operation.output, 'output', types) : 'undefined',
    inputHeaders: headerTypes.of(operation.input.headers, 'input'),
    outputHeaders: headerTypes.of(operation.output?.headers, 'output'),
  }));

  const methods = signatures.map(({ operation, input, output, inputHeaders }): Method => {
    const faults = operation.faults && `Declared faults: ${operation.faults.map(({ name }) => name).join(', ')}.`;
    return {
      doc: comment([operation.doc, faults], '  '),
      name: members.take(camelCase(operation.name)),
      operation: operation.name,
      input,
      mayBeEmpty: types.mayBeEmpty(operation.input.element?.type ?? operation.input.body ?? ''),
      headers: inputHeaders,
      output,
    };
  });
  const entries = signatures.map(({ operation, ...parts }) => {
    const given = Object.entries(parts).filter(([, type]) => type !== undefined);
    return `  ${propertyName(operation.name)}: { ${given.map(([part, type]) => `${part}: ${type}`).join('; ')} };`;
  });
  const origin = port.name === null ? `binding ${port.binding}` : `port ${port.name} of the service ${port.service}`;
  const required = [endpoint === undefined && 'endpoint: string | URL', types.style.converted.requirement()].filter(
    Boolean,
  );
  const parameter =
    required.length > 0 ? `options: ClientOptions & { ${required.join('; ')} }` : 'options?: ClientOptions';
  const forced = (['exact', 'maps'] as const).filter((option) => types.style[option]);
  const headers = [...new Set(signatures.flatMap(({ inputHeaders }) => inputHeaders ?? []))];
  const purpose = `A client for the ${origin}. Extend it to add credentials and methods of your own.`;
  const doc = comment([port.doc, purpose, ...policyNotes(operations, 'prose'), ...plan.broken]);
  const interfaces = [
    [`/** The operations of \`${className}\`. */`, ...interfaceOf(operationsName, entries)],
    [
      `/** The detail of each fault that \`${className}\` declares. */`,
      ...interfaceOf(faultsName, faultEntries(operations, types)),
    ],
    ...headerTypes.declarations,
  ].map((lines) => lines.join('\n'));
  return {
    client: { doc, name: className, typeArguments: [operationsName, faultsName], parameter, forced, headers, methods },
    interfaces,
  };
}

function messageType({ element, body }: MessageModel, direction: Direction, types: TypeWriter): string {
  return types.reference(element?.type ?? body ?? '', direction);
}

function interfaceOf(name: string, lines: readonly string[]): string[] {
  return lines.length === 0
    ? [`export type ${name} = Record<never, never>;`]
    : [`export interface ${name} {`, ...lines, '}'];
}

function faultEntries(operations: readonly OperationModel[], types: TypeWriter): string[] {
  const details = new Map<string, Set<string>>();
  for (const { name, element } of operations.flatMap(({ faults = [] }) => faults)) {
    details.set(name, (details.get(name) ?? new Set()).add(types.reference(element.type, 'output')));
  }
  return [...details].map(([name, union]) => `  ${propertyName(name)}: ${[...union].join(' | ')};`);
}

/** One interface for each set of header blocks, since most operations share theirs. */
class HeaderTypes {
  readonly declarations: string[][] = [];
  readonly #names = new Map<string, string>();

  constructor(
    readonly stem: string,
    readonly types: TypeWriter,
  ) {}

  of(headers: readonly ElementParticle[] | undefined, direction: Direction): string | undefined {
    if (!headers) return undefined;
    const lines = [...new Map(headers.map((header) => [localNameOf(header.name), header]))].flatMap(([key, header]) => {
      const value = this.types.element(header, direction, true);
      const type = direction === 'input' ? `${value} | XmlValue` : value;
      return propertyLines({ key, type, optional: true, doc: [header.doc] }, '  ');
    });
    const key = lines.join('\n');
    const name =
      this.#names.get(key) ?? this.types.identifiers.take(`${this.stem}${direction === 'input' ? '' : 'Reply'}Headers`);
    if (!this.#names.has(key)) this.declarations.push(interfaceOf(name, lines));
    this.#names.set(key, name);
    return name;
  }
}
