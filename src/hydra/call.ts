import type { SentRequest } from '../errors.js';
import type { Auth } from './auth/options.js';
import { Cancellable, watchSignal } from './cancel.js';
import type { Engine } from './engine.js';
import { abortError } from './failures.js';
import type { Job } from './job.js';
import type { RequestOptions } from './options.js';
import type { HydraResponse } from './response.js';
import { type Target, targetOf } from './target.js';
import type { BodySource, ResponseHead, Send } from './wire.js';

const IDEMPOTENT_METHODS = new Set(['GET', 'HEAD', 'OPTIONS', 'TRACE', 'PUT', 'DELETE']);

/** The state of one call, over all its attempts. */
export class Call<Result = unknown> extends Cancellable {
  readonly target: Target;
  readonly startedAt = performance.now();
  /** Milliseconds spent in the queue. */
  queued = 0;
  attempts = 0;
  /** The interceptors that its options need, around the network. */
  send: Send | undefined;
  /** What the latest attempt sent and got. */
  request: SentRequest | undefined;
  response: HydraResponse | undefined;
  /** The body, when the response is streamed. */
  source: BodySource | undefined;
  /** Stops watching the caller's signal. */
  unwatch: (() => void) | undefined;

  constructor(
    readonly engine: Engine,
    readonly job: Job<Result>,
    readonly options: RequestOptions,
    readonly wantsStream?: (head: ResponseHead) => boolean,
  ) {
    super();
    this.target = targetOf(job.url);
  }

  get idempotent(): boolean {
    return this.options.idempotent ?? IDEMPOTENT_METHODS.has(this.job.method);
  }

  get auth(): Auth | undefined {
    return (this.options.auth ?? this.target.auth) || undefined;
  }

  watch(signal: AbortSignal): void {
    this.unwatch = watchSignal(signal, () => this.cancel(abortError(this, signal.reason)));
  }
}
