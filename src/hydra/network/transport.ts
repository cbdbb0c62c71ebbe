import { isUint8Array } from 'node:util/types';
import { asBuffer } from '../../common/bytes.js';
import { Cancellable, watchSignal } from '../../common/cancellable.js';
import { ServiceError, TransportError, ValidationError } from '../../common/errors.js';
import { type Subject, tooLargeError } from '../messages/failures.js';
import { addHeader, valuesOf } from '../messages/headers.js';
import { isRepeatable, isStreamed, type Message } from '../messages/message.js';
import { targetOf } from '../messages/target.js';
import { NO_BYTES, type Send, sourceOf, type WireRequest, type WireResponse } from '../messages/wire.js';
import type { RequestOptions } from '../options/options.js';
import type { Transport, TransportRequest, TransportResponse } from '../options/transport.js';
import type { Sender } from './sender.js';

interface TransportSender extends Sender {
  readonly call: Subject & { readonly job: object; readonly wantsStream?: unknown };
}

/** Puts a transport in the place of the network. */
export function sendThrough(transport: Transport, network: Send<Sender>): Send<TransportSender> {
  return async (request, sender) => {
    const { method, target, headers } = request;
    const body = await sender.race(collect(request.body));
    const controller = new AbortController();
    const { signal } = controller;
    const sentBefore = sender.sent;
    const neverSent = new Set<unknown>();
    const passOn = async (changed: TransportRequest): Promise<TransportResponse> => {
      const relay = new Relay(sender);
      const unwatch = watchSignal(changed.signal, () => relay.cancel(changed.signal.reason));
      try {
        const { status, headers, body } = await network(changedTo(changed, request), relay);
        return { status, headers, body };
      } catch (error) {
        if (!relay.sent && error instanceof ServiceError) neverSent.add(error);
        throw error;
      } finally {
        unwatch();
      }
    };
    sender.sent = true;
    try {
      const { operation, job, request: noted } = sender.call;
      const outgoing = { method, url: target.url, headers: { ...headers }, operation, body, signal };
      const answer = transport(
        Object.defineProperties(outgoing, { job: { value: job }, noted: { value: noted } }),
        passOn,
      );
      return receive(await sender.race(answer), target.url, sender);
    } catch (error) {
      const refused = error instanceof TransportError && error.code === 'ECONNREFUSED';
      // A stream that was collected above is spent, even if no server saw it.
      if ((refused || neverSent.has(error)) && isRepeatable(request.body)) sender.sent = sentBefore;
      controller.abort(error);
      throw error;
    }
  };
}

async function collect(body: Message['body']): Promise<Uint8Array> {
  if (body === undefined || typeof body === 'string') return Buffer.from(body ?? '');
  if (!isStreamed(body)) return body;
  const chunks: Uint8Array[] = [];
  for await (const chunk of body.open()) chunks.push(chunk);
  return Buffer.concat(chunks);
}

function changedTo({ method, url, headers, body }: TransportRequest, original: WireRequest): WireRequest {
  const target = targetOf(url);
  const connection = target.origin === original.target.origin ? original.connection : undefined;
  return { ...original, method, target, headers, body, connection };
}

/** The sender of a request that a transport passes on. It takes every response whole. */
class Relay extends Cancellable implements Sender {
  readonly call: Subject;
  readonly options: RequestOptions;
  readonly maxBytes: number;
  sent = false;
  connectTime = 0;
  headAt = 0;

  constructor(private readonly outer: TransportSender) {
    super();
    const { call, options, maxBytes } = outer;
    this.call = call;
    this.options = options;
    this.maxBytes = call.wantsStream ? Number.POSITIVE_INFINITY : maxBytes;
  }

  buffer(bytes: number, toCome?: number): Promise<void> | undefined {
    return this.outer.buffer(bytes, toCome);
  }

  streams(): boolean {
    return false;
  }
}

function receive(response: TransportResponse, url: string, sender: Sender): WireResponse {
  if (!Number.isInteger(response?.status) || !isUint8Array(response.body)) {
    throw new ValidationError('must return { status, headers, body }, with the body as bytes', { path: 'transport' });
  }
  const { status } = response;
  const headers: Record<string, string | string[]> = {};
  for (const name in response.headers) {
    for (const value of valuesOf(response.headers[name])) addHeader(headers, name, value);
  }
  const body = asBuffer(response.body);
  sender.headAt = performance.now();
  if (sender.streams(status, headers)) return { url, status, headers, body: NO_BYTES, source: sourceOf(body) };
  if (body.length > sender.maxBytes) throw tooLargeError(sender.call, sender.maxBytes);
  return { url, status, headers, body };
}
