// The one place where the hydra stands between undici and a socket. Undici has no setting for any of these habits.
import type { Socket } from 'node:net';
import { mendHead } from './response-head.js';

type Written = (error?: Error | null) => void;

export interface Tolerance {
  /** To be called just before each request is written. */
  beginRequest(): void;
  /** Set when the server hung up on a request that was still being written. */
  writeFailure: Error | undefined;
}

/** A proxy's socket is adjusted for each CONNECT, and again for the requests in its tunnel. */
const adjusted = new WeakMap<Socket, Tolerance>();

/**
 * Adjusts one of our own sockets. Some servers match header names by case, and undici writes four in lower case.
 * Some write heads that undici refuses. Some answer an upload early and hang up, and Node would drop that answer.
 */
export function tolerateOldServers(socket: Socket): Tolerance {
  const known = adjusted.get(socket);
  if (known) return known;
  const write = socket.write.bind(socket) as (data: unknown, encoding: unknown, callback: unknown) => boolean;
  const read = socket.read.bind(socket) as (size?: number) => Buffer | null;
  const writeOne = socket._write.bind(socket);
  const writeMany = socket._writev?.bind(socket);
  let beforeRequestHead = false;
  let beforeResponseHead = false;
  let lastHead = '';
  let lastCapitalized = '';
  let held: Buffer | undefined;
  const tolerance: Tolerance = {
    writeFailure: undefined,
    beginRequest() {
      beforeRequestHead = true;
      beforeResponseHead = true;
    },
  };

  socket.write = (data: unknown, encoding?: unknown, callback?: unknown) => {
    if (!beforeRequestHead || typeof data !== 'string') return write(data, encoding, callback);
    beforeRequestHead = false;
    if (data !== lastHead) [lastHead, lastCapitalized] = [data, capitalize(data)];
    return write(lastCapitalized, encoding, callback);
  };

  socket.read = (size?: number) => {
    if (!beforeResponseHead || size === 0) return read(size);
    for (let chunk = read(); chunk !== null; chunk = read()) {
      const { bytes, ready } = mendHead(held ? Buffer.concat([held, chunk]) : chunk);
      held = ready ? undefined : bytes;
      if (!ready) continue;
      beforeResponseHead = false;
      return bytes;
    }
    return null;
  };

  // Such a write is left unfinished. Reading then finds the answer, if there is one, and the end of the connection.
  const keepReading =
    (done: Written): Written =>
    (error) => {
      const { code } = (error ?? {}) as NodeJS.ErrnoException;
      if (error && (code === 'EPIPE' || code === 'ECONNRESET')) tolerance.writeFailure = error;
      else done(error);
    };
  socket._write = (chunk, encoding, done) => writeOne(chunk, encoding, keepReading(done));
  if (writeMany) socket._writev = (chunks, done) => writeMany(chunks, keepReading(done));

  adjusted.set(socket, tolerance);
  return tolerance;
}

function capitalize(head: string): string {
  return head
    .replace('\r\nhost: ', '\r\nHost: ')
    .replace('\r\nconnection: ', '\r\nConnection: ')
    .replace('\r\ncontent-length: ', '\r\nContent-Length: ')
    .replace('\r\ntransfer-encoding: ', '\r\nTransfer-Encoding: ');
}
