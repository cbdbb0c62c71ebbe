import { createRequire } from 'node:module';
import type * as undici from 'undici';

type Undici = Pick<typeof undici, 'Client' | 'buildConnector'>;

const NODE_20_TIERING_BUDGET = 1_800_000;

const require = createRequire(import.meta.url);
let loaded: Undici | undefined;
let hasCompiledParser = false;

/** undici, loaded on first use. */
export function loadedUndici(): Undici {
  loaded ??= load();
  return loaded;
}

/**
 * Gives undici an open socket. With the first one, undici compiles its HTTP parser from WebAssembly. Node 20 would
 * start to optimize that during the first request, and then keep a finished process from exiting until it was done,
 * which can double a short script's time. So for that one synchronous step the threshold is raised, to several hundred
 * requests. No other code is compiled under it.
 */
export function handOver(giveSocket: () => void): void {
  const v8: typeof import('node:v8') | undefined =
    !hasCompiledParser && optimizesTooEarly() ? require('node:v8') : undefined;
  hasCompiledParser = true;
  v8?.setFlagsFromString('--wasm-tiering-budget=2000000000');
  try {
    giveSocket();
  } finally {
    v8?.setFlagsFromString(`--wasm-tiering-budget=${NODE_20_TIERING_BUDGET}`);
  }
}

/** Whoever passes WebAssembly flags of their own keeps them. */
function optimizesTooEarly(): boolean {
  return process.versions.v8.startsWith('11.3.') && !process.execArgv.some((flag) => /wasm|liftoff/.test(flag));
}

// Undici's index also loads fetch, WebSocket, caches and mocks, which takes three times as long as the client alone.
function load(): Undici {
  try {
    const Client: unknown = require('undici/lib/dispatcher/client.js');
    const buildConnector: unknown = require('undici/lib/core/connect.js');
    if (typeof Client === 'function' && typeof buildConnector === 'function')
      return { Client, buildConnector } as Undici;
  } catch {
    // A later release moved the files.
  }
  return require('undici');
}
