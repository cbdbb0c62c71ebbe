/** A light stand-in for `AbortController`, for work that waits on one thing at a time. */
export class Cancellable {
  /** Why the work must stop. */
  reason: Error | undefined;
  /** Interrupts the present wait. */
  onCancel: ((reason: Error) => void) | undefined;

  cancel(reason: Error): void {
    if (this.reason) return;
    this.reason = reason;
    this.onCancel?.(reason);
  }

  /** Waits for work that cannot itself be interrupted. */
  race<T>(work: T | PromiseLike<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      Promise.resolve(work).then(resolve, reject);
      if (this.reason) reject(this.reason);
      else this.onCancel = reject;
    });
  }

  async sleep(milliseconds: number): Promise<void> {
    let timer: Timer;
    try {
      await this.race(new Promise<void>((resolve) => (timer = startTimer(resolve, milliseconds))));
    } finally {
      clearTimeout(timer);
    }
  }
}

export type Timer = NodeJS.Timeout | undefined;

const LONGEST_TIMER = 2 ** 31 - 1;

/** `setTimeout` fires at once when given more than 24 days, or `Infinity`. This waits those 24 days. */
export function startTimer(callback: () => void, milliseconds: number): Timer {
  return setTimeout(callback, Math.min(milliseconds, LONGEST_TIMER));
}

// An EventTarget scans its listeners on each change and warns past ten, and one signal may cover 100,000 calls.
const watchers = new WeakMap<AbortSignal, Set<() => void>>();

function notifyWatchers(this: AbortSignal): void {
  for (const watcher of watchers.get(this) ?? []) watcher();
}

/** Calls back when the signal fires, or now if it has. Returns the function that stops watching. */
export function watchSignal(signal: AbortSignal, onAbort: () => void): () => void {
  const callbacks = watchers.get(signal) ?? new Set();
  if (callbacks.size === 0) {
    watchers.set(signal, callbacks);
    signal.addEventListener('abort', notifyWatchers);
  }
  callbacks.add(onAbort);
  if (signal.aborted) onAbort();
  return () => {
    if (callbacks.delete(onAbort) && callbacks.size === 0) signal.removeEventListener('abort', notifyWatchers);
  };
}
