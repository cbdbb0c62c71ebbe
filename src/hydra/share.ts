import type { SentRequest } from '../common/errors.js';
import { type Cache, type CachedReply, cacheFor } from './cache.js';
import { Call } from './call.js';
import type { Engine } from './engine.js';
import { abortError } from './failures.js';
import { keyOf } from './identity.js';
import { buildHeaders } from './messages/headers.js';
import { HydraResponse } from './messages/response.js';
import { attemptWithRetries } from './retry.js';

/** A request that identical calls wait for together. It belongs to none of them, so that any may leave. */
interface Flight {
  readonly call: Call;
  readonly result: Promise<unknown>;
  waiting: number;
}

const flightsByEngine = new WeakMap<Engine, Map<string, Flight>>();
const jarNumbers = new WeakMap<object, number>();
let lastJarNumber = 0;

/** Answers a call from the cache, from an identical call in flight, or else from the server. */
export async function share<Result>(call: Call<Result>): Promise<Result | undefined> {
  await call.race(call.job.prepare?.());
  const key = await keyOf(call);
  if (key === undefined) return attemptWithRetries(call, true);
  const cache = await cacheFor(call);
  const stored = cache && (await call.race(cache.get(key)));
  if (stored) {
    try {
      return await readStored(call, stored);
    } catch {
      // What was a good reply when it was stored may not be now, for instance once its signature has expired.
      call.request = undefined;
      call.response = undefined;
    }
  }
  if (call.reason) throw call.reason;
  return call.options.memoize === false ? fetchAndStore(call, key, cache) : joinFlight(call, key, cache);
}

function readStored<Result>(call: Call<Result>, stored: CachedReply): Promise<Result> {
  const { job, target, options } = call;
  const timings = { queued: 0, connect: 0, firstByte: 0, total: performance.now() - call.startedAt };
  const parts = { ...stored, url: stored.url ?? target.url, timings, attempts: 0, cached: true };
  const { headers } = buildHeaders(options, {});
  call.request = { method: job.method, url: target.url, headers, operation: job.operation };
  call.response = new HydraResponse(parts, options.redact);
  return call.race(job.read(call.response, call.request));
}

async function fetchAndStore<Result>(call: Call<Result>, key: string, cache: Cache | undefined) {
  const result = await attemptWithRetries(call, true);
  const { response, options, target } = call;
  // A reply that starts a session is no use to another jar without its cookie.
  if (cache && response?.ok && !(options.cookies && response.headers['set-cookie'])) {
    await cache.set(key, response, target.url);
  }
  return result;
}

async function joinFlight<Result>(call: Call<Result>, key: string, cache: Cache | undefined) {
  const { engine, job, options } = call;
  const flights = flightsByEngine.get(engine) ?? new Map<string, Flight>();
  flightsByEngine.set(engine, flights);
  const name = [key, options.timeout, options.maxResponseBytes, cache?.ttl, jarNumber(options.cookies)].join();
  let flight = flights.get(name);
  const leads = flight === undefined;
  if (flight === undefined) {
    const shared = new Call(engine, job, options);
    shared.chain = call.chain;
    flight = { call: shared, result: fetchAndStore(shared, key, cache), waiting: 0 };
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
    call.queued = Math.min(shared.queued, performance.now() - call.startedAt);
    if (leads) call.attempts = shared.attempts;
    if (leads && !call.reason) call.response = shared.response;
  }
  // Each caller reads a copy of its own, so that it gets its own result or error.
  const response = shared.response as HydraResponse;
  const copy = { ...response, headers: { ...response.headers }, body: Buffer.from(response.body) };
  call.response = new HydraResponse(copy, options.redact);
  return call.race(job.read(call.response, call.request as SentRequest));
}

/** Two jars never share a request, since only one of them would get its cookies. */
function jarNumber(jar: object | false | undefined): number | undefined {
  if (!jar) return undefined;
  if (!jarNumbers.has(jar)) jarNumbers.set(jar, ++lastJarNumber);
  return jarNumbers.get(jar);
}
