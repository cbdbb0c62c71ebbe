import { withExchange } from '../../common/errors.js';
import type { Call } from './call.js';

/** Takes a call to its result. A streamed response has none. */
export type RunCall = <Result>(call: Call<Result>) => Promise<Result | undefined>;

interface Witness {
  started(call: Call): void;
  ended(call: Call, threw: boolean, error: unknown): void;
}

/** Begins and ends the calls of one hydra. */
export class Runner {
  #unfinished = 0;
  readonly #onIdle: (() => void)[] = [];

  constructor(
    private readonly next: RunCall,
    private readonly witness: Witness,
    private readonly signal: AbortSignal | undefined,
  ) {}

  /** If the call leaves with a `source`, its download ends it instead. */
  async run<Result>(call: Call<Result>): Promise<Result> {
    const { signal } = call.options;
    this.#unfinished += 1;
    this.witness.started(call);
    if (signal) call.watch(signal);
    if (this.signal && this.signal !== signal) call.watch(this.signal);
    try {
      if (call.reason) throw call.reason;
      const result = await this.next(call);
      if (call.source === undefined) this.end(call, false, undefined);
      return result as Result;
    } catch (error) {
      // Without a request there is nothing to add or hide, and a stack is costly to read.
      this.end(call, true, call.request ? withExchange(error, call) : error);
      throw error;
    } finally {
      this.#unfinished -= 1;
      if (this.#unfinished === 0 && this.#onIdle.length > 0) for (const wake of this.#onIdle.splice(0)) wake();
    }
  }

  end(call: Call, threw: boolean, error: unknown): void {
    call.unwatch();
    this.witness.ended(call, threw, error);
  }

  /** Resolves when no call is under way. */
  async idle(): Promise<void> {
    if (this.#unfinished > 0) await new Promise<void>((resolve) => this.#onIdle.push(resolve));
  }
}
