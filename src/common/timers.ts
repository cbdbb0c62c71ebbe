import * as timers from 'node:timers';

export type Timer = NodeJS.Timeout | undefined;

const LONGEST_TIMER = 2 ** 31 - 1;

/** Taken at load, so that they keep real time after a test has put fakes in their place. */
const { setTimeout: setRealTimeout, clearTimeout: clearRealTimeout } = timers;

/** `setTimeout` fires at once when given more than 24 days, or `Infinity`. This waits those 24 days. */
export function startTimer(callback: () => void, milliseconds: number): Timer {
  return setTimeout(callback, Math.min(milliseconds, LONGEST_TIMER));
}

/**
 * For a wait that the user did not ask for, and so would not think to move a fake clock for. It ends by the real
 * clock or the fake one, whichever is first. Returns the function that stops it.
 */
export function startPause(callback: () => void, milliseconds: number): () => void {
  const stop = () => {
    clearTimeout(timer);
    clearRealTimeout(realTimer);
  };
  const end = () => {
    stop();
    callback();
  };
  const timer = startTimer(end, milliseconds);
  const realTimer =
    setTimeout === setRealTimeout ? undefined : setRealTimeout(end, Math.min(milliseconds, LONGEST_TIMER));
  return stop;
}

let examined: { setImmediate: unknown; fake: boolean } | undefined;

/** Whether a test has replaced `setImmediate`. Its handle tells, since tracing tools wrap the real function too. */
export function immediatesAreFake(): boolean {
  if (examined?.setImmediate !== setImmediate) {
    const handle: NodeJS.Immediate | undefined = setImmediate(() => {});
    clearImmediate(handle);
    examined = { setImmediate, fake: handle?.constructor?.name !== 'Immediate' };
  }
  return examined.fake;
}
