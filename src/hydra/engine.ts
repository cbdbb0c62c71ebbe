import { withExchange } from '../common/errors.js';
import { Call } from './call.js';
import { chainFor } from './chain.js';
import { publishEnd, publishStart } from './events.js';
import type { Job } from './messages/job.js';
import { Statistics } from './observing/stats.js';
import { type HydraOptions, mergeOptions, type RequestOptions } from './options/options.js';
import { validateHydraOptions, validateOptions } from './options/validate.js';
import { Pools } from './pools.js';
import { attemptWithRetries } from './retry.js';
import { Slots } from './slots.js';

/** The proxy settings in the environment. */
export interface ProxyVariables {
  readonly http: string | undefined;
  readonly https: string | undefined;
  readonly exceptions: string | undefined;
}

function readProxyVariables(): ProxyVariables {
  const read = (name: string) => (process.env[name] ?? process.env[name.toUpperCase()])?.trim() || undefined;
  const all = read('all_proxy');
  return { http: read('http_proxy') ?? all, https: read('https_proxy') ?? all, exceptions: read('no_proxy') };
}

/** What the calls of one hydra share, and the course that each of them takes. */
export class Engine {
  readonly options: HydraOptions;
  readonly slots: Slots;
  readonly pools = new Pools();
  readonly statistics = new Statistics();
  #proxyVariables: ProxyVariables | undefined;
  #unfinished = 0;
  readonly #onIdle: (() => void)[] = [];

  constructor(options: HydraOptions) {
    validateHydraOptions(options);
    this.options = { ...options };
    this.slots = new Slots(options);
  }

  /** Read at the first call rather than at construction, so that a `.env` file may load in between. */
  get proxyVariables(): ProxyVariables {
    this.#proxyVariables ??= readProxyVariables();
    return this.#proxyVariables;
  }

  resolve(options: RequestOptions): RequestOptions {
    validateOptions(options, this.options);
    return mergeOptions<RequestOptions>(this.options, options);
  }

  createCall<Result>(job: Job<Result>, wantsStream?: Call['wantsStream']): Call<Result> {
    return new Call(this, job, job.effective ?? this.resolve(job.options), wantsStream);
  }

  /** Takes a call to its result. If it leaves with a `source`, the stream ends it instead. */
  async run<Result>(call: Call<Result>): Promise<Result> {
    const { signal } = call.options;
    this.#unfinished += 1;
    publishStart(call);
    if (signal) call.watch(signal);
    if (this.options.signal && this.options.signal !== signal) call.watch(this.options.signal);
    try {
      if (call.reason) throw call.reason;
      const chain = chainFor(call);
      call.chain = chain instanceof Promise ? await chain : chain;
      const result = await (call.chain.share ?? attemptWithRetries)(call);
      if (call.source === undefined) this.end(call, false, undefined);
      return result as Result;
    } catch (error) {
      this.end(call, true, withExchange(error, call));
      throw error;
    } finally {
      this.#unfinished -= 1;
      if (this.#unfinished === 0 && this.#onIdle.length > 0) for (const wake of this.#onIdle.splice(0)) wake();
    }
  }

  end(call: Call, threw: boolean, error: unknown): void {
    call.unwatch?.();
    publishEnd(call, threw, error);
  }

  async close(): Promise<void> {
    if (this.#unfinished > 0) await new Promise<void>((resolve) => this.#onIdle.push(resolve));
    await this.pools.close();
  }
}
