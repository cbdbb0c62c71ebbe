import type { Socket } from 'node:net';
import type { RequestHeaders, ResponseHeaders } from './headers.js';
import { isStreamed, type Message } from './message.js';
import type { Target } from './target.js';

/** A connection that is kept from other requests, for a handshake. */
export interface HeldConnection {
  /** It changes when the server hangs up and the connection is opened again. */
  readonly socket: Socket | undefined;
  /** Whether the server has accepted NTLM on the present socket. */
  authenticated: boolean;
  release(): void;
}

/** One HTTP request. An attempt makes several when it authenticates or follows redirects. */
export interface WireRequest extends RequestHeaders {
  readonly method: string;
  readonly target: Target;
  readonly body: Message['body'];
  /** True for an origin that must see no credentials, such as one that a redirect led to. */
  readonly foreign?: boolean | undefined;
  /** The connection that it must use, for authentication that is bound to one. */
  readonly connection?: HeldConnection | undefined;
}

/** What comes before a response's body. */
export interface ResponseHead {
  readonly status: number;
  readonly headers: ResponseHeaders;
}

/** A body that is still arriving. */
export interface BodySource {
  /** The next chunk, or `undefined` at the end. */
  read(): Promise<Uint8Array | undefined>;
  /** Frees the connection. Reading then fails with the reason. */
  cancel(reason: Error): void;
}

/** One HTTP response, not yet decompressed. Only a 2xx is ever streamed, so interceptors may drop any other. */
export interface WireResponse extends ResponseHead {
  readonly url: string;
  /** Empty when there is a `source`. */
  readonly body: Buffer;
  readonly source?: BodySource | undefined;
}

/** Sends a request. Each step declares what it needs of the attempt that the request belongs to. */
export type Send<Attempt> = (request: WireRequest, attempt: Attempt) => Promise<WireResponse>;

export const NO_BYTES = Buffer.alloc(0);

export function withHeader(request: WireRequest, name: string, value: string): WireRequest {
  return { ...request, headers: { ...request.headers, [name]: value } };
}

/** A source for a body that has already arrived. */
export function sourceOf(body: Uint8Array): BodySource {
  const chunks = body.length > 0 ? [body] : [];
  return { read: async () => chunks.pop(), cancel: () => void chunks.pop() };
}

/** Whether a server's challenge may come while the body is still on its way, which costs the connection. */
export function isUpload({ body }: Pick<WireRequest, 'body'>): boolean {
  return isStreamed(body) || (body?.length ?? 0) > 64 * 1024;
}

/** Sends a HEAD in an upload's place, to draw a challenge. */
export async function probe(request: WireRequest, send: (head: WireRequest) => Promise<WireResponse>) {
  const { 'content-length': _, ...headers } = request.headers;
  const response = await send({ ...request, method: 'HEAD', headers, body: undefined });
  // A HEAD has no body, but a streamed response holds its connection until it is read.
  await response.source?.read();
  return response;
}
