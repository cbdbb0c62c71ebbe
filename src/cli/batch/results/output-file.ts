import type { Stats } from 'node:fs';
import { readlink, realpath, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { ValidationError } from '../../../common/errors.js';
import { failsTo, fileError } from '../../io/files.js';
import type { BatchFlags } from '../flags.js';

/** These name a stream, even when a file stands behind it. */
const STREAM_NAME = /^\/(?:dev\/(?:std|fd\/)|proc\/)/;

/** The real path of the output, if it is a file that gets a journal. */
export async function fileOf(output: string, input: Stats, flags: BatchFlags): Promise<string | undefined> {
  const status = output === '-' ? undefined : await stat(output).catch(() => undefined);
  const isFile = output !== '-' && !STREAM_NAME.test(output) && (status?.isFile() ?? true);
  if (status?.isFile() && status.ino === input.ino && status.dev === input.dev) {
    throw new ValidationError('--output would overwrite the input. Name another file.');
  }
  if (flags.dryRun && status?.size) {
    throw new ValidationError(`A dry run would overwrite ${output}, which may hold real results. Name another file.`);
  }
  if (flags.resume && !isFile) throw new ValidationError('--resume needs --output, with the file of the earlier run.');
  return isFile && !flags.dryRun ? await targetOf(output) : undefined;
}

/** The same path before the file exists as after, also through a link. */
async function targetOf(path: string): Promise<string> {
  return await realpath(path).catch(async (cause: NodeJS.ErrnoException) => {
    if (cause.code !== 'ENOENT') throw fileError('write', path, cause);
    const folder = await realpath(dirname(path)).catch(failsTo('write', path));
    const link = await readlink(path).catch(() => undefined);
    return link === undefined ? join(folder, basename(path)) : targetOf(resolve(folder, link));
  });
}
