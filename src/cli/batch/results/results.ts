import { randomUUID } from 'node:crypto';
import type { Stats } from 'node:fs';
import { stat, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Context } from '../../io/context.js';
import type { BatchFlags } from '../flags.js';
import type { Rows } from '../rows/row.js';
import { journalOf, resumable, setAside } from './earlier.js';
import { Journal, type Settings } from './journal.js';
import { lock } from './lock.js';
import { fileOf } from './output-file.js';
import { csvLines, jsonLines, type TableStyle } from './render.js';
import type { Outcome, Result } from './result.js';
import { fileSink, type Sink, streamSink, writeAll } from './sink.js';

/** What a table holds until its run ends. */
const UNFINISHED = 'The run has not ended. If it was killed: add --resume to its command.\r\n';

export interface Plan {
  readonly rows: Rows;
  readonly input: Stats;
  readonly settings: Settings;
  /** Absent for JSON Lines. */
  readonly table: TableStyle | undefined;
  readonly flags: BatchFlags;
}

/**
 * Where a run's results go. A file has a journal beside it. JSON Lines are written as the calls end, and a table at
 * the close, when all its columns are known; one that goes to a stream has a temporary journal until then.
 */
export class Results {
  /** The output, if it is a file that can be resumed. */
  file: string | undefined;
  #journal: Journal | undefined;
  #sink: Sink | undefined;
  #unlock: (() => Promise<void>) | undefined;
  /** How many of the journal's results the output lacks, because their rows are to be sent again. */
  #lacking = 0;

  constructor(
    private readonly plan: Plan,
    private readonly context: Context,
  ) {}

  /** Refuses before it changes any file. `close` must follow in any case. */
  async open(): Promise<void> {
    const { flags, input, settings, table } = this.plan;
    const { output = '-' } = flags;
    this.file = await fileOf(output, input, flags);
    if (this.file === undefined) {
      this.#sink = output === '-' ? streamSink(this.context.process.stdout) : await fileSink(output);
      if (table) this.#journal = await Journal.create(join(tmpdir(), journalOf(`soap-hydra-${randomUUID()}`)), 0o600);
      return await this.#journal?.begin(settings);
    }
    this.#unlock = await lock(this.file);
    if (flags.resume) this.#journal = await resumable(this.file, settings, this.context);
    else await this.#keepUnfinished(this.file);
    // An older table must go at once: it says "not sent" of rows that are about to be.
    this.#sink = await fileSink(this.file);
    const journal = this.#journal ?? (await Journal.create(journalOf(this.file), (await stat(this.file)).mode));
    this.#journal = journal;
    await journal.begin(settings);
    if (table) return await this.#sink.write(UNFINISHED);
    for (const row of journal.ledger.rows()) this.#lacking += Number(this.isDue(row));
    await writeAll(this.#sink, jsonLines(journal, this.isDue));
  }

  /** How the row has ended so far. */
  outcomeOf(row: number): Outcome | undefined {
    return this.#journal?.outcomeOf(row);
  }

  /** How many rows have ended in each way before this run. */
  get counts(): Record<Outcome, number> {
    const { ok = 0, failed = 0, unknown = 0 } = this.#journal?.ledger.counts ?? {};
    return { ok, failed, unknown };
  }

  readonly isDue = (row: number): boolean => {
    const { retryFailed = false, resendUnknown, idempotent = false } = this.plan.flags;
    const outcome = this.outcomeOf(row);
    if (outcome === 'unknown') return resendUnknown ?? idempotent;
    return outcome === 'failed' ? retryFailed : outcome === undefined;
  };

  /** The row may go when this has ended. */
  noteSending(row: number): Promise<void> | undefined {
    if (this.file === undefined) return undefined;
    this.#journal?.noteSending(row);
    // While a row waits for the disk the hydra gives its turn to the next, and it would then wait for the rate again.
    if (this.plan.flags.rate === undefined) return this.#journal?.flush();
    this.#journal?.flushNow();
    return undefined;
  }

  noteResult(result: Result, line: string, isRepeat: boolean): void {
    this.#journal?.noteResult(result, line);
    if (isRepeat) this.#lacking -= 1;
  }

  /** Shows a result that has been noted. */
  async write(line: string): Promise<void> {
    if (!this.plan.table) await this.#sink?.write(`${line}\n`);
  }

  /** Whether a result that `write` has lost can still be had. */
  get hasJournal(): boolean {
    return this.#journal !== undefined;
  }

  /** Brings the output up to date. `isFinished` lets a later run replace it. */
  async conclude(isFinished: boolean): Promise<void> {
    const [journal, file] = [this.#journal, this.file];
    if (!journal) return;
    if (file !== undefined) {
      if (this.plan.table || this.#lacking > 0) await this.#rewrite(file, journal);
      return await (isFinished ? journal.finish() : journal.flush());
    }
    await writeAll(this.#sink as Sink, this.#render(journal)).catch((error) => {
      this.context.warn(`The results are kept in ${journal.path}.`);
      throw error;
    });
    await unlink(journal.path);
  }

  async close(): Promise<void> {
    await Promise.all([this.#sink?.close(), this.#journal?.close()]).finally(this.#unlock);
  }

  #render(journal: Journal): AsyncIterable<string> | Iterable<string> {
    const { rows, table } = this.plan;
    return table ? csvLines(journal, rows, table) : jsonLines(journal);
  }

  async #rewrite(path: string, journal: Journal): Promise<void> {
    const sink = await fileSink(path);
    await writeAll(sink, this.#render(journal)).finally(() => sink.close());
  }

  async #keepUnfinished(file: string): Promise<void> {
    const kept = await setAside(file);
    if (kept === undefined) return;
    this.context.warn(
      `Warning: the last run did not finish, or has rows whose outcome is unknown. Its results are kept as ${kept} and ${journalOf(kept)}. Without --resume, all rows are sent again.`,
    );
    // A run that was killed has written no table, nor any line for the rows under way.
    const journal = await Journal.open(journalOf(kept)).catch(() => undefined);
    const isSameInput = journal?.settings?.input === this.plan.settings.input;
    if (journal && isSameInput) await this.#rewrite(kept, journal).finally(() => journal.close());
    else await journal?.close();
  }
}
