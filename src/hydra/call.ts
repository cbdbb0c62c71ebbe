import type { SentRequest } from '../common/errors.js';
import { Cancellable, watchSignal } from './cancel.js';
import type { Chain } from './chain.js';
import type { Engine } from './engine.js';
import { abortError } from './failures.js';
import type { Job } from './messages/job.js';
import type { HydraResponse } from './messages/response.js';
import type { Auth } from './options/auth.js';
import type { RequestOptions } from './options/options.js';
import { type Target, targetOf } from './target.js';
import type { BodySource, ResponseHead } from './wire.js';

const IDEMPOTENT_METHODS = new Set(['GET', 'HEAD', 'OPTIONS', 'TRACE', 'PUT', 'DELETE']);
const WRITING_METHODS = new Set(['PUT', 'DELETE', 'PATCH']);

/** The state of one call, over all its attempts. */
export class Call<Result = unknown> extends Cancellable {
  readonly target: Target;
  readonly startedAt = performance.now();
  /** Milliseconds spent in the queue. */
  queued = 0;
  attempts = 0;
  /** The interceptors that its options need, around the network. */
  chain: Chain | undefined;
  /** What the latest attempt sent and got. */
  request: SentRequest | undefined;
  response: HydraResponse | undefined;
  /** The body, when the response is streamed. */
  source: BodySource | undefined;
  /** Stops watching the caller's signals. */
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

  /** Whether it may get its reply from the cache or from an identical call. A PUT or DELETE must always arrive. */
  get shareable(): boolean {
    const { cache, memoize } = this.options;
    if (!(cache || memoize) || this.wantsStream) return false;
    return this.idempotent && !WRITING_METHODS.has(this.job.method);
  }

  /** A user name in the URL is nearer than the hydra's option, and farther than the call's. */
  get auth(): Auth | undefined {
    return (this.job.options.auth ?? this.target.auth ?? this.options.auth) || undefined;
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
