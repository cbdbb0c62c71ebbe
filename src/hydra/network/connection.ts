import type { Socket } from 'node:net';
import type { Client, Dispatcher } from 'undici';
import packages from '../../common/packages.cjs';
import { immediatesAreFake, startPause, startTimer } from '../../common/timers.js';
import { connectTimeoutError } from '../messages/failures.js';
import type { ResponseHeaders } from '../messages/headers.js';
import type { HeldConnection } from '../messages/wire.js';
import { DEFAULT_CONNECT_TIMEOUT } from '../options/options.js';
import type { Way } from './dial.js';
import { hurry, keepBusy } from './fake-timers.js';
import { tolerateOldServers } from './old-servers.js';
import type { Sender } from './sender.js';

type Connected = (...outcome: [null, Socket] | [Error, null]) => void;

const PROBATION = 20;

/** What a connection needs of its pool. */
interface Home extends Way {
  readonly origin: string;
  keepsAlive: boolean;
  keep(connection: Connection): void;
  forget(connection: Connection): void;
}

/** One keep-alive connection, driven by an undici client. It carries one request at a time. */
export class Connection implements HeldConnection {
  socket: Socket | undefined;
  /** How many requests the present socket has carried. */
  requests = 0;
  authenticated = false;
  /** Closes it as soon as it is released. */
  retired = false;
  #holders = 0;
  #releasedAt = 0;
  #sender: Sender | undefined;
  #stopConnecting: ((reason: Error) => void) | undefined;
  #beforeRequest: (() => void) | undefined;
  readonly #client: Client;

  constructor(readonly pool: Home) {
    this.#client = new (packages.undici().Client)(pool.origin, {
      connect: (_, connected) => this.#connect(connected),
      // The attempt's one timer covers both.
      headersTimeout: 0,
      bodyTimeout: 0,
      // Single sign-on cookies and Kerberos tokens outgrow Node's 16 KiB.
      maxHeaderSize: 64 * 1024,
    });
  }

  /** Keeps it from other requests until as many calls of `release`. */
  hold(): this {
    this.#holders += 1;
    return this;
  }

  release(): void {
    this.#holders -= 1;
    if (!this.pool.keepsAlive) this.#releasedAt = performance.now();
    if (this.#holders > 0) return;
    this.#sender = undefined;
    if (this.retired || !this.socket || this.socket.destroyed) void this.close();
    else this.pool.keep(this);
  }

  dispatch(options: Dispatcher.DispatchOptions, handler: Dispatcher.DispatchHandler, sender: Sender): void {
    this.#sender = sender;
    this.#client.dispatch(options, handler);
    if (immediatesAreFake()) hurry(this.#client);
  }

  /** To be called when a response has ended, from within undici's handler. */
  endResponse(): void {
    if (this.#holders > 1 && immediatesAreFake()) keepBusy(this.#client);
  }

  /** To be called just before undici writes a request. */
  beginRequest(): void {
    this.requests += 1;
    this.#beforeRequest?.();
  }

  /** Learns from a response whether the connection is safe to use again. */
  noteResponse(headers: ResponseHeaders): void {
    const { pool } = this;
    if (pool.keepsAlive && !pool.forward) return;
    const promised = /keep-alive/i.test(`${headers.connection} ${headers['proxy-connection']}`);
    pool.keepsAlive = promised || this.requests > 1;
    // Tinyproxy, for one, hangs up after every response without a word.
    if (pool.forward && !promised) this.retired = true;
  }

  /**
   * Some servers hang up just after each response without saying so, and a POST written in that instant could be
   * neither answered nor repeated. Until a server has shown otherwise, reuse waits a moment for such a goodbye.
   */
  probation(): Promise<void> | undefined {
    const { socket } = this;
    if (this.pool.keepsAlive || socket === undefined || socket.destroyed) return undefined;
    const remaining = this.#releasedAt + PROBATION - performance.now();
    if (remaining <= 0) return undefined;
    return new Promise((resolve) => {
      const finish = () => {
        stop();
        socket.off('close', finish);
        resolve();
      };
      const stop = startPause(finish, remaining);
      socket.on('close', finish);
    });
  }

  /** Drops the socket, open or opening, and fails the request on it. */
  close(): Promise<void> {
    this.retired = true;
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
    const sender = this.#sender as Sender;
    const limit = sender.options.connectTimeout ?? DEFAULT_CONNECT_TIMEOUT;
    const started = performance.now();
    const sockets: Socket[] = [];
    let settled = false;
    const settle = () => {
      settled = true;
      clearTimeout(timer);
      this.#stopConnecting = undefined;
      sender.connectTime += performance.now() - started;
    };
    const fail = (error: Error) => {
      if (settled) return;
      settle();
      for (const socket of sockets) socket.destroy();
      connected(error, null);
    };
    const track = (socket: Socket) => void (settled ? socket.destroy() : sockets.push(socket));
    const timer = startTimer(() => fail(connectTimeoutError(sender.call, limit)), limit);
    this.#stopConnecting = fail;
    this.pool.dial(track).then((socket) => {
      if (settled) return;
      settle();
      this.#adopt(socket);
      connected(null, socket);
    }, fail);
  }

  #adopt(socket: Socket): void {
    this.socket = socket;
    this.requests = 0;
    this.authenticated = false;
    this.#beforeRequest = tolerateOldServers(socket);
    socket.once('close', () => {
      if (this.#holders === 0 && this.socket === socket) void this.close();
    });
  }
}
