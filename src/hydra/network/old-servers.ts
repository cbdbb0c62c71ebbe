import type { Socket } from 'node:net';

const STATUS_END = 'HTTP/1.1 100'.length;
const LONGEST_INTERIM = 16 * 1024;
const DIGIT_ONE = 0x31;

/**
 * Adjusts one of our own sockets for two habits of old servers that undici does not allow for. Some match header
 * names by case, and undici writes three of them in lower case. Some send `100 Continue` unasked, and undici hangs up.
 * Returns the function to call just before each request is written.
 */
export function tolerateOldServers(socket: Socket): () => void {
  const write = socket.write.bind(socket) as (data: unknown, encoding: unknown, callback: unknown) => boolean;
  const read = socket.read.bind(socket) as (size?: number) => Buffer | null;
  let beforeRequestHead = false;
  let beforeResponseHead = false;
  let held: Buffer | undefined;

  socket.write = (data: unknown, encoding?: unknown, callback?: unknown) => {
    if (!beforeRequestHead || typeof data !== 'string') return write(data, encoding, callback);
    beforeRequestHead = false;
    return write(capitalize(data), encoding, callback);
  };

  socket.read = (size?: number) => {
    if (!beforeResponseHead || size === 0) return read(size);
    for (let chunk = read(); chunk !== null; chunk = read()) {
      const rest = skipInterim(held ? Buffer.concat([held, chunk]) : chunk);
      held = mayBeInterim(rest) && rest.length < LONGEST_INTERIM ? rest : undefined;
      if (held) continue;
      beforeResponseHead = false;
      return rest;
    }
    return null;
  };

  return () => {
    beforeRequestHead = true;
    beforeResponseHead = true;
  };
}

function capitalize(head: string): string {
  return head
    .replace('\r\nhost: ', '\r\nHost: ')
    .replace('\r\nconnection: ', '\r\nConnection: ')
    .replace('\r\ncontent-length: ', '\r\nContent-Length: ')
    .replace('\r\ntransfer-encoding: ', '\r\nTransfer-Encoding: ');
}

function mayBeInterim(bytes: Buffer): boolean {
  if (bytes.length < STATUS_END) return true;
  return bytes[STATUS_END - 3] === DIGIT_ONE && /^HTTP\/1\.\d 1(?!01)/.test(bytes.toString('latin1', 0, STATUS_END));
}

function skipInterim(bytes: Buffer): Buffer {
  let rest = bytes;
  while (mayBeInterim(rest)) {
    const end = rest.indexOf('\r\n\r\n');
    if (end < 0) break;
    rest = rest.subarray(end + 4);
  }
  return rest;
}
