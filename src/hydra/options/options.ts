import type { LookupFunction } from 'node:net';
import type { Logger } from '../../common/logging.js';
import type { Auth } from './auth.js';
import type { CacheOptions } from './cache.js';
import type { CookieJar } from './cookie-jar.js';
import type { Completion } from './events.js';
import type { HttpDispatcher, ProxyOptions, RedirectOptions, TlsOptions } from './http.js';
import type { RetryOptions } from './retry.js';
import type { Transport } from './transport.js';

export const DEFAULT_TIMEOUT = 60_000;
export const DEFAULT_CONNECT_TIMEOUT = 10_000;
export const DEFAULT_MAX_CONCURRENCY = 200;
export const DEFAULT_MAX_BUFFERED_BYTES = 256 * 1024 * 1024;
export const DEFAULT_MAX_RESPONSE_BYTES = 64 * 1024 * 1024;

/** What can be set per hydra, per service and per call. The nearer setting wins. */
export interface RequestOptions {
  /**
   * Milliseconds that one attempt may take, from leaving the queue to the last byte. For a stream, the longest
   * silence from the server. It also bounds each wait for a callback of yours. `Infinity` waits for ever.
   * Default: 60,000.
   */
  readonly timeout?: number | undefined;
  /** Milliseconds allowed for opening a connection, proxy and TLS included. Default: 10,000. */
  readonly connectTimeout?: number | undefined;
  /**
   * Aborts the call wherever it is, with a `TransportError` whose code is `ABORTED`. A hydra's own signal applies as
   * well as a nearer one. Default: none.
   */
  readonly signal?: AbortSignal | undefined;
  /**
   * Says that sending the request twice does no harm, which lets it be retried, memoized and cached.
   * Default: true for GET, HEAD, OPTIONS, TRACE, PUT and DELETE; false for POST, and so for every service call.
   */
  readonly idempotent?: boolean | undefined;
  /** HTTP headers, sent as spelled. They add to those set further out, and `null` removes one. Default: none. */
  readonly headers?: Readonly<Record<string, string | null | undefined>> | undefined;
  /** The `User-Agent` header. Default: `soap-hydra`. */
  readonly userAgent?: string | undefined;
  /** How many times to retry, `false` for never, or the rule in full. Default: 2. */
  readonly retry?: number | false | RetryOptions | undefined;
  /** Keeps the successful replies of idempotent calls. Default: false. */
  readonly cache?: boolean | CacheOptions | undefined;
  /** Lets identical idempotent calls in flight share one request. Default: true with `cache`, otherwise false. */
  readonly memoize?: boolean | undefined;
  /** HTTP authentication, or `false` for none. Default: the user name and password in the URL, if any, as Basic. */
  readonly auth?: Auth | false | undefined;
  /** A proxy's URL or settings, or `false` for none. Default: from `http_proxy`, `https_proxy` and `no_proxy`. */
  readonly proxy?: string | ProxyOptions | false | undefined;
  /** Trusted authorities, a client certificate and verification. Default: Node's authorities, fully verified. */
  readonly tls?: TlsOptions | undefined;
  /** Connects to this Unix socket or named pipe, and to no proxy. The URL still gives the path and `Host`. Default: none. */
  readonly socketPath?: string | undefined;
  /** Finds a host's addresses, as `dns.lookup` does. It may instead return a promise of them. Default: `dns.lookup`. */
  readonly lookup?: LookupFunction | undefined;
  /** The IP address of this machine to connect from. Default: the system's choice. */
  readonly localAddress?: string | undefined;
  /**
   * An undici Dispatcher, such as a `MockAgent` or `ProxyAgent`, that makes the connections in the hydra's place.
   * `tls`, `proxy`, `socketPath`, `lookup`, `localAddress` and `connectTimeout` are then its business. Default: none.
   */
  readonly dispatcher?: HttpDispatcher | undefined;
  /** The jar that keeps this session's cookies, or `false` for none. Default: false. */
  readonly cookies?: CookieJar | false | undefined;
  /** Follows redirects. Default: false. */
  readonly redirects?: boolean | RedirectOptions | undefined;
  /** Asks the server for gzip, deflate or brotli. A compressed reply is decoded either way. Default: true. */
  readonly compression?: boolean | undefined;
  /** Reuses connections. Turn it off for a server that drops them without saying so. Default: true. */
  readonly keepAlive?: boolean | undefined;
  /** The largest buffered response, in bytes after decompression. Default: 64 MiB. */
  readonly maxResponseBytes?: number | undefined;
  /** A console- or pino-style logger. Default: none. */
  readonly logger?: Logger | undefined;
  /** More names to hide in logs: headers, query parameters, XML elements or attributes, members. Default: none. */
  readonly redact?: readonly string[] | undefined;
  /** Logs every HTTP exchange, redacted, to `logger` at debug level, or else to standard error. Default: false. */
  readonly verbose?: boolean | undefined;
  /** Sees every call once it has ended. A hydra's own hook runs as well as a nearer one. Default: none. */
  readonly onComplete?: ((completion: Completion) => void) | undefined;
}

/** At most `limit` requests start in any `interval`. Retries count. */
export interface RateLimit {
  /** How many requests. */
  readonly limit: number;
  /** In how many milliseconds. Default: 1,000. */
  readonly interval?: number | undefined;
}

/** The settings of a hydra: its limits, and the defaults of every call through it. */
export interface HydraOptions extends RequestOptions {
  /** How many requests may be in flight at once. Default: 200. */
  readonly maxConcurrency?: number | undefined;
  /** How many of them may go to one host and port. Default: no limit of its own. */
  readonly maxPerHost?: number | undefined;
  /**
   * The bytes that all the replies being buffered may hold together. Past it they wait with their sockets paused, all
   * but the oldest, and the wait counts against no timeout. Default: 256 MiB.
   */
  readonly maxBufferedBytes?: number | undefined;
  /** How many requests may start in any interval. Default: no limit. */
  readonly rateLimit?: RateLimit | undefined;
  /** Replaces the innermost HTTP exchange, for tests. Everything around it still runs. Default: the network. */
  readonly transport?: Transport | undefined;
}
