import { localNameOf } from '../../xml/values/names.js';
import type { LoadedPort } from '../load/ports.js';
import type { MessageModel, OperationModel } from '../port.js';
import type { ElementParticle } from '../schema/model.js';
import { propertyLines } from './properties.js';
import type { Direction } from './reach.js';
import { reservedMembers } from './reserved.js';
import { camelCase, comment, Identifiers, propertyName, stringLiteral } from './syntax.js';
import type { TypeWriter } from './types.js';

/** One class to write. */
export interface ClientPlan {
  readonly className: string;
  readonly port: LoadedPort;
  readonly endpoint: string | undefined;
  readonly operations: readonly OperationModel[];
}

/** The class, and the interfaces that give `invoke` and `isFault` their types. `position` is its port's in the description. */
export function writeClient(plan: ClientPlan, position: number, types: TypeWriter): string[] {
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

  const methods = signatures.flatMap(({ operation, input, output, inputHeaders }) => {
    const mayBeEmpty = types.mayBeEmpty(operation.input.element?.type ?? operation.input.body ?? '');
    const faults = operation.faults && `Declared faults: ${operation.faults.map(({ name }) => name).join(', ')}.`;
    const parameters = `input: ${input}${mayBeEmpty ? ' = {}' : ''}, options?: InvokeOptions${inputHeaders ? `<${inputHeaders}>` : ''}`;
    return [
      '',
      ...comment([operation.doc, faults], '  '),
      `  ${members.take(camelCase(operation.name))}(${parameters}): Promise<${output}> {`,
      `    return this.invoke(${stringLiteral(operation.name)}, input, options);`,
      '  }',
    ];
  });
  const entries = signatures.map(({ operation, ...parts }) => {
    const given = Object.entries(parts).filter(([, type]) => type !== undefined);
    return `  ${propertyName(operation.name)}: { ${given.map(([part, type]) => `${part}: ${type}`).join('; ')} };`;
  });
  const origin = port.name === null ? `binding ${port.binding}` : `port ${port.name} of the service ${port.service}`;
  const parameter =
    endpoint === undefined ? 'options: ClientOptions & { endpoint: string | URL }' : 'options?: ClientOptions';
  return [
    [
      ...comment([port.doc, `A client for the ${origin}. Extend it to add credentials and methods of your own.`]),
      `export class ${className} extends WsdlService<${operationsName}, ${faultsName}> {`,
      `  constructor(${parameter}) {`,
      `    super(description, options${position > 0 ? `, ${position}` : ''});`,
      '  }',
      ...methods,
      '}',
    ],
    [`/** The operations of \`${className}\`. */`, ...interfaceOf(operationsName, entries)],
    [
      `/** The detail of each fault that \`${className}\` declares. */`,
      ...interfaceOf(faultsName, faultEntries(operations, types)),
    ],
    ...headerTypes.declarations,
  ].map((lines) => lines.join('\n'));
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
      const value = this.types.reference(header.type, direction) + (header.nillable ? ' | null' : '');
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
