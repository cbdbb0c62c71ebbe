import type { Awaitable } from '../../common/awaitable.js';
import type { SentRequest } from '../../common/errors.js';
import type { Message } from '../messages/message.js';
import type { HydraResponse } from '../messages/response.js';
import type { RequestOptions } from '../options/options.js';

/** One call as the hydra sees it, whether it comes from `hydra.request` or from a service. */
export interface Job<Result> {
  readonly method: string;
  readonly url: string;
  /** What statistics group the call under. */
  readonly operation: string | undefined;
  /** The call's options laid over its service's. The hydra lays them over its own. */
  readonly options: RequestOptions;
  /** What `hydra.resolve` made of them, if the job has already asked. */
  readonly effective?: RequestOptions | undefined;
  /** True for a job of `hydra.request`, whose result is the response itself, whatever its status. */
  readonly plain?: boolean | undefined;
  /** True when its origin must see no `auth`, cookies or client certificate. */
  readonly foreign?: boolean | undefined;
  /** Runs before each attempt joins the queue. It holds no slot, so it may itself call through the hydra. */
  prepare?(): Awaitable<void>;
  /**
   * Text that is equal for two jobs only if they may share a reply. Asked for after the first `prepare`, and only
   * when the cache or memoization applies. The hydra adds the URL, headers and credentials that it knows, and hashes it.
   * `undefined` keeps the job from sharing.
   */
  identity(): Awaitable<string | undefined>;
  /** The identity of what `message` has just made, for a job whose plugins may have changed their minds since. */
  sentIdentity?(): Awaitable<string | undefined>;
  /**
   * Runs when an attempt has its slot, so that a nonce or timestamp is fresh. If it returns a promise, the slot is
   * lent out meanwhile, because the work may need the hydra.
   */
  message(): Awaitable<Message>;
  /** Is shown the request that was made of that message, before it leaves. */
  sending?(request: SentRequest): void;
  /**
   * Turns a response, fresh, shared or cached, into the result, after the slot is released. What it throws is the
   * attempt's failure: it is counted, never cached, and shown to the retry rule. Of those errors the default rule
   * retries only an `HttpError`, by its status.
   */
  read(response: HydraResponse, request: SentRequest): Awaitable<Result>;
  /** Whether the cache may keep the reply that gave this result. Default: it may. */
  keeps?(result: Result): boolean;
}
