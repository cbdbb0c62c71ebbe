import type { Awaitable } from '../common/awaitable.js';
import type { SentRequest } from '../common/errors.js';
import { authenticate } from './interceptors/auth/authenticate.js';
import { shareReplies } from './interceptors/cache/share.js';
import { keepCookies } from './interceptors/cookies.js';
import { decompress } from './interceptors/decompress.js';
import { followRedirects } from './interceptors/redirects.js';
import { withRetries } from './interceptors/retry.js';
import { logExchanges } from './interceptors/verbose.js';
import type { HydraResponse } from './messages/response.js';
import type { ResponseHead, Send } from './messages/wire.js';
import { Network } from './network/network.js';
import { sendThrough } from './network/transport.js';
import { Observer } from './observing/observer.js';
import type { Stats } from './observing/stats.js';
import { mergeOptions } from './options/merge.js';
import { DEFAULT_MAX_BUFFERED_BYTES, type HydraOptions, type RequestOptions } from './options/options.js';
import type { HttpRequestOptions } from './options/request.js';
import { snapshot } from './options/snapshot.js';
import { callable, validateHydraOptions, validateOptions } from './options/validate.js';
import { Attempt } from './scheduling/attempt.js';
import { Batch, type BatchOptions, type Items, type Outcome, type Task } from './scheduling/batch.js';
import { ByteBudget } from './scheduling/byte-budget.js';
import { Call } from './scheduling/call.js';
import { type HydraStream, streamOf } from './scheduling/download.js';
import type { Job } from './scheduling/job.js';
import { PlainJob } from './scheduling/plain-job.js';
import { Queue } from './scheduling/queue.js';
import { Runner } from './scheduling/runner.js';
import { Slots } from './scheduling/slots.js';

/** A plain request for `hydra.queue`: a URL, or a URL with options. */
export type QueuedRequest = string | URL | (HttpRequestOptions & { readonly url: string | URL });

type ShortcutOptions = Omit<HttpRequestOptions, 'method'>;

/** @internal What times the wait before a retry: real time, the global timer that a test may fake, or nothing. */
export type RetryClock = 'real' | 'global' | 'none';

/** A parallel HTTP client. It bounds, retries, caches and counts every call that goes through it. */
export class Hydra {
  readonly #options: HydraOptions;
  readonly #network = new Network();
  readonly #observer: Observer;
  readonly #slots: Slots;
  readonly #runner: Runner;
  readonly #queue: Queue;

  constructor(options: HydraOptions = {}) {
    validateHydraOptions(options);
    const { transport, onComplete, signal } = options;
    const network = this.#network;
    const observer = new Observer(onComplete);
    const slots = new Slots(options);
    const limits = { slots, budget: new ByteBudget(options.maxBufferedBytes ?? DEFAULT_MAX_BUFFERED_BYTES) };

    // A request's way, from the outside in. Each hop of a redirect has its handshake, and each leg of that its cookies.
    const interceptors: ((next: Send<Attempt>) => Send<Attempt>)[] = [
      decompress,
      followRedirects,
      (next) => authenticate(next, network),
      keepCookies,
      logExchanges,
    ];
    const exchange: Send<Attempt> = transport ? sendThrough(transport, network.send) : network.send;
    const send = interceptors.reduceRight((next, intercept) => intercept(next), exchange);
    const run = shareReplies(
      withRetries({
        attempt: (call) => new Attempt(call, limits, send),
        backOff: (call, delay) => {
          observer.retrying(call, delay);
          const clock = this.retryClock(call.job, call.options);
          return call.sleep(clock === 'none' ? 0 : delay, clock === 'real');
        },
      }),
    );

    this.#options = { ...options };
    this.#observer = observer;
    this.#slots = slots;
    this.#runner = new Runner(run, observer, signal);
    this.#queue = new Queue(slots.limit);
  }

  /** Sends a request. Any status is a response; a failure to get one is a `TransportError`. */
  request(url: string | URL, options: HttpRequestOptions = {}): Promise<HydraResponse> {
    try {
      return this.send(this.#plainJob(url, options));
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Sends a GET request. */
  get(url: string | URL, options?: ShortcutOptions): Promise<HydraResponse> {
    return this.request(url, { ...options, method: 'GET' });
  }

  /** Sends a HEAD request. */
  head(url: string | URL, options?: ShortcutOptions): Promise<HydraResponse> {
    return this.request(url, { ...options, method: 'HEAD' });
  }

  /** Sends a POST request. */
  post(url: string | URL, options?: ShortcutOptions): Promise<HydraResponse> {
    return this.request(url, { ...options, method: 'POST' });
  }

  /** Sends a PUT request. */
  put(url: string | URL, options?: ShortcutOptions): Promise<HydraResponse> {
    return this.request(url, { ...options, method: 'PUT' });
  }

  /** Sends a PATCH request. */
  patch(url: string | URL, options?: ShortcutOptions): Promise<HydraResponse> {
    return this.request(url, { ...options, method: 'PATCH' });
  }

  /** Sends a DELETE request. */
  delete(url: string | URL, options?: ShortcutOptions): Promise<HydraResponse> {
    return this.request(url, { ...options, method: 'DELETE' });
  }

  /** Sends an OPTIONS request. */
  options(url: string | URL, options?: ShortcutOptions): Promise<HydraResponse> {
    return this.request(url, { ...options, method: 'OPTIONS' });
  }

  /** Sends a request and resolves as soon as the headers arrive. The body follows as it is read. */
  async stream(url: string | URL, options: HttpRequestOptions = {}): Promise<HydraStream> {
    const call = this.#call(this.#plainJob(url, options), () => true);
    await this.#runner.run(call);
    return this.#streamOf(call);
  }

  /** Runs a task for each item, in parallel, and gives the outcomes in input order. A failed task is an outcome. */
  async batch<Item, Value>(
    items: Items<Item>,
    task: Task<Item, Value>,
    options: BatchOptions<Item, Value> = {},
  ): Promise<Outcome<Item, Value>[]> {
    return this.#batch(items, task, options).all();
  }

  /** Like `batch`, but yields each outcome as it comes, and reads items no faster than outcomes are taken. */
  each<Item, Value>(
    items: Items<Item>,
    task: Task<Item, Value>,
    options: BatchOptions<Item, Value> = {},
  ): AsyncGenerator<Outcome<Item, Value>, void, undefined> {
    return this.#batch(items, task, options).each();
  }

  /** Adds a task, such as a service call, for `run` to carry out. `onDone` may queue more. */
  queue<Value>(task: () => Awaitable<Value>, onDone?: (outcome: Outcome<() => unknown, Value>) => unknown): void;
  /** Adds a plain request for `run` to carry out. `onDone` may queue more. */
  queue<Request extends QueuedRequest>(
    request: Request,
    onDone?: (outcome: Outcome<Request, HydraResponse>) => unknown,
  ): void;
  queue(work: QueuedRequest | (() => unknown), onDone?: (outcome: never) => unknown): void {
    if (onDone !== undefined) callable(onDone, 'onDone');
    const task = typeof work === 'function' ? work : this.#taskFor(work);
    this.#queue.add(work, task, onDone as ((outcome: unknown) => unknown) | undefined);
  }

  /**
   * Carries out the queued work, and whatever that queues. Once all is done, it rejects if an `onDone` threw or a
   * task without one failed: with that error, or with an `AggregateError` for several.
   */
  run(): Promise<void> {
    return this.#queue.run();
  }

  /** The figures so far, overall and per operation. */
  stats(): Stats {
    return this.#observer.statistics.snapshot(this.#slots.active, this.#slots.waiting);
  }

  /** Waits for the calls under way, then closes the connections. A later call opens new ones. */
  async close(): Promise<void> {
    await this.#runner.idle();
    await this.#network.close();
  }

  /** @internal */
  send<Result>(job: Job<Result>): Promise<Result> {
    try {
      return this.#runner.run(this.#call(job));
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /**
   * Streams the response if it is a 2xx and `wantsStream` agrees. Otherwise it goes the way of `send`.
   * @internal
   */
  async open<Result>(
    job: Job<Result>,
    wantsStream: (head: ResponseHead) => boolean,
  ): Promise<{ result: Result } | { stream: HydraStream; request: SentRequest }> {
    const call = this.#call(job, wantsStream);
    const result = await this.#runner.run(call);
    return call.source ? { stream: this.#streamOf(call), request: call.request as SentRequest } : { result };
  }

  /**
   * The options as they are now, laid over the hydra's own. Throws a `ValidationError` for a bad one.
   * @internal
   */
  resolve(options: RequestOptions): RequestOptions {
    validateOptions(options, this.#options);
    return snapshot(mergeOptions<RequestOptions>(this.#options, options));
  }

  #plainJob(url: string | URL, options: HttpRequestOptions = {}): PlainJob {
    return new PlainJob(url, options, this.resolve(options));
  }

  /** A request is read when it is queued, and a mistake in it is its outcome. */
  #taskFor(request: QueuedRequest): () => Promise<HydraResponse> {
    try {
      const isUrl = typeof request === 'string' || request instanceof URL;
      const job = isUrl ? this.#plainJob(request) : this.#plainJob(request?.url, request);
      return () => this.send(job);
    } catch (error) {
      return () => Promise.reject(error);
    }
  }

  #call<Result>(job: Job<Result>, wantsStream?: Call['wantsStream']): Call<Result> {
    return new Call(job, job.effective ?? this.resolve(job.options), wantsStream);
  }

  #streamOf(call: Call): HydraStream {
    return streamOf(call, (error) => this.#runner.end(call, error !== undefined, error));
  }

  /** @internal */
  protected retryClock(_job: object, _options: RequestOptions): RetryClock {
    return this.#options.transport ? 'global' : 'real';
  }

  #batch<Item, Value>(items: Items<Item>, task: Task<Item, Value>, options: BatchOptions<Item, Value>) {
    return new Batch(items, task, options, { concurrency: this.#slots.limit, logger: this.#options.logger });
  }
}
