// Undici waits on `setImmediate` before it reuses an idle connection, and on `queueMicrotask` before it sends a stream.
// Under a test's fake timers neither comes. There a call takes a new connection, and these two cure what is left.
import type { Client } from 'undici';

/** Has the client look at its queue now. */
export function hurry(client: Client): void {
  client.pipelining = 1;
}

/**
 * Keeps a connection that a handshake needs again from counting as idle, with a request that waits in the client's
 * queue and withdraws when its turn comes.
 */
export function keepBusy(client: Client): void {
  client.dispatch(
    { method: 'HEAD', path: '/' },
    {
      onRequestStart() {
        throw new Error('Withdrawn');
      },
      onResponseError() {},
    },
  );
}
