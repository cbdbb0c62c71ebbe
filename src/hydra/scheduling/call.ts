import { isThenable } from '../../common/awaitable.js';
import { Cancellable, watchSignal } from '../../common/cancellable.js';
import type { SentRequest } from '../../common/errors.js';
import { abortError } from '../messages/failures.js';
import type { HydraResponse } from '../messages/response.js';
import { type Target, targetOf } from '../messages/target.js';
import type { BodySource, ResponseHead } from '../messages/wire.js';
import type { Auth } from '../options/auth.js';
import type { RequestOptions } from '../options/options.js';
import type { Job } from './job.js';

const IDEMPOTENT_METHODS = new Set(['GET', 'HEAD', 'OPTIONS', 'TRACE', 'PUT', 'DELETE']);

/** The state of one call, over all its attempts. */
export class Call<Result = unknown> extends Cancellable {
  readonly method: string;
  readonly target: Target;
  readonly operation: string | undefined;
  readonly plain: boolean;
  readonly startedAt = performance.now();
  /** Milliseconds spent in the queue. */
  queued = 0;
  attempts = 0;
  /** Whether a server may have received any of its attempts. */
  sent = false;
  /** Whether the job is ready for the next attempt. */
  prepared = false;
  /** What the latest attempt sent and got. */
  request: SentRequest | undefined;
  response: HydraResponse | undefined;
  /** The body, when the response is streamed. */
  source: BodySource | undefined;
  /** Stops watching the caller's signals. */
  unwatch: (() => void) | undefined;

  constructor(
    readonly job: Job<Result>,
    readonly options: RequestOptions,
    readonly wantsStream?: (head: ResponseHead) => boolean,
  ) {
    super();
    this.method = job.method;
    this.target = targetOf(job.url);
    this.operation = job.operation;
    this.plain = job.plain ?? false;
  }

  get idempotent(): boolean {
    return this.options.idempotent ?? IDEMPOTENT_METHODS.has(this.method);
  }

  /** A user name in the URL is nearer than the hydra's option, and farther than the call's. */
  get auth(): Auth | undefined {
    return (this.job.options.auth ?? this.target.auth ?? this.options.auth) || undefined;
  }

  /** Has the job get ready for the next attempt, unless it already is. */
  prepare(): Promise<void> | undefined {
    if (this.prepared) return undefined;
    this.prepared = true;
    const preparing = this.job.prepare?.();
    return isThenable(preparing) ? this.race(preparing) : undefined;
  }

  beginAttempt(): void {
    this.attempts += 1;
    this.prepared = false;
    this.request = undefined;
    this.response = undefined;
  }

  watch(signal: AbortSignal): void {
    const unwatchOther = this.unwatch;
    const unwatch = watchSignal(signal, () => this.cancel(abortError(this, signal.reason)));
    this.unwatch = () => {
      unwatchOther?.();
      unwatch();
    };
  }
}
