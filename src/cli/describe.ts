import { Command } from 'commander';
import { ValidationError } from '../common/errors.js';
import { listOf } from '../common/near-names.js';
import { redactUrl } from '../common/secrets.js';
import { asksForSecurity } from '../soap/policy.js';
import { NO_SCOPE } from '../wsdl/codec/read/reading.js';
import type { LoadedPort } from '../wsdl/load/ports.js';
import { type Outline, outlineOf } from '../wsdl/outline.js';
import { policyNotes } from '../wsdl/policy/words.js';
import { type MessageModel, plainName } from '../wsdl/port.js';
import { sampleOf } from '../wsdl/sample/sample.js';
import type { ElementParticle } from '../wsdl/schema/model.js';
import { selectPorts } from '../wsdl/select.js';
import { readable } from '../wsdl/settings.js';
import type { Wsdl } from '../wsdl/wsdl.js';
import { localNameOf } from '../xml/values/names.js';
import { PLACEHOLDER_ENDPOINT } from './client/caller.js';
import { type ConnectionFlags, load, withConnectionFlags, withHydra } from './client/connection.js';
import { type Context, printable } from './io/context.js';
import { indentXml } from './io/indent.js';
import { stringify } from './io/json.js';

const MAX_NOTE_LENGTH = 100;
/** The sample request has no credentials, and that is no cause for a warning. */
const SILENT = { debug() {}, warn() {} };

interface DescribeFlags extends ConnectionFlags {
  readonly json?: boolean;
}

export function describeCommand(context: Context): Command {
  const command = new Command('describe')
    .description("List a WSDL's operations, or show one's input and output with a sample request.")
    .argument('<wsdl>', "a WSDL's path or URL")
    .argument('[operation]', 'the operation to show')
    .option('--json', 'print JSON');
  return withConnectionFlags(command).action(
    async (place: string, operation: string | undefined, flags: DescribeFlags) => {
      const wsdl = await withHydra(flags, context, {}, (hydra) => load(place, flags, hydra));
      if (operation === undefined) {
        const ports = selectPorts(wsdl.ports, flags);
        context.print(
          flags.json ? stringify(ports.flatMap(operationRows), 2) : printable(ports.map(portText).join('\n\n')),
        );
      } else {
        const details = await detailsOf(wsdl, operation, flags);
        context.print(flags.json ? stringify(details, 2) : printable(detailsText(details)));
      }
    },
  );
}

function operationRows({ service, name: port, summaries, operations, version, endpoint }: LoadedPort) {
  const models = summaries.map(({ name }) => readable(() => operations.get(name)?.()));
  return summaries.map(({ name, soapAction = null, style }, index) => ({
    service,
    port,
    name: plainName(name),
    soapAction,
    style,
    soapVersion: version,
    endpoint: endpoint === undefined ? null : redactUrl(endpoint),
    policy: policyNotes([{ name, policy: models[index]?.policy }], 'list')[0],
  }));
}

function portText(port: LoadedPort): string {
  const title = port.name === null ? `Binding ${port.binding}` : `Service ${port.service}, port ${port.name}`;
  const traits = [
    `SOAP ${port.version}`,
    port.addressing && 'WS-Addressing',
    port.endpoint ? redactUrl(port.endpoint) : 'no address',
  ];
  const width = port.summaries.reduce((widest, { name }) => Math.max(widest, name.length), 0);
  const models = new Map([...port.operations].map(([name, model]) => [name, readable(model)]));
  const rows = port.summaries.map(({ name, style, soapAction = '' }) =>
    `  ${name.padEnd(width)}  ${style.padEnd(8)}  ${models.get(name) ? soapAction : '(broken: describe it to see why)'}`.trimEnd(),
  );
  // WS-Addressing alone is among the traits.
  const sound = [...models.values()].filter((model) => model !== undefined);
  const saysMore = sound.some(({ policy }) => policy?.some((one) => one.mtom ?? asksForSecurity(one)));
  const notes = saysMore ? policyNotes(sound, 'list').map((note) => `\n${note}`.replace(/^(?=.)/gm, '  ')) : [];
  return [`${title} (${traits.filter(Boolean).join(', ')})`, ...rows, ...notes].join('\n');
}

async function detailsOf(wsdl: Wsdl, operation: string, flags: DescribeFlags) {
  const { port, model } = wsdl.operation(operation, flags);
  const { schema } = wsdl.codec;
  const element = (declared: ElementParticle): Outline => outlineOf(localNameOf(declared.name), declared, schema);
  const body = (message: MessageModel): Outline =>
    message.element ? element(message.element) : outlineOf('Body', { type: message.body ?? '' }, schema);
  const choice = { service: port.service, port: port.name ?? port.binding };
  const sampleInput = sampleOf(model.input, schema, { ...NO_SCOPE, hexAsText: true });
  const client = wsdl.client({
    ...choice,
    endpoint: port.endpoint ?? PLACEHOLDER_ENDPOINT,
    fromText: true,
    logger: SILENT,
  });
  const sampleEnvelope = await client.envelopeFor(operation, sampleInput).then(indentXml, (error: unknown) => {
    // A WSDL that lacks a definition can still be described.
    if (error instanceof ValidationError) return `<!-- No sample can be written. ${error.message} -->`;
    throw error;
  });
  return {
    ...operationRows({ ...port, summaries: [model] })[0],
    use: model.encoded ? 'encoded' : 'literal',
    doc: model.doc,
    input: body(model.input),
    inputHeaders: model.input.headers?.map(element) ?? [],
    output: model.output ? body(model.output) : null,
    outputHeaders: model.output?.headers?.map(element) ?? [],
    faults: model.faults?.map((fault) => outlineOf(fault.name, fault.element, schema)) ?? [],
    sampleInput,
    sampleEnvelope,
  };
}

function detailsText(details: Awaited<ReturnType<typeof detailsOf>>): string {
  const { name, style, use, soapVersion, port, soapAction, doc, output } = details;
  const section = (title: string, outlines: readonly Outline[]): string[] =>
    outlines.length === 0
      ? []
      : [[`${title}:`, ...outlines.flatMap((outline) => outlineLines(outline, '  '))].join('\n')];
  const traits = [
    `${style}/${use}`,
    `SOAP ${soapVersion}`,
    port && `port ${port}`,
    soapAction && `action ${soapAction}`,
  ];
  return [
    `${name} (${traits.filter(Boolean).join(', ')})${doc ? `\n${doc.replace(/\s+/g, ' ')}` : ''}`,
    ...(details.policy ? [details.policy] : []),
    ...section('Input', [details.input]),
    ...section('Input headers', details.inputHeaders),
    ...(output ? section('Output', [output]) : ['Output: none (one-way)']),
    ...section('Output headers', details.outputHeaders),
    ...section('Faults', details.faults),
    `Sample input:\n${stringify(details.sampleInput, 2)}`,
    `Sample request:\n${details.sampleEnvelope}`,
  ].join('\n\n');
}

function outlineLines(outline: Outline, margin: string): string[] {
  const { name, type, optional, repeated, nillable, values, subtypes, members = [] } = outline;
  const doc = outline.doc?.replace(/\s+/g, ' ');
  const notes = [
    values && `one of ${listOf(values)}`,
    outline.default !== undefined && `default ${outline.default}`,
    subtypes && `$type may be ${listOf(subtypes)}`,
    doc && (doc.length > MAX_NOTE_LENGTH ? `${doc.slice(0, MAX_NOTE_LENGTH)}…` : doc),
  ].filter(Boolean);
  const line = `${margin}${name}${optional ? '?' : ''}: ${type}${repeated ? '[]' : ''}${nillable ? ' | null' : ''}`;
  return [
    notes.length > 0 ? `${line}  // ${notes.join('; ')}` : line,
    ...members.flatMap((member) => outlineLines(member, `${margin}  `)),
  ];
}
