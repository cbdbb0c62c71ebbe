import { execFile } from 'node:child_process';
import { once } from 'node:events';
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
  const held = [];
  const { url, requests } = await serve(({ text }, response) => {
    const reply = CUSTOMER.replace('buyer@example.com', /buyer\d+@example\.com/.exec(text)[0]);
    const answer = () => response.setHeader('Content-Type', 'text/xml').end(reply);
    if (arrivals.push(Date.now()) <= 20 || held.length === 30) return answer();
    // With thirty answers held back, each of the three workers is in the middle of ten jobs.
    if (held.push(answer) < 30) return;
    workers[0].kill('SIGKILL');
    workers[0].once('exit', () => held.map((release) => release()));
  });
  const workers = await Promise.all(range(3).map(() => startWorker(redis, url, 'token')));
  const alive = () => workers.filter(({ killed }) => !killed);
  onTestFinished(async () => void (await Promise.all(alive().map((worker) => worker.kill() && once(worker, 'exit')))));

  const emails = range(100).map((n) => `buyer${n}@example.com`);
  const started = Date.now();
  const outcomes = await lookUpAll(redis, emails, { limit: 20, interval: 500 });
  expect(outcomes.map(({ value }) => value?.email)).toEqual(emails);
  expect([alive().length, requests.length]).toEqual([2, 110]);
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
