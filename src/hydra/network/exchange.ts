import type { Dispatcher } from 'undici';
import { tooLargeError } from '../messages/failures.js';
import type { ResponseHeaders } from '../messages/headers.js';
import { isUpload, NO_BYTES, type WireRequest, type WireResponse } from '../messages/wire.js';
import { BodyBuffer } from './body-buffer.js';
import type { Connection } from './connection.js';
import { networkError, type Stage } from './explain.js';
import { Inbox } from './inbox.js';
import type { Sender } from './sender.js';
import { contentOf } from './upload.js';

/** A request that had to wait this many milliseconds for the event loop does not trust its idle connection. */
const STALLED = 500;
const UNSENT = new Error('The connection had gone stale before the request was written');

/** Sends one request over a held connection, which it releases, and receives the response. */
export function exchange(request: WireRequest, sender: Sender, connection: Connection): Promise<WireResponse> {
  return new Promise((resolve, reject) => new Exchange(request, sender, connection, resolve, reject).start());
}

class Exchange implements Dispatcher.DispatchHandler {
  #stage: Stage = 'connecting';
  #dispatchedAt = 0;
  /** The socket that had carried a request before, if the connection came with one. */
  #usedSocket: Connection['socket'];
  #ended = false;
  #paused = false;
  #status = 0;
  #headers: ResponseHeaders = {};
  readonly #body = new BodyBuffer();
  #size = 0;
  /** What `Content-Length` says, or else NaN. */
  #length = Number.NaN;
  #inbox: Inbox | undefined;

  constructor(
    private readonly request: WireRequest,
    private readonly sender: Sender,
    private readonly connection: Connection,
    private readonly resolve: (response: WireResponse) => void,
    private readonly reject: (error: Error) => void,
  ) {}

  start(): void {
    this.sender.onCancel((reason) => this.#fail(reason));
    const settling = this.connection.settle();
    if (settling) void settling.then(() => this.#dispatch());
    else this.#dispatch();
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    const { connection } = this;
    const now = performance.now();
    const reused = connection.requests > 0;
    if (this.#stage !== 'connecting') {
      // Undici writes a request again after some disconnections. Only the retry rule may decide that.
      controller.abort(Object.assign(new Error('connection lost'), { code: 'ECONNRESET' }));
    } else if (reused && !this.request.connection && (now - this.#dispatchedAt > STALLED || !connection.fresh)) {
      controller.abort(UNSENT);
    } else {
      this.sender.sent = true;
      connection.beginRequest(now);
      this.#stage = reused ? 'sent on a reused connection' : 'sent';
    }
  }

  onResponseStart(controller: Dispatcher.DispatchController, status: number, headers: ResponseHeaders): void {
    if (status < 200) return;
    const { sender } = this;
    if (Object.hasOwn(headers, '__proto__')) Reflect.deleteProperty(headers, '__proto__');
    this.#stage = 'receiving';
    this.#status = status;
    this.#headers = headers;
    this.#length = Number(headers['content-length']);
    sender.headAt = performance.now();
    this.connection.beginResponse(headers, sender.headAt);
    if ((status === 204 || status === 304) && this.#length > 0) {
      // These have no body whatever length they state, but undici would report it missing.
      this.#deliver(NO_BYTES);
      this.#hangUp();
    } else if (sender.streams(status, headers)) {
      this.#inbox = new Inbox(
        () => controller.resume(),
        (reason) => this.#fail(reason),
      );
      this.#deliver(NO_BYTES);
    } else if (this.#length > sender.maxBytes && this.request.method !== 'HEAD') {
      this.#fail(tooLargeError(sender.call, sender.maxBytes));
    }
  }

  onResponseData(controller: Dispatcher.DispatchController, chunk: Buffer): void {
    const { sender } = this;
    this.#size += chunk.length;
    // Paused on its last byte, a whole body would count as cut short if the server then closed the connection.
    const more = this.#size !== this.#length;
    if (this.#inbox) {
      if (!this.#inbox.push(chunk) && more) this.#pause(controller);
    } else if (this.#size > sender.maxBytes) {
      this.#fail(tooLargeError(sender.call, sender.maxBytes));
    } else if (chunk.length > 0) {
      this.#body.add(chunk, this.#length);
      const room = more && sender.buffer(chunk.length, this.#length - this.#size || undefined);
      if (!room) return;
      this.#pause(controller);
      void room.then(() => this.#ended || controller.resume());
    }
  }

  onResponseEnd(controller: Dispatcher.DispatchController): void {
    if (this.#ended) return;
    // Where only the end of the connection ends the body, undici takes a reset for that end. Bytes may be missing,
    // which does no harm to a challenge.
    const endsWithConnection = Number.isNaN(this.#length) && this.#headers['transfer-encoding'] === undefined;
    const broken = endsWithConnection && this.#status !== 401 && this.#status !== 407 && this.connection.broken;
    if (broken) {
      this.onResponseError(controller, broken);
      return;
    }
    this.#ended = true;
    this.connection.endResponse(this.#paused);
    // Squid, for one, never reads the rest of an upload that it has refused, nor a request that follows it.
    if (this.#status >= 400 && isUpload(this.request) && !this.request.connection) this.connection.socket?.destroy();
    this.connection.release();
    if (this.#inbox) this.#inbox.end();
    else this.#deliver(this.#body.take());
  }

  onResponseError(_: Dispatcher.DispatchController, error: Error): void {
    if (this.#ended) return;
    const wentStale = error === UNSENT || (this.#stage === 'connecting' && this.#usedSocket?.errored === error);
    // No byte has left, so any request may take the new socket that undici opens for it.
    if (wentStale) void Promise.resolve().then(() => this.#dispatch());
    else this.#fail(networkError(this.sender, error, this.#stage));
  }

  #dispatch(): void {
    if (this.#ended) return;
    const { request, sender, connection } = this;
    const { method, target } = request;
    const { headers, body } = contentOf(request, sender.call);
    const path = connection.way.forwards ? target.url : target.path;
    // A handshake needs its connection to stay open, even after a HEAD.
    const reset = request.connection ? false : sender.options.keepAlive === false || undefined;
    this.#usedSocket = connection.socket?.destroyed ? undefined : connection.socket;
    this.#dispatchedAt = performance.now();
    connection.dispatch({ method, path, headers, body, reset }, this, sender);
  }

  #pause(controller: Dispatcher.DispatchController): void {
    this.#paused = true;
    controller.pause();
  }

  #deliver(body: Buffer): void {
    this.resolve({
      url: this.request.target.url,
      status: this.#status,
      headers: this.#headers,
      body,
      source: this.#inbox,
    });
  }

  #fail(error: Error): void {
    if (this.#ended) return;
    this.#hangUp();
    if (this.#inbox) this.#inbox.end(error);
    else this.reject(error);
  }

  #hangUp(): void {
    this.#ended = true;
    void this.connection.close();
    this.connection.release();
  }
}
