/** Which call an event is about. */
export interface CallEvent {
  /** The same in every event of one call, and unique in the process. */
  readonly id: number;
  readonly method: string;
  /** The address, with credentials and secret parameters hidden. */
  readonly url: string;
  /** The SOAP operation, XML-RPC method or label. */
  readonly operation: string | undefined;
}

/** A call that has ended, well or badly. */
export interface Completion extends CallEvent {
  /** False when it threw, or a plain request got a status of 400 or more. */
  readonly ok: boolean;
  /** The last response's status, if one came. */
  readonly status: number | undefined;
  /** What it threw, if anything. */
  readonly error: unknown;
  /** Milliseconds from the call to its end, less `queued`. */
  readonly duration: number;
  /** Milliseconds spent in the queue. */
  readonly queued: number;
  /** How many attempts it made itself: 0 when its reply was cached or shared. */
  readonly attempts: number;
  /** Whether a server may have received it. When false, making the call again cannot do anything twice. Always set. */
  readonly sent?: boolean | undefined;
  /** Whether its reply came from the cache. */
  readonly cached: boolean;
}
