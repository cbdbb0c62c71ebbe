import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ParseError } from '../../common/errors.js';
import { decodeXml } from '../../xml/read/decode.js';
import { readRecording, writeRecording } from './format.js';
import type { RecordedRequest, Recording } from './model.js';
import { sha256 } from './requests.js';

/** The recordings in a folder, by the paths of their files. The names mean nothing, so people may change them. */
export function loadRecordings(folder: string): Map<string, Recording> {
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => /\.xml$/i.test(name)) : [];
  const recordings = new Map<string, Recording>();
  for (const path of names.sort().map((name) => join(folder, name))) {
    const recording = load(path);
    if (recording) recordings.set(path, recording);
  }
  return recordings;
}

/** Such as `GetCustomer-3f9a1c0b72de.xml`. */
export function newPath(folder: string, request: RecordedRequest, key: string): string {
  const name = (request.operation ?? request.method)
    .replace(/[^\w.-]+/g, '_')
    .replace(/^\./, '_')
    .slice(0, 60);
  return join(folder, `${name}-${sha256(key).slice(0, 12)}.xml`);
}

/** Through a rename, so that another test process never reads half a file. */
export function saveRecording(path: string, recording: Recording): void {
  const draft = `${path}.${randomUUID()}.tmp`;
  mkdirSync(join(path, '..'), { recursive: true });
  writeFileSync(draft, writeRecording(recording));
  renameSync(draft, path);
}

function load(path: string): Recording | undefined {
  const bytes = readFileSync(path);
  // The folder may hold fixtures too, in any state.
  if (!/<recording[\s>]/.test(bytes.toString('latin1').replaceAll('\0', ''))) return undefined;
  try {
    return readRecording(decodeXml(bytes));
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    const problem = error.message.replace(/ Set replyEncoding.*/, ' Save it as UTF-8.');
    throw new ParseError(`Cannot read the recording ${path}. ${problem} Delete it to record it again.`, error);
  }
}
