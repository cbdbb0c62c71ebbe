import { Memory } from '../../messages/memory.js';
import type { HeldConnection, Send, WireRequest } from '../../messages/wire.js';
import { auto } from './auto.js';
import { basic } from './basic.js';
import { bearer } from './bearer.js';
import { digest } from './digest.js';
import type { Claimant, Handshake, Learned } from './handshake.js';
import { negotiate } from './negotiate.js';
import { ntlm } from './ntlm.js';

interface Connections<Attempt> {
  hold(request: WireRequest, attempt: Attempt, owner: string): HeldConnection | undefined;
}

/** Authenticates each request by the call's scheme, unless a redirect has led it to another origin. */
export function authenticate<Attempt extends Claimant>(
  next: Send<Attempt>,
  connections: Connections<Attempt>,
): Send<Attempt> {
  const learned: Learned = { sessions: new Memory(), choices: new Memory(), ntlmNames: new Memory() };
  return (request, attempt) => {
    const { auth } = attempt.call;
    if (auth === undefined || request.foreign) return next(request, attempt);
    const handshake: Handshake = {
      request,
      attempt,
      learned,
      send: (leg) => next(leg, attempt),
      hold: (owner) => connections.hold(request, attempt, owner),
    };
    switch (auth.type) {
      case 'basic':
        return basic(handshake, auth);
      case 'bearer':
        return bearer(handshake, auth);
      case 'digest':
        return digest(handshake, auth);
      case 'ntlm':
        return ntlm(handshake, auth);
      case 'negotiate':
        return negotiate(handshake, auth);
      case 'auto':
        return auto(handshake, auth);
    }
  };
}
