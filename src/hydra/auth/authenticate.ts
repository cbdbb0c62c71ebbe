import type { Interceptor } from '../wire.js';
import { basic } from './basic.js';
import { bearer } from './bearer.js';

/** Authenticates each request by the call's scheme, unless a redirect has led it to another origin. */
export const authenticate: Interceptor = (next) => async (request, attempt) => {
  const { auth } = attempt.call;
  if (auth === undefined || request.foreign) return next(request, attempt);
  const exchange = { request, attempt, next };
  switch (auth.type) {
    case 'basic':
      return basic(exchange, auth);
    case 'bearer':
      return bearer(exchange, auth);
    case 'digest':
      return (await import('./digest.js')).digest(exchange, auth);
    case 'ntlm':
      return (await import('./ntlm.js')).ntlm(exchange, auth);
    case 'negotiate':
      return (await import('./negotiate.js')).negotiate(exchange, auth);
    case 'auto':
      return (await import('./auto.js')).auto(exchange, auth);
  }
};
