import { type ChildProcess, fork } from 'node:child_process';

/** Starts a worker on this machine, and waits until it takes jobs. On another machine, run worker.ts itself. */
export function startWorker(redisUrl: string, endpoint: string, token: string): Promise<ChildProcess> {
  const env = { ...process.env, REDIS_URL: redisUrl, SHOP_ENDPOINT: endpoint, SHOP_TOKEN: token };
  const worker = fork(new URL('worker.ts', import.meta.url), { env, execArgv: ['--import', 'tsx'] });
  return new Promise((resolve, reject) => {
    worker.once('message', () => resolve(worker));
    worker.once('exit', (code) => reject(new Error(`A worker exited with code ${code} before it was ready.`)));
  });
}
