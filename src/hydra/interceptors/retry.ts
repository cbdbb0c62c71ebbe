import { isThenable } from '../../common/awaitable.js';
import { HttpError, TimeoutError, TransportError } from '../../common/errors.js';
import { log, notify } from '../../common/logging.js';
import { describe } from '../messages/failures.js';
import { valuesOf } from '../messages/headers.js';
import type { HydraResponse } from '../messages/response.js';
import type { FailedAttempt, RetryOptions } from '../options/retry.js';
import type { Attempt } from '../scheduling/attempt.js';
import type { Call } from '../scheduling/call.js';
import type { RunCall } from '../scheduling/runner.js';

const STATUSES = [408, 429, 502, 503, 504];
const NOT_RETRIED = ' (Not retried, because the call is not marked idempotent.)';
/** Failures that another try would only repeat. */
const PERMANENT =
  /^(ABORTED|BAD_|PROXY_REFUSED|NTLM_|ERR_SSL|ERR_OSSL|ERR_TLS|UND_ERR_INVALID|UND_MOCK_|UNABLE_TO)|CERT/;

/** What retries need of the hydra. */
interface Retrier {
  attempt(call: Call): Attempt;
  /** Waits before the next attempt. */
  backOff(call: Call, delay: number): Promise<void>;
}

/** Runs attempts until one gives a result or the rule says to stop. */
export function withRetries(retrier: Retrier): RunCall {
  return async <Result>(call: Call<Result>) => {
    for (;;) {
      const preparing = call.prepare();
      if (isThenable(preparing)) await preparing;
      const attempt = retrier.attempt(call);
      call.beginAttempt();
      let result: Result;
      try {
        const response = await attempt.run();
        if (call.source) return undefined;
        const reading = call.read(response);
        result = isThenable(reading) ? await reading : reading;
        if (!call.plain || response.status < 400) return result;
      } catch (error) {
        if (await waitToRetry(call, attempt, error, retrier)) continue;
        throw error;
      }
      if (!(await waitToRetry(call, attempt, undefined, retrier))) return result;
    }
  };
}

async function waitToRetry(call: Call, attempt: Attempt, error: unknown, retrier: Retrier): Promise<boolean> {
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
  const wanted = rule.when && (await call.within(rule.when(failed), 'retry.when did not answer in'));
  if (!(wanted ?? isTransient(failed, rule, attempt))) return false;

  const { delay: first = 200, maxDelay = 30_000 } = rule;
  const asked = retryAfter(response);
  if (asked > maxDelay) return false;
  const backOff = Math.min(first * 2 ** Math.min(attempts - 1, 50), maxDelay) * (1 - Math.random() / 2);
  const delay = Math.ceil(Math.max(asked, backOff));

  const reason = error instanceof TransportError ? error.code : `HTTP ${response?.status}`;
  log(logger, 'warn', `Retrying ${describe(call)} in ${delay} ms after ${reason}`, { attempt: attempts, delay });
  if (rule.onRetry) notify('onRetry', rule.onRetry, Object.assign(failed, { delay }), logger);
  await retrier.backOff(call, delay);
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
