import { execFile } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { lookUpAll } from '../../examples/distributed/lookups.js';
import { startWorker } from '../../examples/distributed/processes.js';
import { range } from '../hydra/support.js';
import { serve } from '../support/server.js';
import { startRedis } from './stores.js';

const CUSTOMER = readFileSync(new URL('../../examples/shop/fixtures/customer.xml', import.meta.url), 'utf8');

async function redisUrl() {
  const { address, stop } = await startRedis();
  onTestFinished(stop);
  return address;
}

test('workers share one rate limit and one cache, and killing one midway loses no item', async () => {
  const redis = await redisUrl();
  const arrivals = [];
  const emailOf = ({ text }) => /buyer\d+@example\.com/.exec(text)[0];
  // The doomed worker has an address of its own, where nothing is answered. The others wait until it holds a job.
  // How many it holds is left open: at the rate limit, a busy BullMQ worker takes no more until one of its own ends.
  const doomedIsBusy = new EventEmitter();
  const itsFirstJob = once(doomedIsBusy, 'job');
  const { url, requests } = await serve(async (request, response) => {
    if (arrivals.push(Date.now()) === 50) workers[0].kill('SIGKILL');
    if (request.url === '/doomed') return doomedIsBusy.emit('job');
    await itsFirstJob;
    response.setHeader('Content-Type', 'text/xml').end(CUSTOMER.replace('buyer@example.com', emailOf(request)));
  });
  const workers = await Promise.all(['/doomed', '/', '/'].map((path) => startWorker(redis, url + path, 'token')));
  const alive = () => workers.filter(({ killed }) => !killed);
  onTestFinished(async () => void (await Promise.all(alive().map((worker) => worker.kill() && once(worker, 'exit')))));

  const emails = range(100).map((n) => `buyer${n}@example.com`);
  const started = Date.now();
  const outcomes = await lookUpAll(redis, emails, { limit: 20, interval: 500 });
  expect(outcomes.map(({ value }) => value?.email)).toEqual(emails);
  const sentTo = (path) => requests.filter(({ url }) => url === path).map(emailOf);
  expect(alive()).toHaveLength(2);
  expect(sentTo('/doomed')).not.toEqual([]);
  // A job may run twice, when a worker on a busy machine is late to renew its lock.
  expect(new Set(sentTo('/'))).toEqual(new Set(emails));
  // Three workers with a limit each would be through the first 100 in two intervals.
  for (const [index, time] of arrivals.entries())
    expect(time - started).toBeGreaterThanOrEqual(Math.floor(index / 20) * 490);

  const asked = requests.length;
  expect(await lookUpAll(redis, emails, { limit: 1000 })).toEqual(outcomes);
  expect(requests).toHaveLength(asked);
});

test('the example runs to its end', async () => {
  const env = { ...process.env, REDIS_URL: await redisUrl() };
  const { stdout } = await promisify(execFile)(process.execPath, ['--import', 'tsx', 'examples/distributed/main.ts'], {
    env,
  });
  expect(stdout).toMatch(/3 workers found 99 of 100 customers\.\nnobody@example\.org: Error: /);
});
