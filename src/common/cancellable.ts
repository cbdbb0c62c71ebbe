import { startPause, startTimer, type Timer } from './timers.js';

type Interrupt = (reason: Error) => void;

/** A light stand-in for `AbortController`, for work that waits on one thing at a time. */
export class Cancellable {
  /** Why the work must stop. */
  reason: Error | undefined;
  #interrupt: Interrupt | undefined;

  /**
   * Says what interrupts the present wait. It is a method because V8 takes a function that is assigned to a property
   * for long-lived, and would keep it, with the call and its reply, until a full collection.
   */
  onCancel(interrupt: Interrupt | undefined): void {
    this.#interrupt = interrupt;
  }

  cancel(reason: Error): void {
    if (this.reason) return;
    this.reason = reason;
    this.#interrupt?.(reason);
  }

  /** Waits for work that cannot itself be interrupted. */
  race<T>(work: T | PromiseLike<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      Promise.resolve(work).then(resolve, reject);
      if (this.reason) reject(this.reason);
      else this.onCancel(reject);
    });
  }

  /** Like `race`, but after so many milliseconds it rejects with the error that `late` makes. */
  raceInTime<T>(work: PromiseLike<T>, milliseconds: number, late: () => Error): Promise<T> {
    let timer: Timer;
    return new Promise<T>((resolve, reject) => {
      timer = startTimer(() => reject(late()), milliseconds);
      this.race(work).then(resolve, reject);
    }).finally(() => clearTimeout(timer));
  }

  /** Under fake timers it waits for the fake clock, unless the real one may end it too. */
  async sleep(milliseconds: number, byEitherClock: boolean): Promise<void> {
    let timer: Timer;
    let stop: (() => void) | undefined;
    const sleeping = new Promise<void>((resolve) => {
      if (milliseconds === 0) resolve();
      else if (byEitherClock) stop = startPause(resolve, milliseconds);
      else timer = startTimer(resolve, milliseconds);
    });
    try {
      await this.race(sleeping);
    } finally {
      clearTimeout(timer);
      stop?.();
    }
  }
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
