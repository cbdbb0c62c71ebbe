import { AsyncResource } from 'node:async_hooks';
import type { Dispatcher } from 'undici';
import { messageOf } from '../../common/logging.js';
import { tooLargeError, transportError } from '../messages/failures.js';
import { customarySpelling, type ResponseHeaders } from '../messages/headers.js';
import { isStreamed, type StreamedBody } from '../messages/message.js';
import { NO_BYTES, type WireRequest, type WireResponse } from '../messages/wire.js';
import type { Connection } from './connection.js';
import { networkError, type Stage } from './explain.js';
import { Inbox } from './inbox.js';
import type { Sender } from './sender.js';

/** Sends one request over a pooled connection. */
export function exchange(request: WireRequest, sender: Sender, hold: () => Connection): Promise<WireResponse> {
  return new Promise((resolve, reject) => {
    if (sender.reason) throw sender.reason;
    const connection = hold();
    const receiver = new Receiver(request, sender, connection, resolve, reject);
    sender.onCancel = (reason) => receiver.fail(reason);
    const options = dispatchOptions(request, sender, connection);
    const probation = connection.probation();
    if (probation) void probation.then(() => connection.dispatch(options, receiver, sender));
    else connection.dispatch(options, receiver, sender);
  });
}

function dispatchOptions(request: WireRequest, sender: Sender, { pool }: Connection): Dispatcher.DispatchOptions {
  const { method, target, headers, spelling, body } = request;
  const lines: string[] = pool.forward ? [...pool.forward] : [];
  for (const name in headers) lines.push(spelling?.get(name) ?? customarySpelling(name), headers[name] as string);
  const streamed = isStreamed(body);
  if (streamed && body.length !== undefined && headers['content-length'] === undefined) {
    lines.push('content-length', String(body.length));
  }
  return {
    method,
    path: pool.forward ? target.url : target.path,
    headers: lines,
    // Undici takes any async iterable, though its types name only streams.
    body: (streamed ? upload(body, sender) : body) as Dispatcher.DispatchOptions['body'],
    // A handshake needs its connection to stay open, even after a HEAD.
    reset: request.connection ? false : sender.options.keepAlive === false || undefined,
  };
}

/** Undici reads the body when the socket is ready, which may be in the async context of an earlier call. */
function upload(body: StreamedBody, { call }: Sender): AsyncIterable<Uint8Array> {
  async function* read(): AsyncGenerator<Uint8Array, undefined> {
    try {
      yield* body.open();
    } catch (cause) {
      throw transportError(call, 'BAD_BODY', `its body could not be read: ${messageOf(cause)}`, cause);
    }
  }
  const chunks = read();
  const next = AsyncResource.bind(() => chunks.next());
  return { [Symbol.asyncIterator]: () => ({ next, return: () => chunks.return(undefined) }) };
}

/** Receives one response from undici. */
class Receiver implements Dispatcher.DispatchHandler {
  #stage: Stage = 'connecting';
  #ended = false;
  #status = 0;
  #headers: ResponseHeaders | undefined;
  readonly #chunks: Buffer[] = [];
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

  onRequestStart(controller: Dispatcher.DispatchController): void {
    // Undici writes a request again after some disconnections. Only the retry rule may decide that.
    if (this.#stage !== 'connecting') {
      controller.abort(Object.assign(new Error('connection lost'), { code: 'ECONNRESET' }));
      return;
    }
    this.sender.sent = true;
    this.connection.beginRequest();
    this.#stage = this.connection.requests > 1 ? 'sent on a reused connection' : 'sent';
  }

  onResponseStart(controller: Dispatcher.DispatchController, status: number, headers: ResponseHeaders): void {
    if (status < 200) return;
    const { sender } = this;
    if (Object.hasOwn(headers, '__proto__')) Reflect.deleteProperty(headers, '__proto__');
    this.#stage = 'receiving';
    this.#status = status;
    this.#headers = headers;
    this.#length = Number(headers['content-length']);
    this.connection.noteResponse(headers);
    sender.headAt = performance.now();
    if ((status === 204 || status === 304) && this.#length > 0) {
      // These have no body whatever length they state, but undici would report it missing.
      this.resolve({ url: this.request.target.url, status, headers, body: NO_BYTES });
      this.#hangUp();
    } else if (sender.streams(status, headers)) {
      this.#inbox = new Inbox(
        () => controller.resume(),
        (reason) => this.fail(reason),
      );
      this.resolve({ url: this.request.target.url, status, headers, body: NO_BYTES, source: this.#inbox });
    } else if (this.#length > sender.maxBytes && this.request.method !== 'HEAD') {
      this.fail(tooLargeError(sender.call, sender.maxBytes));
    }
  }

  onResponseData(controller: Dispatcher.DispatchController, chunk: Buffer): void {
    const { sender } = this;
    this.#size += chunk.length;
    // Paused on its last byte, a whole body would count as cut short if the server then closed the connection.
    const more = this.#size !== this.#length;
    if (this.#inbox) {
      if (!this.#inbox.push(chunk) && more) controller.pause();
    } else if (this.#size > sender.maxBytes) {
      this.fail(tooLargeError(sender.call, sender.maxBytes));
    } else if (chunk.length > 0) {
      this.#chunks.push(chunk);
      const room = more && sender.buffer(chunk.length);
      if (!room) return;
      controller.pause();
      void room.then(() => this.#ended || controller.resume());
    }
  }

  onResponseEnd(controller: Dispatcher.DispatchController): void {
    if (this.#ended) return;
    const headers = this.#headers as ResponseHeaders;
    // Where only the end of the connection ends the body, undici takes a reset for that end. Bytes may be missing.
    const broken = this.connection.socket?.errored;
    if (broken && headers['content-length'] === undefined && headers['transfer-encoding'] === undefined) {
      this.onResponseError(controller, broken);
      return;
    }
    this.#ended = true;
    this.connection.endResponse();
    this.connection.release();
    if (this.#inbox) {
      this.#inbox.end();
      return;
    }
    const body = this.#chunks.length === 1 ? (this.#chunks[0] as Buffer) : Buffer.concat(this.#chunks, this.#size);
    // The attempt outlives its response, and must not hold the body twice.
    this.#chunks.length = 0;
    this.resolve({ url: this.request.target.url, status: this.#status, headers, body });
  }

  onResponseError(_: Dispatcher.DispatchController, error: Error): void {
    if (!this.#ended) this.fail(networkError(this.sender, error, this.#stage));
  }

  fail(error: Error): void {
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
