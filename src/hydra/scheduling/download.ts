import { AsyncResource } from 'node:async_hooks';
import { withExchange } from '../../common/errors.js';
import { startTimer } from '../../common/timers.js';
import { abortError, timeoutError } from '../messages/failures.js';
import type { ResponseHeaders } from '../messages/headers.js';
import type { HydraResponse } from '../messages/response.js';
import { type BodySource, sourceOf } from '../messages/wire.js';
import { DEFAULT_TIMEOUT } from '../options/options.js';
import type { Call } from './call.js';

/** A response whose body is still arriving. Read the body to its end, `break` out of it, or call `cancel`. */
export interface HydraStream {
  /** The address that answered, after any redirects. */
  readonly url: string;
  /** The HTTP status. */
  readonly status: number;
  /** Whether the status is 2xx. */
  readonly ok: boolean;
  /** Header names are in lower case. A repeated header is an array. */
  readonly headers: ResponseHeaders;
  /** The decompressed body, which arrives no faster than it is read. It can be read once. */
  readonly body: AsyncIterable<Uint8Array>;
  /** Stops the download and frees its connection. Reading on fails with the code `ABORTED`. */
  cancel(): void;
}

type OnEnd = (error: Error | undefined) => void;

/** The stream of a call that has its response. One that was buffered has already ended. */
export function streamOf(call: Call, onEnd: OnEnd): HydraStream {
  const response = call.response as HydraResponse;
  // Whoever reads or aborts the download, its hooks run in the caller's async context.
  const body = new Download(call, call.source ?? sourceOf(response.body), AsyncResource.bind(onEnd));
  const { url, status, ok, headers } = response;
  const stream = { url, status, ok, headers, body, cancel: () => body.stop() };
  const printable = { value: () => response.toJSON() };
  return Object.defineProperties(stream, { toJSON: printable, [Symbol.for('nodejs.util.inspect.custom')]: printable });
}

class Download implements AsyncIterableIterator<Uint8Array> {
  readonly #call: Call;
  readonly #source: BodySource;
  #ended: boolean;
  #failure: Error | undefined;
  /** Reads are chained, so that `next` may be called again before it has settled. */
  #reading: Promise<unknown> = Promise.resolve();

  constructor(
    call: Call,
    source: BodySource,
    private readonly onEnd: OnEnd,
  ) {
    this.#call = call;
    this.#source = source;
    this.#ended = call.source === undefined;
    if (call.reason) this.#fail(call.reason);
    else call.onCancel((reason) => this.#fail(reason));
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<Uint8Array>> {
    const read = () => this.#read();
    const result = this.#reading.then(read, read);
    this.#reading = result;
    return result;
  }

  async return(): Promise<IteratorResult<Uint8Array>> {
    this.stop();
    return { done: true, value: undefined };
  }

  /** Stopping by choice is no failure of the call. */
  stop(): void {
    if (this.#ended) return;
    this.#end(undefined);
    this.#fail(abortError(this.#call));
  }

  async #read(): Promise<IteratorResult<Uint8Array>> {
    if (this.#failure) throw this.#failure;
    const limit = this.#call.options.timeout ?? DEFAULT_TIMEOUT;
    const timer = startTimer(() => this.#fail(timeoutError(this.#call, 'the server was silent for', limit)), limit);
    try {
      const value = await this.#source.read();
      if (this.#failure) throw this.#failure;
      if (value) return { done: false, value };
      this.#end(undefined);
      return { done: true, value };
    } catch (error) {
      this.#fail(error as Error);
      throw this.#failure;
    } finally {
      clearTimeout(timer);
    }
  }

  #fail(error: Error): void {
    if (this.#failure) return;
    this.#failure = withExchange(error, this.#call);
    this.#source.cancel(error);
    this.#end(error);
  }

  #end(error: Error | undefined): void {
    if (this.#ended) return;
    this.#ended = true;
    this.onEnd(error);
  }
}
