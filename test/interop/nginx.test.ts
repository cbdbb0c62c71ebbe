import { writeFile } from 'node:fs/promises';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { listen, range, scratchFolder, stopClock, testHydra } from '../hydra/support.js';
import { freePort, need, startProgram } from '../support/programs.js';

const ONE_WAY = 25;

async function startNginx(settings: string) {
  need('nginx-light', 'nginx', '-v');
  const [folder, port] = [await scratchFolder(), await freePort()];
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${folder};`);
  const configuration = `daemon off; master_process off; pid pid; events {}
    http { access_log off; ${temporary.join(' ')} ${settings}
      server { listen 127.0.0.1:${port}; location / { return 200 $connection; } } }`;
  await writeFile(join(folder, 'nginx.conf'), configuration);
  onTestFinished(await startProgram(port, 'nginx', ['-p', folder, '-e', 'stderr', '-c', 'nginx.conf']));
  return port;
}

/** Puts a round trip of 50 ms before a port. */
function distant(port: number) {
  const relay = (from, to) => {
    from.on('data', (data) => setTimeout(() => to.writable && to.write(data), ONE_WAY));
    from.on('error', () => {}).on('close', () => setTimeout(() => to.end(), ONE_WAY));
  };
  return listen(
    createServer({ noDelay: true }, (near) => {
      const far = connect({ port, host: '127.0.0.1', noDelay: true });
      relay(near, far);
      relay(far, near);
    }),
  );
}

/** Lets the hydra's clock follow real time but skip stalls, and gives a wait by that clock, which is never late. */
function steadyClock() {
  stopClock();
  let last = Date.now();
  const ticker = setInterval(() => {
    vi.advanceTimersByTime(Math.min(Math.max(Date.now() - last, 0), 10));
    last = Date.now();
  }, 2);
  onTestFinished(() => clearInterval(ticker));
  return async (milliseconds: number) => {
    for (const end = performance.now() + milliseconds; performance.now() < end; ) await sleep(2);
  };
}

test('polling a server with an unannounced idle limit of 1 s fails at most the first call that meets it', async () => {
  const { url } = await distant(await startNginx('keepalive_timeout 1s;'));
  const wait = steadyClock();
  // Each hydra learns for itself. Between them they poll at every pause that lands near the server's goodbye.
  const poll = async (pause: number) => {
    const hydra = testHydra();
    const failures = [];
    for (const _ of range(8)) {
      await hydra.post(url, { body: 'poll' }).catch(({ code }) => failures.push(code));
      await wait(pause);
    }
    return failures;
  };
  for (const failures of await Promise.all([900, 930, 945, 950, 960, 975, 990, 1000].map(poll))) {
    expect([[], ['ECONNRESET']]).toContainEqual(failures);
  }
});

test('an announced limit of 1 s is kept from the first call', async () => {
  const { url } = await distant(await startNginx('keepalive_timeout 1s 1s;'));
  const hydra = testHydra();
  for (const pause of [0, 950, 975, 0]) {
    await sleep(pause);
    expect((await hydra.post(url, { body: 'poll' })).status).toBe(200);
  }
});

test('its early refusal of an upload is the response', async () => {
  const port = await startNginx('client_max_body_size 1k; lingering_close off;');
  const response = await testHydra().post(`http://127.0.0.1:${port}`, { body: Buffer.alloc(20_000_000) });
  expect(response.status).toBe(413);
});
