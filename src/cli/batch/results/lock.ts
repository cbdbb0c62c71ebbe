import { readdir, stat, unlink, utimes, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { ValidationError } from '../../../common/errors.js';
import { failsTo } from '../../io/files.js';

/** A process on another machine cannot be asked whether it lives, so each keeps touching its file. */
const HEARTBEAT = 5000;
const SILENCE = 30_000;

const held = new Set<string>();

/**
 * Keeps two runs from sending the same rows at once. Each makes an empty file of its own and then looks for those of
 * others, so that there is no race over one that a killed run has left. Gives a function that ends the lock.
 */
export async function lock(output: string): Promise<() => Promise<void>> {
  const [folder, stem] = [dirname(output), `${basename(output)}.lock-`];
  const host = hostname().replace(/[^\w.-]/g, '_');
  const own = join(folder, `${stem}${process.pid}@${host}`);
  const refuse = (other: string): never => {
    throw new ValidationError(`Another run is writing ${output}. Wait for it, or if there is none, delete ${other}.`);
  };
  if (held.has(own)) refuse(own);
  held.add(own);
  const heartbeat = setInterval(() => utimes(own, new Date(), new Date()).catch(() => {}), HEARTBEAT).unref();
  const release = async (): Promise<void> => {
    clearInterval(heartbeat);
    await unlink(own).catch(() => {});
    held.delete(own);
  };
  try {
    await writeFile(own, '').catch(failsTo('write a journal in', folder));
    for (const name of await readdir(folder).catch(failsTo('read', folder))) {
      const other = join(folder, name);
      const [, pid, place] = (name.startsWith(stem) && /^(\d+)@(.*)$/.exec(name.slice(stem.length))) || [];
      if (pid === undefined || other === own) continue;
      if (place === host ? isRunning(Number(pid)) : await isFresh(other)) refuse(other);
      await unlink(other).catch(() => {});
    }
    return release;
  } catch (error) {
    await release();
    throw error;
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

async function isFresh(path: string): Promise<boolean> {
  const status = await stat(path).catch(() => undefined);
  return status !== undefined && Date.now() - status.mtimeMs < SILENCE;
}
