import { isThenable } from '../../../common/awaitable.js';
import { type Logger, messageOf, notify, warn } from '../../../common/logging.js';
import { redactUrl } from '../../../common/secrets.js';
import { startTimer, type Timer } from '../../../common/timers.js';
import { isFields } from '../../messages/fields.js';
import type { ResponseHeaders } from '../../messages/headers.js';
import type { HydraResponse } from '../../messages/response.js';
import type { CacheOptions, CacheStore } from '../../options/cache.js';
import { DEFAULT_MAX_RESPONSE_BYTES, type RequestOptions } from '../../options/options.js';

/** A reply as the cache gives it back. */
export interface CachedReply {
  /** Present when a redirect led elsewhere. */
  readonly url: string | undefined;
  readonly status: number;
  readonly headers: ResponseHeaders;
  readonly body: Buffer;
}

/** What is stored, as JSON. Times are milliseconds since 1970, and the body is in base64. */
interface Entry extends Omit<CachedReply, 'body'> {
  readonly version: 1;
  readonly storedAt: number;
  readonly expiresAt: number;
  readonly body: string;
}

/** Memcached reads anything longer as a date. */
const LONGEST_TTL = 30 * 24 * 60 * 60 * 1000;
const NOT_STORED = /^(set-cookie2?|(proxy-)?authentication-info|(www|proxy)-authenticate)$/;
/** How long a store that timed out is left alone, and the least time between two warnings about one. */
const REST = 5000;

const healthByStore = new WeakMap<CacheStore, StoreHealth>();

/** A hydra's own store. */
export async function memoryStore(): Promise<CacheStore> {
  const { LRUCache } = await import('lru-cache');
  const bounds = { max: 10_000, maxSize: 64 * 1024 * 1024, sizeCalculation: (value: string) => value.length };
  const entries = new LRUCache<string, string>(bounds);
  return { get: (key) => entries.get(key), set: (key, value) => entries.set(key, value) };
}

/** A store, as one call sees it. Whatever goes wrong with the store is a miss. */
export class Cache {
  readonly ttl: number;
  readonly #timeout: number;
  readonly #health: StoreHealth;

  constructor(
    private readonly store: CacheStore,
    { ttl = 60_000, storeTimeout = 1000 }: CacheOptions,
    private readonly options: Pick<RequestOptions, 'logger' | 'redact' | 'maxResponseBytes'>,
  ) {
    this.ttl = Math.min(Math.ceil(ttl), LONGEST_TTL);
    this.#timeout = storeTimeout;
    this.#health = healthByStore.get(store) ?? new StoreHealth(store, options.logger);
    this.#health.logger = options.logger;
    healthByStore.set(store, this.#health);
  }

  async get(key: string): Promise<CachedReply | undefined> {
    const entry = parseEntry(await this.#ask(() => this.store.get(key)));
    const now = Date.now();
    // Stores expire by the second, or not at all.
    if (entry === undefined || now >= Math.min(entry.expiresAt, entry.storedAt + this.ttl)) return undefined;
    const body = Buffer.from(entry.body, 'base64');
    if (body.length > (this.options.maxResponseBytes ?? DEFAULT_MAX_RESPONSE_BYTES)) return undefined;
    return { url: entry.url, status: entry.status, headers: entry.headers, body };
  }

  async set(key: string, { url, status, headers, body }: HydraResponse, requestedUrl: string): Promise<void> {
    const storedAt = Date.now();
    const accepted = await this.#ask(() => {
      const entry: Entry = {
        version: 1,
        storedAt,
        expiresAt: storedAt + this.ttl,
        url: url === requestedUrl ? undefined : redactUrl(url, this.options.redact),
        status,
        headers: Object.fromEntries(Object.entries(headers).filter(([name]) => !NOT_STORED.test(name))),
        body: body.toString('base64'),
      };
      return this.store.set(key, JSON.stringify(entry), this.ttl);
    });
    if (accepted === false) this.#health.report('it did not accept an entry');
  }

  async #ask(question: () => unknown): Promise<unknown> {
    const health = this.#health;
    if (performance.now() < health.restsUntil) return undefined;
    let timer: Timer;
    try {
      const answer = question();
      if (!isThenable(answer)) return answer;
      return await new Promise((resolve, reject) => {
        Promise.resolve(answer).then(resolve, reject);
        timer = startTimer(() => {
          health.restsUntil = performance.now() + REST;
          reject(new Error(`no answer in ${this.#timeout} ms`));
        }, this.#timeout);
      });
    } catch (error) {
      health.report(error);
      return undefined;
    } finally {
      clearTimeout(timer);
    }
  }
}

class StoreHealth {
  logger: Logger | undefined;
  restsUntil = 0;
  #quietUntil = 0;

  constructor(
    store: CacheStore & { on?(event: 'error', listener: (error: unknown) => void): unknown },
    logger: Logger | undefined,
  ) {
    // Keyv does not throw. It emits the error and carries on.
    notify('store.on', () => store.on?.('error', (error) => this.report(error)), undefined, logger);
  }

  report(error: unknown): void {
    if (performance.now() < this.#quietUntil) return;
    this.#quietUntil = performance.now() + REST;
    const problem = messageOf(error).replace(/\/\/[^/\s]*@/g, '//');
    warn(this.logger, `The cache store failed, so calls go to the server: ${problem}`);
  }
}

function parseEntry(stored: unknown): Entry | undefined {
  try {
    const entry: Entry = JSON.parse(String(stored ?? 'null'));
    const sound = [entry?.storedAt, entry?.expiresAt, entry?.status].every(Number.isFinite);
    return sound && entry.version === 1 && isFields(entry.headers) && typeof entry.body === 'string'
      ? entry
      : undefined;
  } catch {
    return undefined;
  }
}
