import type * as undici from 'undici';

type Undici = Pick<typeof undici, 'Client' | 'buildConnector'>;

let loaded: Undici | undefined;
let loading: Promise<void> | undefined;

/** Loads undici on first use. Returns nothing once it is there. */
export function loadUndici(): Promise<void> | undefined {
  if (loaded) return undefined;
  loading ??= load().then((parts) => {
    loaded = parts;
  });
  return loading;
}

/** Only after `loadUndici`. */
export function loadedUndici(): Undici {
  return loaded as Undici;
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
