import type { Cancellable } from '../../common/cancellable.js';
import type { ResponseHeaders } from '../messages/headers.js';
import type { Reader } from '../messages/read-whole.js';
import type { RequestOptions } from '../options/options.js';

/** What the network needs of the attempt that a request belongs to, and what it reports back. */
export interface Sender extends Cancellable, Reader {
  readonly options: RequestOptions;
  /** Whether a server may have received the request. */
  sent: boolean;
  /** Milliseconds spent opening connections. */
  connectTime: number;
  /** When the head of the latest response arrived. */
  headAt: number;
  /** Whether to hand this response over before its body has arrived. */
  streams(status: number, headers: ResponseHeaders): boolean;
}
