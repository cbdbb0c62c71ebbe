import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Hydra } from 'soap-hydra';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Supervisor, UnknownProcess } from '../../examples/supervisor/supervisor.js';
import { freePort, need, startProgram } from '../support/programs.js';

const hydra = new Hydra();
let folder: string;
let supervisor: Supervisor;
let stop: () => Promise<void>;

const configuration = (port: number) => `
[supervisord]
nodaemon=true
logfile=%(here)s/log
pidfile=%(here)s/pid
childlogdir=%(here)s
[unix_http_server]
file=%(here)s/supervisor.sock
[inet_http_server]
port=127.0.0.1:${port}
username=ann
password=for-this-test
[rpcinterface:supervisor]
supervisor.rpcinterface_factory=supervisor.rpcinterface:make_main_rpcinterface
[program:worker]
command=sleep 600
autostart=false
startsecs=0
`;

beforeAll(async () => {
  need('supervisor', 'supervisord', '--version');
  const port = await freePort();
  folder = mkdtempSync(join(tmpdir(), 'soap-hydra-'));
  writeFileSync(join(folder, 'supervisord.conf'), configuration(port));
  stop = await startProgram(port, 'supervisord', ['-c', join(folder, 'supervisord.conf')]);
  supervisor = new Supervisor({ endpoint: `http://ann:for-this-test@127.0.0.1:${port}/RPC2`, hydra });
});

afterAll(async () => {
  await hydra.close();
  await stop?.();
  if (folder) rmSync(folder, { recursive: true });
});

test('the example starts, lists and stops a process', async () => {
  expect([await supervisor.start('worker'), await supervisor.start('worker')]).toEqual([true, false]);
  expect(await supervisor.processes()).toMatchObject([{ name: 'worker', isRunning: true, pid: expect.any(Number) }]);
  expect([await supervisor.stop('worker'), await supervisor.stop('worker')]).toEqual([true, false]);
  expect(await supervisor.process('worker')).toMatchObject({ state: 'STOPPED', pid: undefined });
});

test('the example reaches it through its own socket', async () => {
  const local = Supervisor.local(join(folder, 'supervisor.sock'), hydra);
  expect(await local.processes()).toMatchObject([{ name: 'worker' }]);
  await expect(local.process('nobody')).rejects.toThrow(UnknownProcess);
});

test('faults and a wrong password', async () => {
  await expect(supervisor.process('nobody')).rejects.toThrow(UnknownProcess);
  expect(await supervisor.lookUp(['worker', 'nobody'])).toMatchObject([
    { ok: true },
    { error: expect.any(UnknownProcess) },
  ]);
  const auth = { type: 'basic', username: 'ann', password: 'wrong' } as const;
  await expect(supervisor.listMethods({ auth })).rejects.toMatchObject({ name: 'HttpError', status: 401 });
});

test('its bare multicall results need no option, not even a list of one', async () => {
  expect(await supervisor.multicall([{ method: 'supervisor.getAllProcessInfo' }])).toMatchObject([
    { value: [{ name: 'worker' }] },
  ]);
});

test('introspection', async () => {
  expect(await supervisor.listMethods()).toContain('supervisor.readLog');
  expect(await supervisor.methodHelp('supervisor.readLog')).toMatch(/main log/);
  expect(await supervisor.methodSignature('supervisor.readLog')).toEqual([['string', 'int', 'int']]);
});
