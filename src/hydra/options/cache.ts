/** Where cached replies are kept. A Keyv instance fits, and so does a `Map`. */
export interface CacheStore {
  /** Gives what `set` stored, or `undefined`. It may return a promise. */
  get(key: string): unknown;
  /** Stores a value for `ttl` milliseconds. It may return a promise. */
  set(key: string, value: string, ttl: number): unknown;
}

/** Cache settings. They are merged field by field with those set further out. */
export interface CacheOptions {
  /** Milliseconds for which a reply is kept, and the oldest reply that a call accepts. Default: 60,000. */
  readonly ttl?: number | undefined;
  /** Default: the hydra's own memory, bounded at 10,000 replies and 64 MiB. */
  readonly store?: CacheStore | undefined;
  /** Milliseconds after which a silent store counts as down. Default: 1,000. */
  readonly storeTimeout?: number | undefined;
  /** Keys the hash behind the cache keys, so that a reader of the store cannot test guesses. Default: none. */
  readonly secret?: string | undefined;
}
