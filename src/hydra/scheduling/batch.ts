import { AsyncResource } from 'node:async_hooks';
import { setMaxListeners } from 'node:events';
import type { Awaitable } from '../../common/awaitable.js';
import { watchSignal } from '../../common/cancellable.js';
import { ServiceError, ValidationError } from '../../common/errors.js';
import { List } from '../../common/list.js';
import { type Logger, messageOf, notify } from '../../common/logging.js';
import { refuseUnknown } from '../../common/option-names.js';
import * as check from '../options/validate.js';

/** How one item's task ended. */
export type Outcome<Item, Value> =
  | { readonly item: Item; readonly ok: true; readonly value: Value }
  | { readonly item: Item; readonly ok: false; readonly error: unknown };

/** What a task is told besides its item. */
export interface TaskContext {
  /** The item's position in the input, from 0. */
  readonly index: number;
  /** Fires when the batch is cancelled. Pass it to the task's calls to have them stop too. */
  readonly signal: AbortSignal;
}

/** The work for one item. It may make any number of calls, or start another batch. */
export type Task<Item, Value> = (item: Item, context: TaskContext) => Awaitable<Value>;

/** How far a batch has come. */
export interface Progress<Item, Value> {
  /** Tasks that have ended, well or badly. */
  readonly completed: number;
  /** Those that failed. */
  readonly failed: number;
  /** The number of items, when the input is an array, `Set` or `Map`. */
  readonly total: number | undefined;
  /** The task that has just ended. */
  readonly outcome: Outcome<Item, Value>;
}

/** The settings of `batch` and `each`. */
export interface BatchOptions<Item = unknown, Value = unknown> {
  /** How many tasks may run at once. Their requests still obey the hydra's limits. Default: `maxConcurrency`. */
  readonly concurrency?: number | undefined;
  /** Once it fires no more tasks start, and the outcomes of those that did are still given. Default: none. */
  readonly signal?: AbortSignal | undefined;
  /** Starts no more tasks after one fails. Those that are running finish, and are reported. Default: false. */
  readonly stopOnError?: boolean | undefined;
  /** Is called as each task ends. Default: none. */
  readonly onProgress?: ((progress: Progress<Item, Value>) => void) | undefined;
}

/** The input of a batch failed while it was read. The input's error is the `cause`. */
export class BatchError extends ServiceError {
  override readonly name: string = 'BatchError';
  /** The outcomes of the items read before that, in input order. Not enumerable. */
  declare readonly outcomes: readonly Outcome<unknown, unknown>[];

  constructor(cause: unknown, outcomes: readonly Outcome<unknown, unknown>[]) {
    super(`The batch's input failed after ${outcomes.length} items, see outcomes: ${messageOf(cause)}`, { cause });
    Object.defineProperty(this, 'outcomes', { value: outcomes });
  }
}

export type Items<Item> = Iterable<Item> | AsyncIterable<Item>;

/** One pass over the items. An item is read only when there is room for its task, and for its outcome. */
export class Batch<Item, Value> {
  readonly #finished = new List<{ index: number; outcome: Outcome<Item, Value> }>();
  readonly #controller = new AbortController();
  /** Tasks run in the async context of the batch's maker, whoever takes the outcomes. */
  readonly #context = new AsyncResource('soap-hydra.batch');
  readonly #options: BatchOptions<Item, Value>;
  readonly #concurrency: number;
  readonly #total: number | undefined;
  #started = 0;
  #completed = 0;
  #failed = 0;
  #stopped = false;
  #inputFailure: { error: unknown } | undefined;
  #wakeFeeder: (() => void) | undefined;
  #wakeReader: (() => void) | undefined;

  constructor(
    private readonly items: Items<Item>,
    private readonly task: Task<Item, Value>,
    options: BatchOptions<Item, Value>,
    private readonly hydra: { readonly concurrency: number; readonly logger: Logger | undefined },
  ) {
    if (typeof items !== 'object' || items === null || !(Symbol.iterator in items || Symbol.asyncIterator in items)) {
      throw new ValidationError('must be an array, an iterable or an async iterable', { path: 'items' });
    }
    refuseUnknown(options, ['concurrency', 'signal', 'stopOnError', 'onProgress'], 'batch');
    this.#options = { ...options };
    this.#concurrency = options.concurrency ?? hydra.concurrency;
    check.callable(task, 'task');
    check.positive(this.#concurrency, 'concurrency');
    if (options.signal !== undefined) check.signal(options.signal, 'signal');
    if (options.onProgress !== undefined) check.callable(options.onProgress, 'onProgress');
    // Every running task may listen to it.
    setMaxListeners(0, this.#controller.signal);
    if (Array.isArray(items)) this.#total = items.length;
    else if (items instanceof Set || items instanceof Map) this.#total = items.size;
  }

  /** The outcomes in input order. */
  async all(): Promise<Outcome<Item, Value>[]> {
    const outcomes: Outcome<Item, Value>[] = [];
    try {
      for await (const _ of this.each(outcomes));
    } catch (error) {
      throw new BatchError(error, outcomes);
    }
    return outcomes;
  }

  /** The outcomes as they come. Each is also put in its place in `ordered`, if that is given. */
  async *each(ordered?: Outcome<Item, Value>[]): AsyncGenerator<Outcome<Item, Value>, void, undefined> {
    const { signal } = this.#options;
    const unwatch = signal && watchSignal(signal, () => this.#cancel(signal.reason));
    void this.#context.runInAsyncScope(() => this.#feed());
    try {
      while (!this.#stopped || this.#completed < this.#started || this.#finished.size > 0) {
        const next = this.#finished.shift();
        if (next === undefined) {
          await new Promise<void>((resolve) => (this.#wakeReader = resolve));
          continue;
        }
        if (ordered) ordered[next.index] = next.outcome;
        this.#wakeFeeder?.();
        yield next.outcome;
      }
      if (this.#inputFailure) throw this.#inputFailure.error;
    } finally {
      unwatch?.();
      if (this.#completed < this.#started) this.#cancel(undefined);
      else this.#stop();
    }
  }

  async #feed(): Promise<void> {
    const { items } = this;
    try {
      if (this.#stopped) return;
      // `for await` would also await the items of a plain iterable, and take a rejected one for a broken input.
      if (Symbol.asyncIterator in items) {
        for await (const item of items) if (!this.#start(item) && !(await this.#room())) break;
      } else {
        for (const item of items) if (!this.#start(item) && !(await this.#room())) break;
      }
    } catch (error) {
      this.#inputFailure = { error };
    } finally {
      this.#stop();
    }
  }

  /** Returns whether another item may be read at once. */
  #start(item: Item): boolean {
    if (!this.#stopped) void this.#run(item, this.#started++);
    return !this.#stopped && !this.#full;
  }

  get #full(): boolean {
    return this.#started - this.#completed + this.#finished.size >= this.#concurrency;
  }

  async #room(): Promise<boolean> {
    while (this.#full && !this.#stopped) await new Promise<void>((resolve) => (this.#wakeFeeder = resolve));
    return !this.#stopped;
  }

  async #run(item: Item, index: number): Promise<void> {
    const { stopOnError, onProgress } = this.#options;
    let outcome: Outcome<Item, Value>;
    try {
      outcome = { item, ok: true, value: await this.task(item, { index, signal: this.#controller.signal }) };
    } catch (error) {
      outcome = { item, ok: false, error };
      this.#failed += 1;
      if (stopOnError) this.#stop();
    }
    this.#completed += 1;
    this.#finished.push({ index, outcome });
    if (onProgress) {
      const progress = { completed: this.#completed, failed: this.#failed, total: this.#total, outcome };
      notify('onProgress', onProgress, progress, this.hydra.logger);
    }
    this.#wakeReader?.();
  }

  #cancel(reason: unknown): void {
    this.#stop();
    this.#controller.abort(reason);
  }

  #stop(): void {
    this.#stopped = true;
    this.#wakeFeeder?.();
    this.#wakeReader?.();
  }
}
