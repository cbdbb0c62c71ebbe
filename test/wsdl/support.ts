import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { SoapService } from 'soap-hydra';
import type { Wsdl } from 'soap-hydra/wsdl';
import { XmlNode } from '../../src/mapping/node.js';
import { XmlValue } from '../../src/soap/body/value.js';
import { Output } from '../../src/wsdl/codec/write/output.js';
import type { MessageModel, OperationModel } from '../../src/wsdl/port.js';
import { parseXml } from '../../src/xml/read/reader.js';

export const ROOT = fileURLToPath(new URL('../../', import.meta.url));
/** For clients that never send. */
export const UNUSED_ENDPOINT = 'http://127.0.0.1:9/unused';

/** A new folder inside the project, where 'soap-hydra' resolves to the source. */
export function scratchFolder() {
  mkdirSync(join(ROOT, 'test/wsdl/.scratch'), { recursive: true });
  const folder = mkdtempSync(join(ROOT, 'test/wsdl/.scratch/run-'));
  return { folder, remove: () => rmSync(folder, { recursive: true, force: true }) };
}

/** What `tsc --strict` says about the TypeScript files in a folder. Empty when they compile. */
export function compile(folder: string, options = {}) {
  const config = {
    extends: join(ROOT, 'tsconfig.json'),
    compilerOptions: { noUnusedLocals: true, ...options },
    include: ['*.ts'],
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(config));
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  const { stdout, stderr, status } = spawnSync(process.execPath, [tsc, '-p', '.'], {
    cwd: folder,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  assert(status === 0 || /error TS/.test(stdout), `tsc did not run: ${stderr}`);
  // Other parts of the source have their own check.
  return stdout.split(/\n(?=\S)/).filter((line) => line !== '' && !line.startsWith('..'));
}

/** Writes a value as a message of an operation, and reads it back. */
export async function roundTrip(wsdl: Wsdl, operation: OperationModel, message: MessageModel, value: unknown) {
  const service = new SoapService({
    endpoint: UNUSED_ENDPOINT,
    namespace: '',
    use: operation.encoded ? 'encoded' : 'literal',
  });
  const content = new XmlValue((body, writer) =>
    wsdl.codec.messageFill(message)(body, value, new Output(writer, false)),
  );
  const body = parseXml(await service.envelope('', content, { wrapper: false }))
    .elements()[0]
    .elements()[0];
  const read = wsdl.codec.decoder.reader(message.element ?? { type: message.body });
  const { tree, index } = message.element ? body.elements()[0] : body;
  return read(tree, index, { prefixes: new Map(), namespace: '' });
}

/** A value without what decoding adds: the empty arrays of absent elements, nodes for XML, and Dates for text. */
export function essence(value: unknown): unknown {
  if (value instanceof XmlNode) return `<${value.localName} xmlns="${value.namespace}"/>`;
  if (typeof value === 'string' && /^\d{4}-..-..T[\d:.]+Z?$/.test(value)) return new Date(value.replace(/Z?$/, 'Z'));
  if (Array.isArray(value)) return value.map(essence);
  if (value?.constructor !== Object) return value;
  const entries = Object.entries(value).filter(([, member]) => !Array.isArray(member) || member.length > 0);
  return Object.fromEntries(entries.map(([key, member]) => [key, essence(member)]));
}
