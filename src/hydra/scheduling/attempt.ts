import { isThenable } from '../../common/awaitable.js';
import { Cancellable } from '../../common/cancellable.js';
import { startPause, startTimer, type Timer } from '../../common/timers.js';
import { timeoutError } from '../messages/failures.js';
import { buildHeaders, type ResponseHeaders } from '../messages/headers.js';
import { isRepeatable, isStreamed, type Message } from '../messages/message.js';
import { HydraResponse } from '../messages/response.js';
import type { Send, WireRequest, WireResponse } from '../messages/wire.js';
import { DEFAULT_MAX_RESPONSE_BYTES, DEFAULT_TIMEOUT, type RequestOptions } from '../options/options.js';
import type { Call } from './call.js';
import type { Slots } from './slots.js';

/**
 * Milliseconds before a slot is lent out. Lending at once would let a whole queue build its messages, which would
 * then grow stale while they waited.
 */
const LEND_AFTER = 10;

/** One try at a call: it waits for a slot, builds the message and sends it under one timer. */
export class Attempt extends Cancellable {
  readonly options: RequestOptions;
  /** Whether a server may have received the request. */
  sent = false;
  /** Whether its body can be produced again. */
  repeatable = true;
  readonly maxBytes: number;
  connectTime = 0;
  headAt = 0;
  #holdsSlot = false;
  #startedAt = 0;
  #timer: Timer;

  constructor(
    readonly call: Call,
    private readonly slots: Slots,
    private readonly send: Send<Attempt>,
  ) {
    super();
    this.options = call.options;
    this.maxBytes = call.options.maxResponseBytes ?? DEFAULT_MAX_RESPONSE_BYTES;
  }

  async run(): Promise<HydraResponse> {
    const { call } = this;
    if (call.reason) throw call.reason;
    call.onCancel = (reason) => this.cancel(reason);
    try {
      const turn = this.#takeSlot(false);
      if (turn) await turn;
      const building = call.job.message();
      const request = this.#address(isThenable(building) ? await this.lend(building) : building);
      this.#startedAt = performance.now();
      this.#startClock();
      return this.#conclude(await this.send(request, this));
    } finally {
      call.sent ||= this.sent;
      clearTimeout(this.#timer);
      if (this.#holdsSlot) this.slots.release(call.target.origin);
    }
  }

  /** Whether to hand this response over before its body has arrived. */
  streams(status: number, headers: ResponseHeaders): boolean {
    return status < 300 && this.call.wantsStream?.({ status, headers }) === true;
  }

  /** Waits for work that may itself need the hydra. If it takes long, the slot goes to others meanwhile. */
  async lend<T>(work: PromiseLike<T>): Promise<T> {
    const { target } = this.call;
    const unusedSince = this.sent ? undefined : performance.now();
    const stopLending = startPause(() => {
      this.#holdsSlot = false;
      this.slots.release(target.origin, unusedSince);
    }, LEND_AFTER);
    const value = await this.race(work).finally(stopLending);
    if (!this.#holdsSlot) {
      // Time in the queue never counts against the timeout.
      clearTimeout(this.#timer);
      await this.#takeSlot(true);
      if (this.#timer) this.#startClock();
    }
    return value;
  }

  #takeSlot(returning: boolean): Promise<void> | undefined {
    const { call } = this;
    const turn = this.slots.acquire(call.target.origin, this, returning);
    if (turn === undefined) {
      this.#holdsSlot = true;
      return undefined;
    }
    const since = performance.now();
    return turn.then(
      () => {
        this.#holdsSlot = true;
        call.queued += performance.now() - since;
        if (this.reason) throw this.reason;
      },
      (reason) => {
        call.queued += performance.now() - since;
        throw reason;
      },
    );
  }

  #startClock(): void {
    const limit = this.options.timeout ?? DEFAULT_TIMEOUT;
    this.#timer = startTimer(() => this.cancel(timeoutError(this.call, 'no complete response in', limit)), limit);
  }

  #address({ headers: own, body }: Message): WireRequest {
    const { call } = this;
    const { method, operation, foreign } = call.job;
    const { headers, spelling } = buildHeaders(this.options, own);
    call.request = { method, url: call.target.url, headers, body: isStreamed(body) ? undefined : body, operation };
    this.repeatable = isRepeatable(body);
    return { method, target: call.target, headers, spelling, body, foreign };
  }

  #conclude({ url, status, headers, body, source }: WireResponse): HydraResponse {
    const { call } = this;
    const timings = {
      queued: call.queued,
      connect: this.connectTime,
      firstByte: this.headAt - this.#startedAt,
      total: performance.now() - call.startedAt,
    };
    const parts = { url, status, headers, body, timings, attempts: call.attempts, cached: false };
    call.source = source;
    call.response = new HydraResponse(parts, this.options.redact);
    return call.response;
  }
}
