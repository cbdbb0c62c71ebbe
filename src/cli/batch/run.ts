import type { Hydra } from '../../hydra/hydra.js';
import type { Caller } from '../client/caller.js';
import type { Context } from '../io/context.js';
import { EXIT } from '../io/exit.js';
import { failureOf } from '../io/failure.js';
import { stringify } from '../io/json.js';
import type { BatchFlags } from './flags.js';
import { counted, ProgressBar, summaryText } from './progress.js';
import { type Outcome, outcomeOf, type Result } from './results/result.js';
import type { Results } from './results/results.js';
import type { Row, Rows } from './rows/row.js';
import { Sender } from './sender.js';
import { onSignals } from './signals.js';

export interface RunParts {
  readonly rows: Rows;
  readonly inputOf: (row: Row) => unknown;
  readonly hydra: Hydra;
  readonly caller: Caller;
  readonly results: Results;
  readonly flags: BatchFlags;
  readonly context: Context;
}

/** One pass over the rows that are due. However it stops, the calls under way get their results first. */
export class Run {
  readonly #sender: Sender;
  readonly #bar: ProgressBar;
  readonly #stopping = new AbortController();
  /** The outcomes of all rows, those of earlier runs included. */
  readonly #counts: Record<Outcome, number>;
  #ownRows = 0;
  #isInterrupted = false;
  #failure: { readonly error: unknown } | undefined;

  constructor(private readonly parts: RunParts) {
    const { caller, results, context, rows } = parts;
    this.#sender = new Sender(caller, results, context, (error) => this.#fail(error));
    this.#bar = new ProgressBar(context.process.stderr, rows.count);
    this.#counts = results.counts;
  }

  /** Gives the exit code. */
  async toEnd(): Promise<number> {
    const { hydra, rows, results, flags, context } = this.parts;
    const started = performance.now();
    const unlisten = onSignals(
      context.process,
      () => this.#interrupt(),
      () => this.#sender.abandon(),
    );
    try {
      await this.#sendAll().catch((error) => this.#fail(error));
      const { ok, failed } = this.#counts;
      await results.conclude(!this.#failure && ok + failed === rows.count).catch((error) => this.#fail(error));
    } finally {
      unlisten();
      this.#bar.clear();
    }
    const { ok: succeeded, failed, unknown } = this.#counts;
    const summary = {
      rows: rows.count,
      succeeded,
      failed: failed + unknown,
      unknown,
      notStarted: rows.count - succeeded - failed - unknown,
      earlier: succeeded + failed + unknown - this.#ownRows,
      milliseconds: Math.round(performance.now() - started),
      stats: hydra.stats(),
    };
    const text = flags.json ? stringify(summary) : summaryText(summary, results.file !== undefined, !!this.#failure);
    context.process.stderr.write(`${text}\n`);
    if (this.#failure) throw this.#failure.error;
    return this.#isInterrupted ? EXIT.interrupted : summary.failed > 0 ? EXIT.fault : EXIT.ok;
  }

  async #sendAll(): Promise<void> {
    const { hydra, results, flags, context } = this.parts;
    const sharesTerminal = flags.output === undefined && context.process.stdout.isTTY;
    this.#showProgress();
    for await (const ended of hydra.each(this.#due(), (row) => this.#settle(row), { signal: this.#stopping.signal })) {
      if (!ended.ok) this.#fail(ended.error);
      else if (ended.value !== undefined) {
        const line = ended.value;
        if (sharesTerminal) this.#bar.clear();
        await results.write(line).catch((error) => this.#fail(error, results.hasJournal ? undefined : line));
        this.#showProgress();
      }
    }
  }

  async *#due(): AsyncGenerator<Row> {
    const { rows, results } = this.parts;
    for await (const row of rows.read()) if (results.isDue(row.number)) yield row;
  }

  /** Gives the row's result as JSON, once it is noted. */
  async #settle(row: Row): Promise<string | undefined> {
    const { results, flags, inputOf } = this.parts;
    const before = results.outcomeOf(row.number);
    const result = await (flags.dryRun ? this.#rehearse(row) : this.#sender.send(row.number, () => inputOf(row)));
    if (result === undefined) return undefined;
    if (!result.ok && flags.stopOnError) this.#stop();
    const line = stringify(result);
    if (before) this.#counts[before] -= 1;
    this.#counts[outcomeOf(result)] += 1;
    this.#ownRows += 1;
    try {
      results.noteResult(result, line, before !== undefined);
      return line;
    } catch (error) {
      this.#fail(error, line);
      return undefined;
    }
  }

  async #rehearse(row: Row): Promise<Result> {
    const { caller, inputOf, flags, context } = this.parts;
    try {
      const xml = await caller.envelope(inputOf(row));
      return { row: row.number, ok: true, request: flags.showSecrets ? xml : context.redactRequest(xml) };
    } catch (error) {
      return { row: row.number, ok: false, error: failureOf(error, context) };
    }
  }

  #interrupt(): void {
    this.#isInterrupted = true;
    this.#stop();
    const { underWay } = this.#sender;
    const waiting = `Waiting for ${counted(underWay, 'call')} under way. Interrupt again to leave their outcome unknown.`;
    this.#say(
      `Starting no more rows. ${underWay > 0 ? waiting : 'No call is under way, so there is none to wait for.'}`,
    );
  }

  /** `lost` is a result that is kept nowhere else. */
  #fail(error: unknown, lost?: string): void {
    this.#failure ??= { error };
    this.#stop();
    if (lost !== undefined) this.#say(`This result could not be written: ${lost}`);
  }

  #stop(): void {
    this.#stopping.abort();
    this.#sender.stop();
  }

  #say(text: string): void {
    this.#bar.clear();
    this.parts.context.warn(text);
  }

  #showProgress(): void {
    const { ok, failed, unknown } = this.#counts;
    this.#bar.update(ok + failed + unknown, failed + unknown);
  }
}
