import type * as undici from 'undici';

type Undici = Pick<typeof undici, 'Client' | 'buildConnector'>;

const NODE_20_TIERING_BUDGET = 1_800_000;

let loaded: Undici | undefined;
let setV8Flag: ((flag: string) => void) | undefined;
let loading: Promise<void> | undefined;

/** Loads undici on first use. Returns nothing once it is there. */
export function loadUndici(): Promise<void> | undefined {
  if (loaded) return undefined;
  loading ??= Promise.all([load(), optimizesTooEarly() ? import('node:v8') : undefined]).then(([parts, v8]) => {
    loaded = parts;
    setV8Flag = v8?.setFlagsFromString;
  });
  return loading;
}

/** Only after `loadUndici`. */
export function loadedUndici(): Undici {
  return loaded as Undici;
}

/**
 * Gives undici an open socket. With the first one, undici compiles its HTTP parser from WebAssembly. Node 20 would
 * start to optimize that during the first request, and then keep a finished process from exiting until it was done,
 * which can double a short script's time. So for that one synchronous step the threshold is raised, to several hundred
 * requests. No other code is compiled under it.
 */
export function handOver(giveSocket: () => void): void {
  const setFlag = setV8Flag;
  setV8Flag = undefined;
  setFlag?.('--wasm-tiering-budget=2000000000');
  try {
    giveSocket();
  } finally {
    setFlag?.(`--wasm-tiering-budget=${NODE_20_TIERING_BUDGET}`);
  }
}

/** Whoever passes WebAssembly flags of their own keeps them. */
function optimizesTooEarly(): boolean {
  return process.versions.v8.startsWith('11.3.') && !process.execArgv.some((flag) => /wasm|liftoff/.test(flag));
}

// Undici's index also loads fetch, WebSocket, caches and mocks, which takes three times as long as the client alone.
async function load(): Promise<Undici> {
  try {
    const [client, connector] = await Promise.all([
      // @ts-expect-error The file has no declarations of its own.
      import('undici/lib/dispatcher/client.js'),
      // @ts-expect-error The file has no declarations of its own.
      import('undici/lib/core/connect.js'),
    ]);
    const parts = { Client: client.default, buildConnector: connector.default };
    if (typeof parts.Client === 'function' && typeof parts.buildConnector === 'function') return parts;
  } catch {
    // A later release moved the files.
  }
  return import('undici');
}
