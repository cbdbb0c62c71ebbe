import type { Call } from './call.js';
import { network } from './network.js';
import { loadUndici } from './undici.js';
import type { Send } from './wire.js';

const TRANSPORT = 1;

const chains = new Map<number, Send | Promise<Send>>();

/** The interceptors that a call's options need, around the network. Each is loaded on first use. */
export function chainFor(call: Call): Send | Promise<Send> {
  const features = call.engine.options.transport ? TRANSPORT : 0;
  let chain = chains.get(features);
  if (chain === undefined) {
    chain = compose(features);
    chains.set(features, chain);
  }
  return chain;
}

async function compose(features: number): Promise<Send> {
  await loadUndici();
  const send = features & TRANSPORT ? (await import('./transport.js')).sendThroughTransport : network;
  chains.set(features, send);
  return send;
}
