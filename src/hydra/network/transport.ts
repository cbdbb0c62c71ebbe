import { asBuffer } from '../../common/bytes.js';
import { ServiceError, TransportError, ValidationError } from '../../common/errors.js';
import { Attempt } from '../attempt.js';
import { watchSignal } from '../cancel.js';
import { tooLargeError } from '../failures.js';
import { addHeader, type ResponseHeaders, valuesOf } from '../messages/headers.js';
import type { Message } from '../messages/job.js';
import { network } from '../network.js';
import { targetOf } from '../target.js';
import { NO_BYTES, type Send, sourceOf, type WireRequest, type WireResponse } from '../wire.js';

/** One HTTP request, as it would go on the wire. */
export interface TransportRequest {
  readonly method: string;
  /** The address, without a user name or password. */
  readonly url: string;
  /** The final headers, credentials and cookies included. Names are in lower case. */
  readonly headers: Readonly<Record<string, string>>;
  /** The SOAP operation, XML-RPC method or label of the call. */
  readonly operation: string | undefined;
  /** The whole body. Empty when there is none. */
  readonly body: Uint8Array;
  /** Fires when the attempt times out or is aborted. */
  readonly signal: AbortSignal;
}

/** One HTTP response, as it would come off the wire. */
export interface TransportResponse {
  readonly status: number;
  /** Names may be in any case. */
  readonly headers: ResponseHeaders;
  /** Still compressed, if `Content-Encoding` says so. */
  readonly body: Uint8Array;
}

/**
 * Answers a request in place of the network, which it may also ask. A `TransportError` that it throws counts as a
 * connection that broke after sending, or with the code `ECONNREFUSED` as one that never opened.
 */
export type Transport = (
  request: TransportRequest,
  network: (request: TransportRequest) => Promise<TransportResponse>,
) => Promise<TransportResponse>;

/** The innermost exchange of a hydra that has a transport. */
export const sendThroughTransport: Send = async (request, attempt) => {
  const { call } = attempt;
  const { method, target, headers } = request;
  const transport = call.engine.options.transport as Transport;
  const body = await attempt.race(collect(request.body));
  const controller = new AbortController();
  const { signal } = controller;
  const sentBefore = attempt.sent;
  const neverSent = new Set<unknown>();
  attempt.sent = true;
  try {
    const outgoing = { method, url: target.url, headers: { ...headers }, operation: call.job.operation, body, signal };
    const answer = transport(outgoing, (changed) => passOn(changed, request, attempt, neverSent));
    return receive(await attempt.race(answer), target.url, attempt);
  } catch (error) {
    const refused = error instanceof TransportError && error.code === 'ECONNREFUSED';
    // A stream that was collected above is spent, even if no server saw it.
    if ((refused || neverSent.has(error)) && attempt.repeatable) attempt.sent = sentBefore;
    controller.abort(error);
    throw error;
  }
};

async function collect(body: Message['body']): Promise<Uint8Array> {
  if (body === undefined || typeof body === 'string') return Buffer.from(body ?? '');
  if (body instanceof Uint8Array) return body;
  const chunks: Uint8Array[] = [];
  for await (const chunk of body.open()) chunks.push(chunk);
  return Buffer.concat(chunks);
}

async function passOn(changed: TransportRequest, original: WireRequest, outer: Attempt, neverSent: Set<unknown>) {
  const { method, headers, body, signal } = changed;
  const target = targetOf(changed.url);
  const connection = target.origin === original.target.origin ? original.connection : undefined;
  const inner = new Attempt(outer.call);
  inner.wantsStream = undefined;
  if (outer.wantsStream) inner.maxBytes = Number.POSITIVE_INFINITY;
  const unwatch = watchSignal(signal, () => inner.cancel(signal.reason));
  try {
    const response = await network({ ...original, method, target, headers, body, connection }, inner);
    return { status: response.status, headers: response.headers, body: response.body };
  } catch (error) {
    if (!inner.sent && error instanceof ServiceError) neverSent.add(error);
    throw error;
  } finally {
    unwatch();
  }
}

function receive(response: TransportResponse, url: string, attempt: Attempt): WireResponse {
  if (!Number.isInteger(response?.status) || !(response.body instanceof Uint8Array)) {
    throw new ValidationError('must return { status, headers, body }, with the body as bytes', { path: 'transport' });
  }
  const { status } = response;
  const headers: Record<string, string | string[]> = {};
  for (const name in response.headers) {
    for (const value of valuesOf(response.headers[name])) addHeader(headers, name, value);
  }
  const body = asBuffer(response.body);
  attempt.headAt = performance.now();
  if (attempt.streams(status, headers)) return { url, status, headers, body: NO_BYTES, source: sourceOf(body) };
  if (body.length > attempt.maxBytes) throw tooLargeError(attempt.call, attempt.maxBytes);
  return { url, status, headers, body };
}
