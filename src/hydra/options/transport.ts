import type { SentRequest } from '../../common/errors.js';
import type { ResponseHeaders } from '../messages/headers.js';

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
  /**
   * The job that made the request, for the testing kit. Not enumerable.
   * @internal
   */
  readonly job?: object | undefined;
  /**
   * The request under which its credentials are noted, for the testing kit. Not enumerable.
   * @internal
   */
  readonly noted?: SentRequest | undefined;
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
