import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ParseError } from '../../common/errors.js';
import { decodeXml } from '../../xml/read/decode.js';
import { readRecording } from './format.js';
import type { RecordedRequest, Recording } from './model.js';
import { sha256 } from './requests.js';

/** A recording from an earlier run. */
export interface Stored extends Recording {
  readonly path: string;
}

/** The recordings in a folder. The names mean nothing, so people may change them. */
export function loadRecordings(folder: string): Stored[] {
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => /\.xml$/i.test(name)) : [];
  return names.sort().flatMap((name) => load(join(folder, name)) ?? []);
}

/** Such as `GetCustomer-3f9a1c0b72de.xml`. */
export function newPath(folder: string, request: RecordedRequest, key: string): string {
  const name = (request.operation ?? request.method)
    .replace(/[^\w.-]+/g, '_')
    .replace(/^\./, '_')
    .slice(0, 60);
  return join(folder, `${name}-${sha256(key).slice(0, 12)}.xml`);
}

function load(path: string): Stored | undefined {
  const bytes = readFileSync(path);
  // The folder may hold fixtures too, in any state.
  if (!/<recording[\s>]/.test(bytes.toString('latin1').replaceAll('\0', ''))) return undefined;
  try {
    const recording = readRecording(decodeXml(bytes));
    return recording && { ...recording, path };
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    // Another test process may be adding a response.
    if (!readFileSync(path).equals(bytes)) return load(path);
    const problem = error.message.replace(/ Set replyEncoding.*/, ' Save it as UTF-8.');
    throw new ParseError(`Cannot read the recording ${path}. ${problem} Delete it to record it again.`, error);
  }
}
