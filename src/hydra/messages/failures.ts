import { LimitError, type SentRequest, TimeoutError, TransportError } from '../../common/errors.js';
import type { Target } from './target.js';

/** The call that an error is about. */
export interface Subject {
  readonly method: string;
  readonly target: Target;
  readonly operation: string | undefined;
  /** What its latest attempt sent. */
  readonly request: SentRequest | undefined;
}

/** Such as `GetCustomer (POST https://example.com/soap)`. */
export function describe({ method, target, operation }: Subject): string {
  const request = `${method} ${target.label}`;
  return operation === undefined ? request : `${operation} (${request})`;
}

export function transportError(call: Subject, code: string, problem: string, cause?: unknown): TransportError {
  return new TransportError(`${describe(call)} failed: ${problem}`, { code, cause, request: call.request });
}

export function abortError(call: Subject, cause?: unknown): TransportError {
  return new TransportError(`${describe(call)} was aborted.`, { code: 'ABORTED', cause, request: call.request });
}

export function timeoutError(call: Subject, what: string, milliseconds: number): TimeoutError {
  const message = `${describe(call)} timed out: ${what} ${milliseconds} ms. The timeout option sets this limit.`;
  return new TimeoutError(message, { request: call.request });
}

export function connectTimeoutError(call: Subject, milliseconds: number): TimeoutError {
  const message = `${describe(call)} could not connect in ${milliseconds} ms. The connectTimeout option sets this limit.`;
  return new TimeoutError(message, { request: call.request });
}

export function tooLargeError(call: Subject, bytes: number): LimitError {
  const message = `The response to ${describe(call)} is over ${bytes} bytes. Raise maxResponseBytes, or stream it.`;
  return new LimitError(message, { limit: 'maxResponseBytes', request: call.request });
}
