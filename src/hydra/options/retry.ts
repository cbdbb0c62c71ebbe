import type { Awaitable } from '../../common/awaitable.js';
import type { SentRequest } from '../../common/errors.js';
import type { HydraResponse } from '../messages/response.js';

/** An attempt that failed. */
export interface FailedAttempt {
  /** Its number, from 1. */
  readonly attempt: number;
  /** What it threw. Absent when a plain request got an error status, which is a response. */
  readonly error: unknown;
  /** What it sent. It is not enumerable, so printing the attempt never shows it. */
  readonly request: SentRequest;
  /** What it got, if anything. */
  readonly response: HydraResponse | undefined;
}

/** A failed attempt that is about to be repeated. */
export interface Retry extends FailedAttempt {
  /** Milliseconds until the next attempt. */
  readonly delay: number;
}

/** The retry rule. It is merged field by field with the one set further out. */
export interface RetryOptions {
  /** How many times to retry after the first attempt. Default: 2. */
  readonly limit?: number | undefined;
  /** Milliseconds before the first retry. It doubles each time, and jitter takes off up to half. Default: 200. */
  readonly delay?: number | undefined;
  /** The longest wait. A `Retry-After` beyond it ends the retries. Default: 30,000. */
  readonly maxDelay?: number | undefined;
  /** The statuses to retry. Default: 408, 429, 502, 503 and 504. */
  readonly statuses?: readonly number[] | undefined;
  /** Also retries an attempt that ran into `timeout`. Default: false. */
  readonly timeouts?: boolean | undefined;
  /**
   * Decides in place of the default rule, unless it returns `undefined`. It is never asked about a call that may have
   * reached the server and is not idempotent. Default: none.
   */
  readonly when?: ((failed: FailedAttempt) => Awaitable<boolean | undefined>) | undefined;
  /** Is told of each retry before the wait. Default: none. */
  readonly onRetry?: ((retry: Retry) => void) | undefined;
}
