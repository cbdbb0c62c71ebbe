// What becomes of the run that last wrote the output.
import { readdir, rename, stat } from 'node:fs/promises';
import { join, parse } from 'node:path';
import { ValidationError } from '../../../common/errors.js';
import type { Context } from '../../io/context.js';
import { failsTo } from '../../io/files.js';
import { Journal, type Settings } from './journal.js';

const SUFFIX = '.journal';
/** A spelling may be stated later, since the rows that needed it have failed without it. */
const MAY_BE_ADDED = ['--number-format', '--date-format'];

export const journalOf = (output: string): string => output + SUFFIX;

/** The journal to carry on with, or `undefined` if no run has begun. */
export async function resumable(output: string, settings: Settings, context: Context): Promise<Journal | undefined> {
  const journal = await Journal.open(journalOf(output));
  try {
    if (journal?.settings) {
      refuseChanges(journal.settings, settings, output, context);
      return journal;
    }
    await refuseToStart(output, settings);
  } catch (error) {
    await journal?.close();
    throw error;
  }
  await journal?.close();
  context.warn(`No run has written ${output} yet, so this one starts at the first row.`);
  return undefined;
}

function refuseChanges(before: Settings, now: Settings, output: string, context: Context): void {
  const changed = Object.keys({ ...before, ...now }).filter(
    (name) => before[name] !== now[name] && !(before[name] === undefined && MAY_BE_ADDED.includes(name)),
  );
  if (changed.includes('input')) {
    throw new ValidationError(
      `The input has changed since the run that wrote ${output}, so its rows cannot be told apart. Resume with the file as it was, and send new or mended rows as a batch of their own.`,
    );
  }
  const others = changed.filter((name) => name !== 'endpoint');
  if (others.length > 0) {
    throw new ValidationError(`The run that wrote ${output} had another ${others.join(', ')}. Resume with the same.`);
  }
  if (changed.length > 0) {
    context.warn(`Warning: the earlier rows went to ${before.endpoint}, and the rest go to ${now.endpoint}.`);
  }
}

/** A run that was killed at its very start has left nothing. Any other lack of a journal would send rows twice. */
async function refuseToStart(output: string, settings: Settings): Promise<void> {
  if ((await stat(output).catch(() => undefined))?.size) {
    throw new ValidationError(
      `${journalOf(output)} is missing, so nothing tells which rows were sent. To send them all, leave out --resume.`,
    );
  }
  const { dir } = parse(output);
  for (const name of await readdir(dir)) {
    if (!name.endsWith(SUFFIX) || !(await isUnfinishedRunOf(join(dir, name), settings))) continue;
    throw new ValidationError(
      `No run has written ${output}, but ${name.slice(0, -SUFFIX.length)} has an unfinished run of these rows. Name that as --output, or to send them all, leave out --resume.`,
    );
  }
}

async function isUnfinishedRunOf(path: string, { input, operation, endpoint }: Settings): Promise<boolean> {
  const journal = await Journal.open(path).catch(() => undefined);
  await journal?.close();
  const before = journal && isWorthKeeping(journal) ? journal.settings : undefined;
  return before?.input === input && before?.operation === operation && before?.endpoint === endpoint;
}

function isWorthKeeping({ isFinished, ledger }: Journal): boolean {
  return !isFinished && Object.values(ledger.counts).some(Boolean);
}

/** Moves the files of an unfinished run to a free name, and gives that name. One that cannot be read is kept too. */
export async function setAside(output: string): Promise<string | undefined> {
  const journal = await Journal.open(journalOf(output)).catch(() => 'unreadable' as const);
  if (journal !== 'unreadable') {
    await journal?.close();
    if (!journal || !isWorthKeeping(journal)) return undefined;
  }
  const { dir, name, ext } = parse(output);
  const exists = (path: string): Promise<boolean> => stat(path).then(Boolean, () => false);
  for (let number = 1; ; number += 1) {
    const kept = join(dir, `${name}.${number}${ext}`);
    if ((await exists(kept)) || (await exists(journalOf(kept)))) continue;
    // The journal goes last, so that a run that is killed in between can still be resumed.
    if (await exists(output)) await rename(output, kept).catch(failsTo('move', output));
    await rename(journalOf(output), journalOf(kept)).catch(failsTo('move', journalOf(output)));
    return kept;
  }
}
