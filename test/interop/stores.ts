import { tmpdir } from 'node:os';
import { freePort, need, startProgram } from '../support/programs.js';

export async function startRedis() {
  need('redis-server', 'redis-server', '--version');
  const port = await freePort();
  const args = ['--port', `${port}`, '--bind', '127.0.0.1', '--save', '', '--dbfilename', `soap-hydra-${port}.rdb`];
  return {
    address: `redis://127.0.0.1:${port}`,
    stop: await startProgram(port, 'redis-server', args, { cwd: tmpdir() }),
  };
}

export async function startMemcached() {
  need('memcached', 'memcached', '--version');
  const port = await freePort();
  const args = ['-p', `${port}`, '-l', '127.0.0.1', ...(process.getuid() === 0 ? ['-u', 'nobody'] : [])];
  return { address: `127.0.0.1:${port}`, stop: await startProgram(port, 'memcached', args) };
}
