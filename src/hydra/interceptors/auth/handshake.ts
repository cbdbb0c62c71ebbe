import type { Cancellable } from '../../../common/cancellable.js';
import { ValidationError } from '../../../common/errors.js';
import type { Scheme } from '../../messages/credentials/challenges.js';
import type { DigestSession } from '../../messages/credentials/digest.js';
import type { Subject } from '../../messages/failures.js';
import type { Memory } from '../../messages/memory.js';
import { type Identity, isRepeatable } from '../../messages/message.js';
import { type HeldConnection, type WireRequest, type WireResponse, withHeader } from '../../messages/wire.js';
import type { Auth } from '../../options/auth.js';

/** What authentication needs of an attempt. */
export interface Claimant extends Pick<Cancellable, 'race'> {
  readonly call: Subject & { readonly auth: Auth | undefined; readonly identity: Identity | undefined };
  /** Waits for work that may itself need the hydra. */
  lend<T>(work: PromiseLike<T>): Promise<T>;
}

export type Choice = Scheme | 'ntlm under negotiate';

/** What one hydra's handshakes have taught it about servers. */
export interface Learned {
  readonly sessions: Memory<DigestSession>;
  /** The schemes that `auto` chose. */
  readonly choices: Memory<Choice>;
  /** The names under which servers take NTLM. */
  readonly ntlmNames: Memory<Scheme>;
}

/** A request on its way through authentication. */
export interface Handshake {
  readonly request: WireRequest;
  readonly attempt: Claimant;
  readonly learned: Learned;
  send(request: WireRequest): Promise<WireResponse>;
  /** Takes a connection from a pool that only `owner` uses, unless a dispatcher makes the connections. */
  hold(owner: string): HeldConnection | undefined;
}

/** Sends the request, with these credentials if any. */
export function sendWith({ request, send }: Handshake, authorization?: string): Promise<WireResponse> {
  return send(authorization === undefined ? request : withHeader(request, 'authorization', authorization));
}

/** Runs a handshake on one connection. The server may treat everything later on it as coming from the same user. */
export async function onOwnConnection<T>(
  handshake: Handshake,
  owner: unknown[],
  run: (pinned: Handshake) => Promise<T>,
) {
  const connection = handshake.hold(JSON.stringify(owner));
  try {
    return await run({ ...handshake, request: { ...handshake.request, connection } });
  } finally {
    connection?.release();
  }
}

export function requireRepeatable({ request }: Handshake, scheme: string): void {
  if (isRepeatable(request.body)) return;
  const message = `is a stream, and ${scheme} authentication may have to send it twice; give a function that opens it`;
  throw new ValidationError(message, { path: 'body' });
}
