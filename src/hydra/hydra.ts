import type { Awaitable } from '../common/awaitable.js';
import type { SentRequest } from '../common/errors.js';
import { Engine } from './engine.js';
import type { Job } from './messages/job.js';
import type { HydraResponse } from './messages/response.js';
import type { Stats } from './observing/stats.js';
import type { HydraOptions, RequestOptions } from './options/options.js';
import { callable } from './options/validate.js';
import { Queue } from './queue.js';
import { type HttpRequestOptions, PlainJob } from './request.js';
import { Batch, type BatchOptions, type Items, type Outcome, type Task } from './scheduling/batch.js';
import { type HydraStream, streamOf } from './stream.js';
import type { ResponseHead } from './wire.js';

/** A plain request for `hydra.queue`: a URL, or a URL with options. */
export type QueuedRequest = string | URL | (HttpRequestOptions & { readonly url: string | URL });

type ShortcutOptions = Omit<HttpRequestOptions, 'method'>;

/** A parallel HTTP client. It bounds, retries, caches and counts every call that goes through it. */
export class Hydra {
  readonly #engine: Engine;
  readonly #queue: Queue;

  constructor(options: HydraOptions = {}) {
    this.#engine = new Engine(options);
    this.#queue = new Queue(this.#engine.slots.limit);
  }

  /** Sends a request. Any status is a response; a failure to get one is a `TransportError`. */
  request(url: string | URL, options: HttpRequestOptions = {}): Promise<HydraResponse> {
    try {
      return this.send(new PlainJob(url, options, this.#engine.options));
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
    const call = this.#engine.createCall(new PlainJob(url, options, this.#engine.options), () => true);
    await this.#engine.run(call);
    return streamOf(call);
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
    const task = () => {
      if (typeof work === 'function') return work();
      return typeof work === 'string' || work instanceof URL ? this.request(work) : this.request(work?.url, work);
    };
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
    const { statistics, slots } = this.#engine;
    return statistics.snapshot(slots.active, slots.waiting);
  }

  /** Waits for the calls under way, then closes the connections. A later call opens new ones. */
  close(): Promise<void> {
    return this.#engine.close();
  }

  /** @internal */
  send<Result>(job: Job<Result>): Promise<Result> {
    try {
      return this.#engine.run(this.#engine.createCall(job));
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
    const call = this.#engine.createCall(job, wantsStream);
    const result = await this.#engine.run(call);
    return call.source ? { stream: streamOf(call), request: call.request as SentRequest } : { result };
  }

  /**
   * The options laid over the hydra's own. Throws a `ValidationError` for a bad one.
   * @internal
   */
  resolve(options: RequestOptions): RequestOptions {
    return this.#engine.resolve(options);
  }

  #batch<Item, Value>(items: Items<Item>, task: Task<Item, Value>, options: BatchOptions<Item, Value>) {
    const { slots, options: defaults } = this.#engine;
    return new Batch(items, task, options, { concurrency: slots.limit, logger: defaults.logger });
  }
}
