import type { Awaitable } from '../../../common/awaitable.js';
import { TimeoutError } from '../../../common/errors.js';
import { abortError } from '../../messages/failures.js';
import { buildHeaders } from '../../messages/headers.js';
import { numberOf } from '../../messages/numbers.js';
import { HydraResponse } from '../../messages/response.js';
import type { CacheStore } from '../../options/cache.js';
import type { RequestOptions } from '../../options/options.js';
import { Call } from '../../scheduling/call.js';
import type { RunCall } from '../../scheduling/runner.js';
import { identityOf, keyOf } from './key.js';
import { Cache, type CachedReply, memoryStore } from './store.js';

/** A request that identical calls wait for together. It belongs to none of them, so that any may leave. */
interface Flight {
  readonly call: Call;
  readonly result: Promise<unknown>;
  waiting: number;
}

/** These must always arrive. */
const WRITING_METHODS = new Set(['PUT', 'DELETE', 'PATCH']);

/** Answers a call from the cache, from an identical call in flight, or else from the server. */
export function shareReplies(next: RunCall): RunCall {
  const sharing = new Sharing(next);
  return (call) => (isShareable(call) ? sharing.run(call) : next(call));
}

function isShareable(call: Call): boolean {
  const { cache, memoize } = call.options;
  if (!(cache || memoize) || call.wantsStream) return false;
  return call.idempotent && !WRITING_METHODS.has(call.method);
}

class Sharing {
  readonly #flights = new Map<string, Flight>();
  #memory: Promise<CacheStore> | undefined;

  constructor(private readonly next: RunCall) {}

  async run<Result>(call: Call<Result>): Promise<Result | undefined> {
    await call.prepare();
    call.identity = await identityOf(call);
    const key = currentKey(call);
    if (key === undefined) return this.next(call);
    const cache = await this.#cacheFor(call.options);
    const stored = cache && (await askStore(call, cache.get(key)));
    if (stored) {
      try {
        return await readStored(call, stored);
      } catch (error) {
        if (error instanceof TimeoutError) throw error;
        // What was a good reply when it was stored may not be now, for instance once its signature has expired.
        call.request = undefined;
        call.response = undefined;
      }
    }
    if (call.reason) throw call.reason;
    return call.options.memoize === false ? this.#fetchAndStore(call, cache) : this.#join(call, key, cache);
  }

  async #cacheFor(options: RequestOptions): Promise<Cache | undefined> {
    const settings = options.cache === true ? {} : options.cache;
    if (!settings || settings.ttl === 0) return undefined;
    if (settings.store) return new Cache(settings.store, settings, options);
    this.#memory ??= memoryStore();
    return new Cache(await this.#memory, settings, options);
  }

  async #fetchAndStore<Result>(call: Call<Result>, cache: Cache | undefined) {
    const result = await this.next(call);
    const { response, options, target } = call;
    // A reply that starts a session is no use to another jar without its cookie.
    const startsSession = options.cookies && response?.headers['set-cookie'];
    if (cache && response?.ok && !startsSession && call.job.keeps?.(result as Result) !== false) {
      const key = currentKey(call);
      if (key !== undefined) await askStore(call, cache.set(key, response, target.url));
    }
    return result;
  }

  async #join<Result>(call: Call<Result>, key: string, cache: Cache | undefined): Promise<Result | undefined> {
    const { job, options } = call;
    const flights = this.#flights;
    // Two jars never share a request, since only one of them would get its cookies.
    const name = [key, options.timeout, options.maxResponseBytes, cache?.ttl, numberOf(options.cookies)].join();
    let flight = flights.get(name);
    const leads = flight === undefined;
    if (flight === undefined) {
      const shared = new Call(job, options);
      shared.prepared = true;
      shared.identity = call.identity;
      flight = { call: shared, result: this.#fetchAndStore(shared, cache), waiting: 0 };
      flights.set(name, flight);
    }

    const { call: shared } = flight;
    flight.waiting += 1;
    try {
      const result = await call.race(flight.result);
      if (leads) return result as Result;
    } catch (error) {
      if (leads || call.reason || shared.response === undefined) throw error;
    } finally {
      flight.waiting -= 1;
      if ((flight.waiting === 0 || !call.reason) && flights.get(name) === flight) flights.delete(name);
      if (flight.waiting === 0 && call.reason) shared.cancel(abortError(shared));
      call.request = shared.request;
      // A caller that leaves early cannot know what becomes of the request.
      call.sent = shared.sent || call.reason !== undefined;
      call.queued = Math.min(shared.queued, performance.now() - call.startedAt);
      if (leads) call.attempts = shared.attempts;
      if (leads && !call.reason) call.response = shared.response;
    }
    // The request went out as somebody else, so its reply is not this caller's.
    const sentKey = currentKey(shared);
    if (sentKey !== key) {
      call.request = undefined;
      // Where nobody can say as whom, the next would be no better, and the callers would go one at a time.
      return sentKey === undefined ? this.next(call) : this.run(call);
    }
    // Each caller reads a copy of its own, so that it gets its own result or error.
    const response = shared.response as HydraResponse;
    const copy = { ...response, headers: { ...response.headers }, body: Buffer.from(response.body) };
    return call.read(new HydraResponse(copy, options.redact));
  }
}

/** Before an attempt, the key of what the call would send. After one, of what it did send. */
function currentKey(call: Call): string | undefined {
  return call.identity?.message === undefined ? undefined : keyOf(call, call.identity);
}

/** A store that outlasts the call's patience has given no answer. */
function askStore<Answer>(call: Call, answer: Promise<Answer>): Promise<Answer | undefined> {
  return Promise.resolve(call.within(answer, 'the cache store did not answer in')).catch(() => undefined);
}

function readStored<Result>(call: Call<Result>, stored: CachedReply): Awaitable<Result> {
  const { job, target, options } = call;
  const timings = { queued: 0, connect: 0, firstByte: 0, total: performance.now() - call.startedAt };
  const parts = { ...stored, url: stored.url ?? target.url, timings, attempts: 0, cached: true };
  const { headers } = buildHeaders(options, {});
  call.request = { method: job.method, url: target.url, headers, operation: job.operation };
  return call.read(new HydraResponse(parts, options.redact));
}
