import { channel } from 'node:diagnostics_channel';
import { notify } from '../common/logging.js';
import { redactUrl } from '../common/secrets.js';
import type { Call } from './call.js';

/** Which call an event is about. */
export interface CallEvent {
  /** The same in every event of one call, and unique in the process. */
  readonly id: number;
  readonly method: string;
  /** The address, with credentials and secret parameters hidden. */
  readonly url: string;
  /** The SOAP operation, XML-RPC method or label. */
  readonly operation: string | undefined;
}

/** A call that has ended, well or badly. */
export interface Completion extends CallEvent {
  /** False when it threw, or a plain request got a status of 400 or more. */
  readonly ok: boolean;
  /** The last response's status, if one came. */
  readonly status: number | undefined;
  /** What it threw, if anything. */
  readonly error: unknown;
  /** Milliseconds from the call to its end, less `queued`. */
  readonly duration: number;
  /** Milliseconds spent in the queue. */
  readonly queued: number;
  /** How many attempts it made itself: 0 when its reply was cached or shared. */
  readonly attempts: number;
  /** Whether its reply came from the cache. */
  readonly cached: boolean;
}

const started = channel('soap-hydra:call:start');
const retried = channel('soap-hydra:call:retry');
const ended = channel('soap-hydra:call:end');

const ids = new WeakMap<object, number>();
let lastId = 0;

function eventOf({ job, target, options }: Call): CallEvent {
  const id = ids.get(job) ?? ++lastId;
  ids.set(job, id);
  return { id, method: job.method, url: redactUrl(target.url, options.redact), operation: job.operation };
}

export function publishStart(call: Call): void {
  if (started.hasSubscribers) started.publish(eventOf(call));
}

export function publishRetry(call: Call, delay: number): void {
  if (retried.hasSubscribers) retried.publish({ ...eventOf(call), attempt: call.attempts, delay });
}

/** Counts a call that has ended, and tells the hooks and the channel. */
export function publishEnd(call: Call, threw: boolean, error: unknown): void {
  const { engine, options, response, queued, attempts } = call;
  const status = response?.status;
  const ok = !threw && !(call.job.plain && (status ?? 0) >= 400);
  const duration = performance.now() - call.startedAt - queued;
  const cached = response?.cached ?? false;
  engine.statistics.record(call.job.operation, duration, ok, attempts, cached);

  const hook = options.onComplete;
  if (hook === undefined && !ended.hasSubscribers) return;
  const completion: Completion = { ...eventOf(call), ok, status, error, duration, queued, attempts, cached };
  const hydraHook = engine.options.onComplete;
  if (hook) notify('onComplete', hook, completion, options.logger);
  if (hydraHook && hydraHook !== hook) notify('onComplete', hydraHook, completion, options.logger);
  ended.publish(completion);
}
