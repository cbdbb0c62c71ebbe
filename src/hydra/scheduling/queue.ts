import { AsyncResource } from 'node:async_hooks';
import type { Awaitable } from '../../common/awaitable.js';
import { List } from '../../common/list.js';
import type { Outcome } from './batch.js';

/** The work that `hydra.queue` collects and `hydra.run` carries out. */
export class Queue {
  readonly #waiting = new List<() => Promise<void>>();
  readonly #errors: unknown[] = [];
  #running = 0;
  #run: { done: Promise<void>; finish: () => void } | undefined;

  constructor(private readonly concurrency: number) {}

  add<Item, Value>(
    item: Item,
    task: () => Awaitable<Value>,
    onDone: ((outcome: Outcome<Item, Value>) => unknown) | undefined,
  ): void {
    const work = async () => {
      let outcome: Outcome<Item, Value>;
      try {
        outcome = { item, ok: true, value: await task() };
      } catch (error) {
        if (onDone === undefined) throw error;
        outcome = { item, ok: false, error };
      }
      await onDone?.(outcome);
    };
    // Otherwise it would run in the async context of whichever task ended before it.
    const context = new AsyncResource('soap-hydra.queue');
    this.#waiting.push(() => context.runInAsyncScope(work));
    if (this.#run) this.#advance();
  }

  run(): Promise<void> {
    if (this.#run) return this.#run.done;
    let finish = () => {};
    const done = new Promise<void>((resolve, reject) => {
      finish = () => {
        const errors = this.#errors.splice(0);
        if (errors.length === 0) resolve();
        else
          reject(errors.length === 1 ? errors[0] : new AggregateError(errors, `${errors.length} queued tasks failed`));
      };
    });
    this.#run = { done, finish };
    this.#advance();
    return done;
  }

  #advance(): void {
    while (this.#running < this.concurrency && this.#waiting.size > 0) {
      this.#running += 1;
      // Starting in a later microtask keeps a task that queues another from deepening the stack.
      Promise.resolve()
        .then(this.#waiting.shift())
        .catch((error) => this.#errors.push(error))
        .then(() => {
          this.#running -= 1;
          this.#advance();
        });
    }
    if (this.#running > 0) return;
    this.#run?.finish();
    this.#run = undefined;
  }
}
