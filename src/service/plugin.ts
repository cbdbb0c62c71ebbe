import type { Awaitable } from '../common/awaitable.js';
import type { HydraResponse } from '../hydra/messages/response.js';

/** A request on its way out. Each attempt has a new one. */
export interface OutgoingMessage {
  /** The SOAP operation or XML-RPC method. */
  readonly operation: string;
  /** The endpoint, without a user name or password. */
  readonly url: string;
  /** The HTTP headers that the service sets, with lower-case names. Add to them or change them. */
  readonly headers: Record<string, string>;
  /** The whole document. Assign to change it. */
  xml: string;
  /** @internal The document as it was before it was encrypted, if it was. */
  plainXml?: string | undefined;
}

/** A reply on its way in, decoded and not yet parsed. It may be anything that a server sends, HTML included. */
export interface IncomingMessage<Outgoing = OutgoingMessage> {
  /** The SOAP operation or XML-RPC method. */
  readonly operation: string;
  /** The object that `egress` was given. Absent when the reply came from the cache. */
  readonly outgoing: Outgoing | undefined;
  /** The HTTP response. */
  readonly response: HydraResponse;
  /** The whole document. Assign to change it. */
  xml: string;
}

/** Sees, and may change, the messages of a service. Plugins run in the order given. */
export interface Plugin<Outgoing = OutgoingMessage, Incoming = IncomingMessage> {
  /** Runs for each attempt, just before it is sent. */
  egress?(message: Outgoing): Awaitable<void>;
  /** Runs for each reply, faults included, before it is parsed. */
  ingress?(message: Incoming): Awaitable<void>;
  /**
   * For the cache: text that stands for all that `egress` adds, apart from nonces and times. A user name and password,
   * say, or `''` for a plugin that only watches. It is hashed. Default: `egress` runs once more, on a copy, and the
   * result counts.
   */
  readonly identity?: string | undefined;
  /** Runs last on the way out and first on the way in, as a signature must. Default: false. */
  readonly outermost?: boolean | undefined;
}
