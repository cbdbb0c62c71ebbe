import type { Surroundings } from '../io/context.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** npx passes on the Ctrl-C that the terminal has already delivered. */
const ECHO_TIME = 100;

/** Calls `first` and `second` for two signals. A third ends the process. Gives a function that stops listening. */
export function onSignals(process: Surroundings, first: () => void, second: () => void): () => void {
  let firstAt: number | undefined;
  const unlisten = (): void => {
    for (const signal of SIGNALS) process.off(signal, listener);
  };
  const listener = (): void => {
    if (firstAt === undefined) {
      firstAt = performance.now();
      first();
    } else if (performance.now() - firstAt > ECHO_TIME) {
      unlisten();
      second();
    }
  };
  for (const signal of SIGNALS) process.on(signal, listener);
  return unlisten;
}
