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

async function* upload(body: StreamedBody, { call }: Sender): AsyncIterable<Uint8Array> {
  try {
    yield* body.open();
  } catch (cause) {
    throw transportError(call, 'BAD_BODY', `its body could not be read: ${messageOf(cause)}`, cause);
  }
}

/** Receives one response from undici. */
class Receiver implements Dispatcher.DispatchHandler {
  #stage: Stage = 'connecting';
  #ended = false;
  #status = 0;
  #headers: ResponseHeaders | undefined;
  readonly #chunks: Buffer[] = [];
  #size = 0;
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
    this.connection.noteResponse(headers);
    sender.headAt = performance.now();
    if ((status === 204 || status === 304) && Number(headers['content-length']) > 0) {
      // These have no body whatever length they state, but undici would report it missing.
      this.resolve({ url: this.request.target.url, status, headers, body: NO_BYTES });
      this.#hangUp();
    } else if (sender.streams(status, headers)) {
      this.#inbox = new Inbox(
        () => controller.resume(),
        (reason) => this.fail(reason),
      );
      this.resolve({ url: this.request.target.url, status, headers, body: NO_BYTES, source: this.#inbox });
    } else if (Number(headers['content-length']) > sender.maxBytes && this.request.method !== 'HEAD') {
      this.fail(tooLargeError(sender.call, sender.maxBytes));
    }
  }

  onResponseData(controller: Dispatcher.DispatchController, chunk: Buffer): void {
    if (this.#inbox) {
      if (!this.#inbox.push(chunk)) controller.pause();
      return;
    }
    this.#size += chunk.length;
    if (this.#size > this.sender.maxBytes) this.fail(tooLargeError(this.sender.call, this.sender.maxBytes));
    else this.#chunks.push(chunk);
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
