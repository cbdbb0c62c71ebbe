import { channel } from 'node:diagnostics_channel';
import { notify } from '../../common/logging.js';
import { redactUrl } from '../../common/secrets.js';
import type { Subject } from '../messages/failures.js';
import type { HydraResponse } from '../messages/response.js';
import type { CallEvent, Completion } from '../options/events.js';
import type { RequestOptions } from '../options/options.js';
import { Statistics } from './stats.js';

/** What the observer reads of a call. */
interface Observed extends Subject {
  /** The same for calls that are one to the user. */
  readonly job: object;
  readonly options: Pick<RequestOptions, 'logger' | 'redact' | 'onComplete'>;
  readonly plain: boolean;
  readonly startedAt: number;
  readonly queued: number;
  readonly attempts: number;
  readonly sent: boolean;
  readonly response: HydraResponse | undefined;
}

const started = channel('soap-hydra:call:start');
const retried = channel('soap-hydra:call:retry');
const ended = channel('soap-hydra:call:end');

const ids = new WeakMap<object, number>();
let lastId = 0;

function eventOf({ job, method, target, operation, options }: Observed): CallEvent {
  const id = ids.get(job) ?? ++lastId;
  ids.set(job, id);
  return { id, method, url: redactUrl(target.url, options.redact), operation };
}

/** Tells the statistics, the hooks and the diagnostics channels what becomes of a hydra's calls. */
export class Observer {
  readonly statistics = new Statistics();

  constructor(private readonly hydraHook: RequestOptions['onComplete']) {}

  started(call: Observed): void {
    if (started.hasSubscribers) started.publish(eventOf(call));
  }

  retrying(call: Observed, delay: number): void {
    if (retried.hasSubscribers) retried.publish({ ...eventOf(call), attempt: call.attempts, delay });
  }

  ended(call: Observed, threw: boolean, error: unknown): void {
    const { options, response, queued, attempts, sent } = call;
    const status = response?.status;
    const ok = !threw && !(call.plain && (status ?? 0) >= 400);
    const duration = performance.now() - call.startedAt - queued;
    const cached = response?.cached ?? false;
    this.statistics.record(call.operation, duration, ok, attempts, cached);

    const hook = options.onComplete;
    if (hook === undefined && !ended.hasSubscribers) return;
    const completion: Completion = { ...eventOf(call), ok, status, error, duration, queued, attempts, sent, cached };
    if (hook) notify('onComplete', hook, completion, options.logger);
    if (this.hydraHook && this.hydraHook !== hook) notify('onComplete', this.hydraHook, completion, options.logger);
    ended.publish(completion);
  }
}
