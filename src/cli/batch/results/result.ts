import type { Failure } from '../../io/failure.js';

/** How a row ended. A failure after which the server may have acted all the same is `unknown`. */
export type Outcome = 'ok' | 'failed' | 'unknown';

/** A line of the results. */
export interface Result {
  readonly row: number;
  readonly ok: boolean;
  readonly outcome?: 'unknown' | undefined;
  readonly value?: unknown;
  /** In a dry run, in place of the value. */
  readonly request?: string | undefined;
  readonly error?: Failure | undefined;
}

export function outcomeOf({ ok, outcome }: Result): Outcome {
  return ok ? 'ok' : (outcome ?? 'failed');
}

/** The result of a row whose call was under way when its run ended. */
export function unanswered(row: number): Result {
  const message = 'The run ended before the reply was noted: outcome unknown. The server may have acted on the row.';
  return { row, ok: false, outcome: 'unknown', error: { name: 'OutcomeUnknown', message } };
}
