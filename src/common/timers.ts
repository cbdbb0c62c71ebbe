export type Timer = NodeJS.Timeout | undefined;

const LONGEST_TIMER = 2 ** 31 - 1;

const setTimeoutAtLoad = setTimeout;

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
    stopRealTimer?.();
  };
  const end = () => {
    stop();
    callback();
  };
  const timer = startTimer(end, milliseconds);
  const faked = setTimeout !== setTimeoutAtLoad || immediatesAreFake();
  const stopRealTimer = faked ? startRealTimer(end, milliseconds) : undefined;
  return stop;
}

/** A test may fake every timer before this module loads, but none fakes this wait. The port keeps the process alive. */
function startRealTimer(callback: () => void, milliseconds: number): () => void {
  const cell = new Int32Array(new SharedArrayBuffer(4));
  const { waitAsync } = Atomics as unknown as { waitAsync(...args: [Int32Array, 0, 0, number]): { value: unknown } };
  const { port1 } = new MessageChannel();
  let stopped = false;
  port1.on('message', () => {});
  void Promise.resolve(waitAsync(cell, 0, 0, milliseconds).value).then(() => stopped || callback());
  return () => {
    stopped = true;
    port1.close();
    Atomics.notify(cell, 0);
  };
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
