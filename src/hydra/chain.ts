import type { Call } from './call.js';
import { network } from './network.js';
import type { Planner } from './pools.js';
import type { Send } from './wire.js';

/** The parts that one combination of options needs. A feature that is off is neither loaded nor run. */
export interface Chain {
  /** The network, inside its interceptors. */
  readonly send: Send;
  readonly planner: Planner | undefined;
  /** Stands in for the plain retry loop when replies may be cached or shared. */
  readonly share: (<Result>(call: Call<Result>) => Promise<Result | undefined>) | undefined;
}

const TRANSPORT = 1;
const VERBOSE = 2;
const COOKIES = 4;
const AUTH = 8;
const REDIRECTS = 16;
const ROUTING = 32;
const SHARING = 64;

const chains = new Map<number, Chain | Promise<Chain>>();

export function chainFor(call: Call): Chain | Promise<Chain> {
  const { options, engine } = call;
  const { http, https } = engine.proxyVariables;
  const features =
    (engine.options.transport ? TRANSPORT : 0) |
    (options.verbose ? VERBOSE : 0) |
    (options.cookies ? COOKIES : 0) |
    (call.auth ? AUTH | ROUTING : 0) |
    (options.redirects ? REDIRECTS : 0) |
    (options.tls || (options.proxy ?? http ?? https) ? ROUTING : 0) |
    (call.shareable ? SHARING : 0);
  let chain = chains.get(features);
  if (chain === undefined) {
    chain = compose(features);
    chains.set(features, chain);
  }
  return chain;
}

/** From the inside out, so that each leg of a handshake has its cookies, and each hop of a redirect its handshake. */
async function compose(features: number): Promise<Chain> {
  let send = features & TRANSPORT ? (await import('./network/transport.js')).sendThroughTransport : network;
  if (features & VERBOSE) send = (await import('./verbose.js')).logExchanges(send);
  if (features & COOKIES) send = (await import('./cookies.js')).keepCookies(send);
  if (features & AUTH) send = (await import('./auth/authenticate.js')).authenticate(send);
  if (features & REDIRECTS) send = (await import('./redirects.js')).followRedirects(send);
  const planner = features & ROUTING ? (await import('./planner.js')).plan : undefined;
  const share = features & SHARING ? (await import('./share.js')).share : undefined;
  const chain = { send, planner, share };
  chains.set(features, chain);
  return chain;
}
