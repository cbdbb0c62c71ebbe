import { once } from 'node:events';
import { createServer } from 'node:http';
import { type AddressInfo, connect, createServer as createTcpServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { inCommandTerms } from '../../src/cli/io/advice.js';
import { serve } from '../support/server.js';
import { folderWith } from '../wsdl/build.js';
import { cli, serveEcho } from './support.js';

const REPLY = '<methodResponse><params><param><value>up</value></param></params></methodResponse>';

test('--unix-socket', async () => {
  const socket = join(folderWith({}), 's');
  const call = () =>
    cli(['call', 'http://localhost/RPC2', 'state', '--xmlrpc', '--unix-socket', socket, '--retry', '0']);
  expect(await call()).toMatchObject({ code: 3, stderr: expect.stringContaining('Check --unix-socket') });
  const server = createServer((_, response) => response.end(REPLY));
  await once(server.listen(socket), 'listening');
  onTestFinished(() => void server.close());
  expect(await call()).toMatchObject({ code: 0, stdout: '"up"\n' });
});

test('--proxy takes SOCKS5', async () => {
  const { url } = await serveEcho();
  const proxy = createTcpServer(async (client) => {
    await once(client, 'data');
    client.write(Buffer.of(5, 0));
    const [request] = await once(client, 'data');
    client.write(Buffer.of(5, 0, 0, 1, 0, 0, 0, 0, 0, 0));
    client.pipe(connect(request.readUInt16BE(request.length - 2), '127.0.0.1')).pipe(client);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close());
  const via = `socks5h://127.0.0.1:${(proxy.address() as AddressInfo).port}`;
  const { stdout } = await cli([
    'call',
    url.replace('127.0.0.1', 'inside.test'),
    'echo',
    '[7]',
    '--xmlrpc',
    '--proxy',
    via,
  ]);
  expect(JSON.parse(stdout)).toEqual([7]);
});

test('the advice of an error works as it is given', async () => {
  const { url } = await serveEcho();
  const moved = await serve((_, response) => response.writeHead(307, { location: url }).end());
  const call = (...flags: string[]) => cli(['call', moved.url, 'echo', '[7]', '--xmlrpc', ...flags]);
  expect((await call()).stderr).toContain('--option redirects.trust');
  expect((await call('--option', `redirects.trust=["${url}"]`)).code).toBe(0);
});

test("an error page's words are not taken for the library's advice", async () => {
  const { url } = await serve((_, response) => response.writeHead(400).end('Bad value in timeZone'));
  expect((await cli(['call', url, 'echo', '--xmlrpc'])).stderr).toContain('Bad value in timeZone');
});

test.each([
  [
    "may need tls.minVersion set to 'TLSv1' and tls.ciphers",
    "may need --option tls.minVersion='TLSv1' and --option tls.ciphers",
  ],
  ['set keepAlive to false.', 'set --option keepAlive=false.'],
  ['only tls.verifyPeer: false gets', 'only --insecure gets'],
  ['pass allowSha1: true to verify().', 'pass --option verify.allowSha1=true.'],
  ['raise clockSkew in verify().', 'raise --option verify.clockSkew.'],
])('%s', (given, advice) => {
  expect(inCommandTerms(given)).toBe(advice);
});
