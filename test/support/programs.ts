import { type SpawnOptions, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/** Debian's own Python, which is the one that sees the python3-* packages. */
export const PYTHON = '/usr/bin/python3';

/** Fails with the install command unless the probe command succeeds. Interop tests are never skipped. */
export function need(packages: string, command: string, ...args: string[]) {
  if (spawnSync(command, args, { stdio: 'ignore' }).status !== 0) {
    throw new Error(`This test needs ${command}. Install it with: apt-get install ${packages}`);
  }
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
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
  for (let tries = 0; tries < 600 && child.exitCode === null; tries += 1) {
    if (await accepts(port)) return stop;
    await sleep(50);
  }
  await stop();
  throw new Error(`${command} did not listen on port ${port}:\n${output}`);
}
