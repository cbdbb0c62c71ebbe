import type { Socket } from 'node:net';
import type { Client, Dispatcher } from 'undici';
import packages from '../../common/packages.cjs';
import { immediatesAreFake } from '../../common/timers.js';
import type { ResponseHeaders } from '../messages/headers.js';
import type { HeldConnection } from '../messages/wire.js';
import { closeOf, dialInTime, socketsRead, type Way } from './dial.js';
import { hurry, keepBusy } from './fake-timers.js';
import { announcedIdle, DEFAULT_IDLE } from './keep-alive.js';
import { type Tolerance, tolerateOldServers } from './old-servers.js';
import { LONGEST_HEAD } from './response-head.js';
import type { Sender } from './sender.js';

type Connected = (...outcome: [null, Socket] | [Error, null]) => void;

/** Milliseconds to wait for the goodbye of a server that has not promised to keep connections open. */
const PROBATION = 20;
/** Past this many milliseconds since its last request, a goodbye may be lying unread on a connection. */
const RECENT = 50;

/** What a connection needs of its pool. */
interface Home {
  readonly origin: string;
  readonly way: Way;
  keep(connection: Connection): void;
  forget(connection: Connection): void;
}

/** One keep-alive connection, driven by an undici client. It carries one request at a time. */
export class Connection implements HeldConnection {
  readonly way: Way;
  socket: Socket | undefined;
  /** How many requests the present socket has carried. */
  requests = 0;
  authenticated = false;
  /** Whether a proxy has let a request pass on the present socket. */
  passed = false;
  #retired = false;
  #holders = 0;
  #requestAt = 0;
  #responseAt = 0;
  #idleSince = 0;
  #announced = DEFAULT_IDLE;
  /** The end of the time in which the server may take the connection for idle, once a request has ended it. */
  #idleUntil: number | undefined;
  #receiving = false;
  #sender: Sender | undefined;
  #stopConnecting: ((reason: Error) => void) | undefined;
  #tolerance: Tolerance | undefined;
  readonly #client: Client;

  constructor(private readonly pool: Home) {
    this.way = pool.way;
    this.#client = new (packages.undici().Client)(pool.origin, {
      connect: (_, connected) => this.#connect(connected),
      // The attempt's one timer covers both.
      headersTimeout: 0,
      bodyTimeout: 0,
      maxHeaderSize: LONGEST_HEAD,
      // `fresh` keeps the margin. Undici's own would hang up within a handshake on a server that announces two seconds.
      keepAliveTimeout: DEFAULT_IDLE,
      keepAliveTimeoutThreshold: 0,
    });
  }

  /** Milliseconds since its last response. */
  get idle(): number {
    return performance.now() - this.#idleSince;
  }

  /** Whether the server will still be listening when a request arrives. A timer would be late in a busy process. */
  get fresh(): boolean {
    return this.idle < Math.min(this.#announced, this.way.keepAlive.safeIdle);
  }

  /** The error by which the socket broke, if it did. */
  get broken(): Error | undefined {
    return this.socket?.errored ?? this.#tolerance?.writeFailure;
  }

  /** Keeps it from other requests until as many calls of `release`. */
  hold(): this {
    this.#holders += 1;
    return this;
  }

  release(): void {
    this.#holders -= 1;
    if (this.#holders > 0) return;
    this.#sender = undefined;
    const { socket } = this;
    // With bytes still unwritten, the server answered without reading the whole request.
    if (this.#retired || !socket || socket.destroyed || socket.writableLength > 0) void this.close();
    else this.pool.keep(this);
  }

  /** Closes it as soon as nobody holds it. */
  retire(): Promise<void> | undefined {
    this.#retired = true;
    return this.#holders === 0 ? this.close() : undefined;
  }

  /** Waits, where that is needed, to see whether the server has hung up. Undici then opens another socket. */
  settle(): Promise<void> | undefined {
    const { socket } = this;
    if (socket === undefined || socket.destroyed) return undefined;
    const now = performance.now();
    if (this.way.keepAlive.promised) return now - this.#requestAt < RECENT ? undefined : socketsRead();
    return closeOf(socket, Math.max(this.#idleSince + PROBATION - now, 0)).then(socketsRead);
  }

  dispatch(options: Dispatcher.DispatchOptions, handler: Dispatcher.DispatchHandler, sender: Sender): void {
    this.#sender = sender;
    this.#client.dispatch(options, handler);
    if (immediatesAreFake()) hurry(this.#client);
  }

  /** To be called just before undici writes a request. */
  beginRequest(now: number): void {
    this.requests += 1;
    this.#requestAt = now;
    this.#idleUntil = now;
    this.#tolerance?.beginRequest();
  }

  /** Learns from a response whether the connection is safe to use again. */
  beginResponse(headers: ResponseHeaders, now: number): void {
    const { keepAlive, forwards } = this.way;
    this.#receiving = true;
    this.#responseAt = now;
    this.#announced = announcedIdle(headers['keep-alive']);
    keepAlive.answered(now - this.#requestAt, this.requests > 1);
    if (keepAlive.promised && !forwards) return;
    const promised = /keep-alive/i.test(`${headers.connection} ${headers['proxy-connection']}`);
    keepAlive.promised = promised || this.requests > 1;
    // Tinyproxy, for one, hangs up after every response without a word.
    if (forwards && !promised) this.#retired = true;
  }

  /** To be called from within undici's handler. If reading was `paused`, the server may have been done long ago. */
  endResponse(paused: boolean): void {
    this.#receiving = false;
    this.#idleSince = paused ? this.#responseAt : performance.now();
    this.#idleUntil = undefined;
    if (this.#holders > 1 && immediatesAreFake()) keepBusy(this.#client);
  }

  /** Drops the socket, open or opening, and fails the request on it. */
  close(): Promise<void> {
    this.#retired = true;
    this.pool.forget(this);
    const { socket } = this;
    // Undici's own promise waits for `queueMicrotask`, which Jest fakes.
    const closed = new Promise<void>((resolve) =>
      socket?.destroyed === false ? socket.once('close', resolve) : resolve(),
    );
    void this.#client.destroy();
    this.#stopConnecting?.(new Error('The connection was closed'));
    return closed;
  }

  #connect(connected: Connected): void {
    const { opened, stop } = dialInTime(this.way.dial, this.#sender as Sender);
    this.#stopConnecting = stop;
    opened.then(
      (socket) => {
        this.#stopConnecting = undefined;
        this.#adopt(socket);
        connected(null, socket);
      },
      (error) => connected(error, null),
    );
  }

  #adopt(socket: Socket): void {
    this.socket = socket;
    this.requests = 0;
    this.authenticated = false;
    this.passed = false;
    this.#receiving = false;
    this.#tolerance = tolerateOldServers(socket);
    const noteGoodbye = (error?: NodeJS.ErrnoException) => {
      const onRequest = this.#idleUntil !== undefined;
      const wasIdle = !this.#receiving && this.requests > (onRequest ? 1 : 0);
      if (!wasIdle || this.socket !== socket || (error && error.code !== 'ECONNRESET')) return;
      this.way.keepAlive.hungUp((this.#idleUntil ?? performance.now()) - this.#idleSince, onRequest);
    };
    socket.on('end', noteGoodbye).on('error', noteGoodbye);
    socket.once('close', () => {
      if (this.#holders === 0 && this.socket === socket) void this.close();
    });
  }
}
