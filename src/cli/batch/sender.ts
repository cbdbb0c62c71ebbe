import { HttpError } from '../../common/errors.js';
import { SoapFault } from '../../soap/fault.js';
import { XmlRpcFault } from '../../xmlrpc/fault.js';
import type { Caller } from '../client/caller.js';
import type { Context } from '../io/context.js';
import { failureOf } from '../io/failure.js';
import { type Result, unanswered } from './results/result.js';
import type { Results } from './results/results.js';

/** One row's call, from its start to its result. */
interface Flight {
  readonly controller: AbortController;
  /** Whether it is past the rate limit, and noted. */
  hasLeft: boolean;
}

/** Sends rows, and knows of each whether it has gone out. */
export class Sender {
  readonly #flights = new Set<Flight>();
  #isStopped = false;

  /** `onUnnoted` is told why a row could not be noted, and so was not sent. */
  constructor(
    private readonly caller: Caller,
    private readonly results: Pick<Results, 'noteSending' | 'outcomeOf'>,
    private readonly context: Context,
    private readonly onUnnoted: (error: unknown) => void,
  ) {}

  /** How many calls have gone out and have no reply yet. */
  get underWay(): number {
    return [...this.#flights].filter(({ hasLeft }) => hasLeft).length;
  }

  /** Calls back the rows that only wait for their turn. */
  stop(): void {
    this.#isStopped = true;
    for (const { controller, hasLeft } of this.#flights) if (!hasLeft) controller.abort();
  }

  /** Gives up on the replies. */
  abandon(): void {
    for (const { controller } of this.#flights) controller.abort();
  }

  /** `undefined` if the run stopped before the row went out. */
  async send(row: number, input: () => unknown): Promise<Result | undefined> {
    if (this.#isStopped) return undefined;
    const flight: Flight = { controller: new AbortController(), hasLeft: false };
    const { signal } = flight.controller;
    const wasUnknown = this.results.outcomeOf(row) === 'unknown';
    let wasSent: boolean | undefined;
    this.#flights.add(flight);
    try {
      const value = await this.caller.call(input(), {
        signal,
        // It runs when the request is ready and its turn has come, as the last thing before it leaves.
        plugins: [{ egress: () => this.#leave(row, flight), identity: '', outermost: true }],
        onComplete({ sent }) {
          wasSent = sent;
        },
      });
      return { row, ok: true, value: value ?? null };
    } catch (error) {
      if (signal.aborted) return flight.hasLeft ? unanswered(row) : undefined;
      // A second try that never arrived says nothing about the first.
      const isUnknown = (wasSent ?? flight.hasLeft) ? !isRefusal(error) : wasUnknown;
      return { row, ok: false, outcome: isUnknown ? 'unknown' : undefined, error: failureOf(error, this.context) };
    } finally {
      this.#flights.delete(flight);
    }
  }

  #leave(row: number, flight: Flight): Promise<void> | undefined {
    if (flight.hasLeft) return undefined;
    const stay = (error: unknown): never => {
      flight.hasLeft = false;
      flight.controller.abort();
      this.onUnnoted(error);
      throw error;
    };
    flight.controller.signal.throwIfAborted();
    flight.hasLeft = true;
    try {
      return this.results.noteSending(row)?.catch(stay);
    } catch (error) {
      return stay(error);
    }
  }
}

/** Whether the server itself has said no. A 502, a timeout or a reply that cannot be read may follow a payment. */
function isRefusal(error: unknown): boolean {
  if (error instanceof HttpError) return error.status >= 400 && error.status < 500;
  return error instanceof SoapFault || error instanceof XmlRpcFault;
}
