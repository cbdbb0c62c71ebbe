import type { Awaitable } from '../common/awaitable.js';
import { isThenable } from '../common/awaitable.js';
import { HttpError, type SentRequest, TimeoutError, TransportError } from '../common/errors.js';
import { log, notify } from '../common/logging.js';
import { Attempt } from './attempt.js';
import type { Call } from './call.js';
import { publishRetry } from './events.js';
import { describe } from './failures.js';
import { valuesOf } from './messages/headers.js';
import type { HydraResponse } from './messages/response.js';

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

const STATUSES = [408, 429, 502, 503, 504];
const NOT_RETRIED = ' (Not retried, because the call is not marked idempotent.)';
/** Failures that another try would only repeat. */
const PERMANENT = /^(ABORTED|BAD_|PROXY_REFUSED|NTLM_|ERR_SSL|ERR_OSSL|ERR_TLS|UND_ERR_INVALID|UNABLE_TO)|CERT/;

/** Runs attempts until one gives a result or the rule says to stop. A streamed response has no result to read. */
export async function attemptWithRetries<Result>(call: Call<Result>, prepared = false): Promise<Result | undefined> {
  const { job } = call;
  for (;;) {
    const preparing = prepared && call.attempts === 0 ? undefined : job.prepare?.();
    if (isThenable(preparing)) await call.race(preparing);
    const attempt = new Attempt(call);
    call.attempts += 1;
    call.request = undefined;
    call.response = undefined;
    let result: Result;
    try {
      const response = await attempt.run();
      if (call.source) return undefined;
      const reading = job.read(response, call.request as unknown as SentRequest);
      result = isThenable(reading) ? await call.race(reading) : reading;
      if (!job.plain || response.status < 400) return result;
    } catch (error) {
      if (await waitToRetry(call, attempt, error)) continue;
      throw error;
    }
    if (!(await waitToRetry(call, attempt, undefined))) return result;
  }
}

async function waitToRetry(call: Call, attempt: Attempt, error: unknown): Promise<boolean> {
  const { retry = {}, logger } = call.options;
  const rule = typeof retry === 'object' ? retry : { limit: retry || 0 };
  const { request, response, attempts } = call;
  if (call.reason || request === undefined || attempts > (rule.limit ?? 2)) return false;
  const failed = Object.defineProperty({ attempt: attempts, error, request, response }, 'request', {
    enumerable: false,
  });
  if (attempt.sent && !(call.idempotent && attempt.repeatable)) {
    if (!call.idempotent && error instanceof HttpError && isTransient(failed, rule, attempt))
      error.message += NOT_RETRIED;
    return false;
  }
  const wanted = rule.when && (await call.race(rule.when(failed)));
  if (!(wanted ?? isTransient(failed, rule, attempt))) return false;

  const { delay: first = 200, maxDelay = 30_000 } = rule;
  const asked = retryAfter(response);
  if (asked > maxDelay) return false;
  const backOff = Math.min(first * 2 ** Math.min(attempts - 1, 50), maxDelay) * (1 - Math.random() / 2);
  const delay = Math.ceil(Math.max(asked, backOff));

  const reason = error instanceof TransportError ? error.code : `HTTP ${response?.status}`;
  log(logger, 'warn', `Retrying ${describe(call)} in ${delay} ms after ${reason}`, { attempt: attempts, delay });
  if (rule.onRetry) notify('onRetry', rule.onRetry, Object.assign(failed, { delay }), logger);
  publishRetry(call, delay);
  await call.sleep(delay, call.engine.options.transport === undefined);
  return true;
}

function isTransient({ error, response }: FailedAttempt, rule: RetryOptions, attempt: Attempt): boolean {
  if (response) {
    return (error === undefined || error instanceof HttpError) && (rule.statuses ?? STATUSES).includes(response.status);
  }
  // A connect timeout is a failed connection. The attempt's own timeout is as long as the caller meant to wait.
  if (error instanceof TimeoutError && (attempt.sent || attempt.reason === error)) return rule.timeouts === true;
  return error instanceof TransportError && !PERMANENT.test(error.code);
}

/** The milliseconds that the server asked for, or 0. A date is measured by the server's clock, where it gave one. */
function retryAfter(response: HydraResponse | undefined): number {
  const value = valuesOf(response?.headers['retry-after'])[0]?.trim();
  if (!value) return 0;
  if (/^\d+(\.\d+)?$/.test(value)) return Number(value) * 1000;
  const now = parseHttpDate(valuesOf(response?.headers.date)[0] ?? '') || Date.now();
  return Math.max(parseHttpDate(value) - now, 0) || 0;
}

/** The oldest of HTTP's three date formats names no zone, and means GMT. */
function parseHttpDate(text: string): number {
  return /^[a-z]{3}/i.test(text) ? Date.parse(/\d{4}$/.test(text) ? `${text} GMT` : text) : Number.NaN;
}
