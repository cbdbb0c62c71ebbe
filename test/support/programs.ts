import { type SpawnOptions, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/** Debian's own Python, which is the one that sees the python3-* packages. */
export const PYTHON = '/usr/bin/python3';

/** Fails with the install command unless the probe command succeeds. Interop tests are never skipped. */
export function need(packages: string, command: string, ...args: string[]) {
  if (spawnSync(command, args, { stdio: 'ignore' }).status !== 0) {
    throw new Error(`This test needs ${command}. Install it with: apt-get install ${packages}`);
  }
}

const PORTS_PER_WORKER = 200;
let nextPort = process.pid;

/** From this worker's own block, below those that the system hands out, so that no other test takes it meanwhile. */
export async function freePort() {
  const first = 15_000 + (Number(process.env.VITEST_POOL_ID ?? 0) % 80) * PORTS_PER_WORKER;
  for (let tries = 1; ; tries += 1) {
    const port = first + (nextPort++ % PORTS_PER_WORKER);
    const server = createServer().listen(port, '127.0.0.1');
    try {
      await once(server, 'listening');
      await once(server.close(), 'close');
      return port;
    } catch (error) {
      if (tries === PORTS_PER_WORKER) throw error;
    }
  }
}

function accepts(port: number) {
  return new Promise<boolean>((resolve) => {
    const socket = connect(port, '127.0.0.1');
    socket.on('error', () => resolve(false));
    socket.on('connect', () => {
      socket.destroy();
      resolve(true);
    });
  });
}

/** Starts a server program in the foreground, waits until it listens on the loopback port, and returns its stopper. */
export async function startProgram(port: number, command: string, args: string[], options: SpawnOptions = {}) {
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream?.on('data', (chunk) => {
      output = (output + chunk).slice(-4000);
    });
  }
  const exited = once(child, 'exit');
  const stop = async () => {
    child.kill();
    await exited;
  };
  for (let tries = 0; tries < 2400 && child.exitCode === null; tries += 1) {
    if (await accepts(port)) return stop;
    await sleep(50);
  }
  await stop();
  throw new Error(`${command} did not listen on port ${port}:\n${output}`);
}
