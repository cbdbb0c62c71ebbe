import { createHook } from 'node:async_hooks';
import { createHash } from 'node:crypto';
import { subscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setImmediate as tick } from 'node:timers/promises';
import { HttpError, ServiceError } from '../../src/common/errors.js';
import { Hydra } from '../../src/hydra/index.js';

const SEED = 'hydra';
const CALLS = 10_000;

/** From 0 to 99, fixed by the seed and the facts, whatever the order in which calls arrive. */
const roll = (...facts: unknown[]) => createHash('md5').update(`${SEED} ${facts}`).digest().readUInt32LE() % 100;
const isSafe = (id: number) => id % 2 === 0;
/** Only a call that the server will stall has a timeout, so that a slow machine fails no other. */
const timeoutOf = (id: number) => ([1, 2, 3].some((arrival) => [18, 19].includes(roll(id, arrival))) ? 1000 : Infinity);
const answerTo = (id: unknown) => `reply to ${id}`;

const controllers = new Map<number, AbortController>();
const arrivals = new Map<number, number>();
const server = createServer((request, response) => {
  const id = Number(request.url.slice(1));
  arrivals.set(id, (arrivals.get(id) ?? 0) + 1);
  const fate = roll(id, arrivals.get(id));
  request.resume().on('end', () => {
    if (fate < 5) request.socket.resetAndDestroy();
    else if (fate < 10) response.writeHead(503).end();
    else if (fate < 15) response.writeHead(200, { 'Content-Length': 99 }).write('reply', () => response.destroy());
    else if (fate < 17) response.end(answerTo(id), () => request.socket.destroy());
    else if (fate === 17) controllers.get(id)?.abort();
    else if (fate === 18) response.write('reply');
    else if (fate > 19) response.end(answerTo(id));
  });
});
await once(server.listen({ port: 0, host: '127.0.0.1', backlog: 4096 }), 'listening');

const sockets = [];
subscribe('undici:client:connected', ({ socket }) => sockets.push(socket));
const timers = new Map();
createHook({
  init: (id, type, _, timer) => type === 'Timeout' && timers.set(id, timer),
  destroy: (id) => timers.delete(id),
}).enable();

let completions = 0;
const hydra = new Hydra({ connectTimeout: Infinity, retry: { delay: 5 }, onComplete: () => completions++ });
const call = (id: number) =>
  hydra.send({
    method: 'POST',
    url: `http://127.0.0.1:${server.address().port}/${id}`,
    operation: 'Pay',
    options: {
      idempotent: isSafe(id),
      timeout: timeoutOf(id),
      signal: controllers.set(id, new AbortController()).get(id).signal,
    },
    identity: () => undefined,
    message: () => ({ headers: {}, body: String(id) }),
    read(response, request) {
      if (!response.ok) throw new HttpError('busy', { request, response });
      return response.text();
    },
  });
const outcomes = await hydra.batch(Array(CALLS).keys(), call, { concurrency: 500 });

await hydra.close();
const openSockets = sockets.filter((socket) => !socket.destroyed).length;
server.closeAllConnections();
await once(server.close(), 'close');
for (let turns = 0; turns < 5; turns += 1) await tick();

const failed = outcomes.filter(({ ok }) => !ok);
const repeated = [...arrivals].filter(([, times]) => times > 1).map(([id]) => id);
const { active, queued } = hydra.stats();
// Node's server keeps one timer for its Date header.
const isServers = (timer) => timer._onTimeout?.name === 'resetCache';
process.send({
  settled: new Set(outcomes.map(({ item }) => item)).size,
  succeeded: CALLS - failed.length,
  completions,
  wrongReplies: outcomes.filter(({ ok, item, value }) => ok && value !== answerTo(item)).length,
  untypedErrors: failed.filter(({ error }) => !(error instanceof ServiceError)).length,
  errorsWithAnothersRequest: failed.filter(({ item, error }) => error.request?.body !== String(item)).length,
  failures: [...new Set(failed.map(({ error }) => error.code ?? error.name))],
  unsafeCallsRepeated: repeated.filter((id) => !isSafe(id)).length,
  safeCallsRepeated: repeated.filter(isSafe).length,
  openSockets,
  liveTimers: [...timers.values()].filter((timer) => !isServers(timer)).length,
  slots: { active, queued },
});
