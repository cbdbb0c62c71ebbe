import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ValidationError } from '../common/errors.js';
import type { TransportResponse } from '../hydra/options/transport.js';
import { replayHeader } from '../soap/replay.js';
import { decodeXml } from '../xml/read/decode.js';
import { type AnswerOptions, type Occasion, respond } from './response.js';

/** The options of `answer.fixture()`. */
export interface FixtureOptions extends AnswerOptions {
  /** The encoding of a file that has no byte order mark and declares none, or the wrong one. Default: what it says. */
  readonly encoding?: string | undefined;
}

export function toPath(location: string | URL, base = '.'): string {
  return location instanceof URL || location.startsWith('file:') ? fileURLToPath(location) : resolve(base, location);
}

export async function respondWithFixture(
  file: string | URL,
  { request, fixtures }: Occasion,
  options: FixtureOptions = {},
): Promise<TransportResponse> {
  const path = toPath(file, fixtures);
  const bytes = await readFile(path).catch((cause: NodeJS.ErrnoException) => {
    const problem = `Cannot read ${path} (${cause.code}). A relative name starts at the hydra's fixtures option.`;
    throw new ValidationError(problem, { path: 'fixture', cause });
  });
  if (bytes.length === 0 && options.status === undefined) {
    throw new ValidationError(`${path} is empty. For an empty reply, use answer.status(202).`, { path: 'fixture' });
  }
  const content = options.encoding ? decodeXml(bytes, { override: options.encoding, option: 'encoding' }) : bytes;
  const response = respond(content, request, options);
  // A saved reply is as old as a recorded one, and answers an earlier MessageID.
  return { ...response, headers: { ...response.headers, ...replayHeader() } };
}
