/** A value now or later. */
export type Awaitable<T> = T | Promise<T>;

export function isThenable<T>(value: T | PromiseLike<T>): value is PromiseLike<T> {
  return typeof (value as PromiseLike<T> | undefined)?.then === 'function';
}

/** Runs `step` for each item in turn, and stays synchronous for as long as the steps are. */
export function inTurn<Item>(items: readonly Item[], step: (item: Item) => unknown, from = 0): Awaitable<void> {
  for (let index = from; index < items.length; index += 1) {
    const result = step(items[index] as Item);
    if (isThenable(result)) return Promise.resolve(result).then(() => inTurn(items, step, index + 1));
  }
}

/** `next(value)`, now if the value is there, or else once it is. */
export function andThen<Value, Result>(
  value: Value | PromiseLike<Value>,
  next: (value: Value) => Awaitable<Result>,
): Awaitable<Result> {
  return isThenable(value) ? Promise.resolve(value).then(next) : next(value);
}

/** For a value that nobody may wait for. If it is a promise, its rejection does not count as unhandled. */
export function abandon<Value>(value: Value): Value {
  if (isThenable(value)) value.then(undefined, () => {});
  return value;
}

/** Throws what a user's callback made of an error, once it is there, or the error itself if it made nothing. */
export function raise(made: unknown, error: unknown): Awaitable<never> {
  return andThen(made, (ready): never => {
    throw ready ?? error;
  });
}
