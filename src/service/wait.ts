import { Cancellable, watchSignal } from '../common/cancellable.js';
import { TimeoutError, TransportError } from '../common/errors.js';
import { DEFAULT_TIMEOUT, type RequestOptions } from '../hydra/options/options.js';

/** The result of a user's callback, unless the timeout passes or the signal fires first. */
export async function withinTimeout<Value>(
  work: PromiseLike<Value>,
  callback: string,
  { timeout = DEFAULT_TIMEOUT, signal }: RequestOptions,
): Promise<Value> {
  const wait = new Cancellable();
  const late = () => new TimeoutError(`${callback} did not finish within ${timeout} ms. Mend it, or raise timeout.`);
  const stopWatching =
    signal &&
    watchSignal(signal, () => {
      wait.cancel(new TransportError('The call was aborted.', { code: 'ABORTED', cause: signal.reason }));
    });
  try {
    return await wait.raceInTime(work, timeout, late);
  } finally {
    stopWatching?.();
  }
}
