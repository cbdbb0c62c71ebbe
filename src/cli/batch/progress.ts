import type { Stats } from '../../hydra/observing/stats.js';
import type { Surroundings } from '../io/context.js';

const REDRAW_INTERVAL = 100;
const MAX_BAR_WIDTH = 30;
const CLEAR_LINE = '\r\x1b[K';

/** A progress bar on standard error. It shows only on a terminal. */
export class ProgressBar {
  #drawnAt = Number.NEGATIVE_INFINITY;

  constructor(
    readonly stream: Surroundings['stderr'],
    readonly total: number,
  ) {}

  update(completed: number, failed: number): void {
    const now = performance.now();
    if (!this.stream.isTTY || (now - this.#drawnAt < REDRAW_INTERVAL && completed < this.total)) return;
    this.#drawnAt = now;
    const figures = ` ${completed}/${this.total}${failed > 0 ? `, ${failed} failed` : ''}`;
    const width = Math.max(0, Math.min(MAX_BAR_WIDTH, (this.stream.columns || 80) - figures.length - 3));
    const filled = Math.floor((width * completed) / Math.max(this.total, 1));
    this.stream.write(`${CLEAR_LINE}[${'#'.repeat(filled).padEnd(width, '-')}]${figures}`);
  }

  /** Makes room for a line of other output. The next update draws the bar again. */
  clear(): void {
    if (this.#drawnAt === Number.NEGATIVE_INFINITY) return;
    this.stream.write(CLEAR_LINE);
    this.#drawnAt = Number.NEGATIVE_INFINITY;
  }
}

/** How a batch stands. The counts are of all its rows, whichever run sent them. */
export interface BatchSummary {
  readonly rows: number;
  readonly succeeded: number;
  readonly failed: number;
  /** Those of the failed ones that the server may have acted on. */
  readonly unknown: number;
  readonly notStarted: number;
  /** The rows whose result is that of an earlier run. */
  readonly earlier: number;
  readonly milliseconds: number;
  readonly stats: Stats;
}

export function summaryText(summary: BatchSummary, canResume: boolean, isCutShort: boolean): string {
  const { rows, succeeded, failed, unknown, notStarted, earlier, milliseconds, stats } = summary;
  const times = (['min', 'mean', 'p50', 'p90', 'p95', 'p99', 'max'] as const).map(
    (name) => `${name} ${stats[name].toFixed(1)}`,
  );
  const outcome = `${counted(rows, 'row')} in ${(milliseconds / 1000).toFixed(1)} s: ${succeeded} succeeded, ${failed} failed`;
  const resend = canResume ? ' To send them again, add --resume --resend-unknown.' : '';
  return [
    `${outcome}${notStarted > 0 ? `, ${notStarted} not started` : ''}.`,
    stats.count > 0 &&
      `${counted(stats.count, 'call')}, ${counted(stats.failures, 'failure')}, ${counted(stats.retries, 'retry', 'retries')}. Milliseconds: ${times.join(', ')}.`,
    earlier > 0 && `${counted(earlier, 'result is', 'results are')} from before this run.`,
    unknown > 0 && `Outcome unknown for ${unknown} of the failed rows: the server may have acted on them.${resend}`,
    canResume && (notStarted > 0 || isCutShort) && 'To carry on, run the same command with --resume.',
  ]
    .filter(Boolean)
    .join('\n');
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}
