import { type Awaitable, andThen, isThenable } from '../../common/awaitable.js';
import { Cancellable, watchSignal } from '../../common/cancellable.js';
import type { SentRequest } from '../../common/errors.js';
import { abortError, timeoutError } from '../messages/failures.js';
import type { Identity, Message } from '../messages/message.js';
import type { HydraResponse } from '../messages/response.js';
import { type Target, targetOf } from '../messages/target.js';
import type { BodySource, ResponseHead } from '../messages/wire.js';
import type { Auth } from '../options/auth.js';
import { DEFAULT_TIMEOUT, type RequestOptions } from '../options/options.js';
import type { Job } from './job.js';

const IDEMPOTENT_METHODS = new Set(['GET', 'HEAD', 'OPTIONS', 'TRACE', 'PUT', 'DELETE']);

/** The state of one call, over all its attempts. */
export class Call<Result = unknown> extends Cancellable {
  readonly method: string;
  readonly target: Target;
  readonly operation: string | undefined;
  readonly plain: boolean;
  readonly auth: Auth | undefined;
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
  /** Set when the reply may be shared. Each step that adds to the request then notes what it really sent. */
  identity: Identity | undefined;
  /** The body, when the response is streamed. */
  source: BodySource | undefined;
  /** Each stops watching one of the caller's signals. */
  #unwatchers: (() => void)[] | undefined;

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
    // A user name in the URL is nearer than the hydra's option, and farther than the call's.
    this.auth = (job.options.auth === undefined ? (this.target.auth ?? options.auth) : options.auth) || undefined;
  }

  get idempotent(): boolean {
    return this.options.idempotent ?? IDEMPOTENT_METHODS.has(this.method);
  }

  /** Has the job get ready for the next attempt, unless it already is. */
  prepare(): Awaitable<void> {
    if (this.prepared) return undefined;
    this.prepared = true;
    return this.within(this.job.prepare?.(), 'its headers were not ready in');
  }

  /** Has the job make what the next attempt sends. */
  message(): Awaitable<Message> {
    const { job, identity } = this;
    if (!(identity && job.sentIdentity)) return job.message();
    return andThen(job.message(), (message) =>
      andThen(job.sentIdentity?.(), (sent) => {
        identity.message = sent;
        return message;
      }),
    );
  }

  /** Has the job make its result of a response. */
  read(response: HydraResponse): Awaitable<Result> {
    this.response = response;
    return this.within(this.job.read(response, this.request as SentRequest), 'its reply was not checked in');
  }

  /** Waits for a user's callback outside an attempt, for as long as `timeout` and the signals allow. */
  within<T>(work: T | PromiseLike<T>, problem: string): Awaitable<T> {
    if (!isThenable(work)) return work;
    const limit = this.options.timeout ?? DEFAULT_TIMEOUT;
    return this.raceInTime(work, limit, () => timeoutError(this, problem, limit));
  }

  beginAttempt(): void {
    this.attempts += 1;
    this.prepared = false;
    this.request = undefined;
    this.response = undefined;
  }

  watch(signal: AbortSignal): void {
    this.#unwatchers ??= [];
    this.#unwatchers.push(watchSignal(signal, () => this.cancel(abortError(this, signal.reason))));
  }

  unwatch(): void {
    for (const stop of this.#unwatchers ?? []) stop();
  }
}
