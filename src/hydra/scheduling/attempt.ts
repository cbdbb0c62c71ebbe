import { isThenable } from '../../common/awaitable.js';
import { Cancellable } from '../../common/cancellable.js';
import { startPause, startTimer, type Timer } from '../../common/timers.js';
import { timeoutError } from '../messages/failures.js';
import { buildHeaders, type ResponseHeaders } from '../messages/headers.js';
import { isRepeatable, isStreamed, type Message } from '../messages/message.js';
import { HydraResponse } from '../messages/response.js';
import type { Send, WireRequest, WireResponse } from '../messages/wire.js';
import { DEFAULT_MAX_RESPONSE_BYTES, DEFAULT_TIMEOUT, type RequestOptions } from '../options/options.js';
import type { ByteBudget, Share } from './byte-budget.js';
import type { Call } from './call.js';
import type { Slots } from './slots.js';

/**
 * Milliseconds before a slot is lent out. Lending at once would let a whole queue build its messages, which would
 * then grow stale while they waited.
 */
const LEND_AFTER = 10;

/** So much of each reply is outside the byte budget, so that small replies never wait for large ones. */
const FREE_BYTES = 64 * 1024;

/** What the attempts of one hydra share. */
interface Limits {
  readonly slots: Slots;
  readonly budget: ByteBudget;
}

/** One try at a call: it waits for a slot, then builds the message and sends it under one clock. */
export class Attempt extends Cancellable {
  readonly options: RequestOptions;
  readonly maxBytes: number;
  /** Whether a server may have received the request. */
  sent = false;
  /** Whether its body can be produced again. */
  repeatable = true;
  connectTime = 0;
  headAt = 0;
  #holdsSlot = false;
  #startedAt = 0;
  #timer: Timer;
  #timeLeft: number;
  #clockStartedAt = 0;
  #buffered = 0;
  #share: Share | undefined;
  #room: Promise<void> | undefined;

  constructor(
    readonly call: Call,
    private readonly limits: Limits,
    private readonly send: Send<Attempt>,
  ) {
    super();
    this.options = call.options;
    this.maxBytes = call.options.maxResponseBytes ?? DEFAULT_MAX_RESPONSE_BYTES;
    this.#timeLeft = call.options.timeout ?? DEFAULT_TIMEOUT;
  }

  async run(): Promise<HydraResponse> {
    const { call } = this;
    if (call.reason) throw call.reason;
    call.onCancel((reason) => this.cancel(reason));
    try {
      const turn = this.#takeSlot(false);
      if (turn) await turn;
      this.#startClock();
      const building = call.message();
      const request = this.#address(isThenable(building) ? await this.lend(building) : building);
      this.#startedAt = performance.now();
      return this.#conclude(await this.send(request, this));
    } finally {
      call.sent ||= this.sent;
      this.#leaveBudget();
      clearTimeout(this.#timer);
      if (this.#holdsSlot) this.limits.slots.release(call.target.origin);
    }
  }

  /** Counts bytes that it keeps in memory. Before more are taken in, the promise must resolve, if there is one. */
  buffer(bytes: number, toCome?: number): Promise<void> | undefined {
    this.#buffered += bytes;
    if (this.#buffered <= FREE_BYTES) return undefined;
    this.#share ??= { granted: 0, wanted: 0, wake: undefined };
    const share = this.#share;
    if (share.wake) return this.#room;
    if (this.#buffered <= share.granted) return undefined;
    share.wanted = this.#buffered + (toCome ?? Math.ceil(this.#buffered / 4));
    if (this.limits.budget.ask(share)) return undefined;
    this.#stopClock();
    this.#room = new Promise((resolve) => {
      share.wake = () => {
        share.wake = undefined;
        this.#startClock();
        resolve();
      };
    });
    return this.#room;
  }

  /** Whether to hand this response over before its body has arrived. */
  streams(status: number, headers: ResponseHeaders): boolean {
    return status < 300 && this.call.wantsStream?.({ status, headers }) === true;
  }

  /** Waits for work that may itself need the hydra. If it takes long, the slot goes to others meanwhile. */
  async lend<T>(work: PromiseLike<T>): Promise<T> {
    const { target } = this.call;
    this.#leaveBudget();
    const unusedSince = this.sent ? undefined : performance.now();
    const stopLending = startPause(() => {
      this.#holdsSlot = false;
      this.limits.slots.release(target.origin, unusedSince);
    }, LEND_AFTER);
    const value = await this.race(work).finally(stopLending);
    if (!this.#holdsSlot) {
      // Time in the queue never counts against the timeout.
      this.#stopClock();
      await this.#takeSlot(true);
      this.#startClock();
    }
    return value;
  }

  #takeSlot(returning: boolean): Promise<void> | undefined {
    const { call } = this;
    const turn = this.limits.slots.acquire(call.target.origin, this, returning);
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

  #leaveBudget(): void {
    if (this.#share === undefined) return;
    this.#share.wake?.();
    this.limits.budget.release(this.#share);
    this.#share = undefined;
  }

  #startClock(): void {
    this.#clockStartedAt = performance.now();
    const [buffered, work] = [this.#buffered, this.limits.budget.crowdedWork];
    this.#timer = startTimer(() => {
      // A large reply that is still arriving is not charged for the work on those that crowd it.
      const isArriving = this.#share !== undefined && this.#buffered > buffered;
      this.#timeLeft = isArriving ? Math.floor(this.limits.budget.crowdedWork - work) : 0;
      if (this.#timeLeft > 0) {
        this.#startClock();
        return;
      }
      const problem = this.call.request ? 'no complete response in' : 'its plugins did not finish in';
      this.cancel(timeoutError(this.call, problem, this.options.timeout ?? DEFAULT_TIMEOUT));
    }, this.#timeLeft);
  }

  #stopClock(): void {
    clearTimeout(this.#timer);
    this.#timeLeft = Math.max(Math.ceil(this.#timeLeft - (performance.now() - this.#clockStartedAt)), 0);
  }

  #address({ headers: own, body }: Message): WireRequest {
    const { call } = this;
    const { method, operation, foreign } = call.job;
    const { headers, spelling } = buildHeaders(this.options, own);
    call.request = { method, url: call.target.url, headers, body: isStreamed(body) ? undefined : body, operation };
    call.job.sending?.(call.request);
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
