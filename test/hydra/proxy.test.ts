import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { connect } from 'node:net';
import { inspect } from 'node:util';
import { SoapService } from 'soap-hydra';
import { afterEach, expect, test, vi } from 'vitest';
import { targetOf } from '../../src/hydra/messages/target.js';
import { proxyFor } from '../../src/hydra/network/proxy/choose.js';
import { freePort } from '../support/programs.js';
import { serve } from '../support/server.js';
import { CHALLENGE } from './auth/windows.js';
import {
  eventually,
  failureOf,
  listen,
  memoryLogger,
  pem,
  serveRaw,
  serveTls,
  stopClock,
  testHydra,
} from './support.js';

afterEach(() => vi.unstubAllEnvs());

const ca = pem('ca.pem');
const CREDENTIALS = `Basic ${btoa('al:p@ss%')}`;
const leak = (request, response) => response.end(`direct ${request.headers['proxy-authorization']}`);

/** Answers whole requests itself, and opens tunnels to loopback. */
async function startProxy(secure = false, head = 'HTTP/1.0 200 Connection established\r\n\r\n') {
  const seen = [];
  const note = ({ method, url, headers }) => seen.push([method, url, headers['proxy-authorization']]);
  const server = secure ? createSecureServer({ cert: pem('server.pem'), key: pem('server.key') }) : createServer();
  server.on('request', (request, response) => note(request) && response.end('proxied'));
  server.on('connect', (request, socket) => {
    note(request);
    const upstream = connect(Number(request.url.split(':')[1]), '127.0.0.1', () => {
      socket.write(head);
      socket.pipe(upstream).pipe(socket);
    });
    upstream.on('error', () => socket.destroy());
    socket.on('error', () => {}).on('close', () => upstream.destroy());
  });
  return { ...(await listen(server, secure ? 'https' : 'http')), seen };
}

test('hands an http request over whole, with the credentials in the URL', async () => {
  const proxy = await startProxy();
  const { url } = await serve(leak);
  const hydra = testHydra({ proxy: proxy.url.replace('//', '//al:p%40ss%@') });
  expect((await hydra.get(`${url}/a?b`)).text()).toBe('proxied');
  expect((await hydra.get(url, { proxy: false })).text()).toBe('direct undefined');
  expect(proxy.seen).toEqual([['GET', `${url}/a?b`, CREDENTIALS]]);
});

test.each([
  ['https', false],
  ['https', true],
  ['http', false],
])('tunnels %s (TLS to the proxy: %s), and keeps the tunnel and the credentials', async (scheme, secure) => {
  stopClock();
  const { url: proxyUrl, seen } = await startProxy(secure);
  const { url } = await (scheme === 'https' ? serveTls(leak) : serve(leak));
  const proxy = { url: proxyUrl, username: 'al', password: 'p@ss%', tls: { ca }, tunnel: scheme === 'http' };
  const hydra = testHydra({ proxy, tls: { ca } });
  expect([(await hydra.get(url)).text(), (await hydra.get(url)).text()]).toEqual(Array(2).fill('direct undefined'));
  expect(seen).toEqual([['CONNECT', new URL(url).host, CREDENTIALS]]);
});

test.each(['HTTP/1.0 200 OK\n\n', 'HTTP/1.1 200 OK\r\nVia: a\r\n b\r\n\r\n'])(
  'takes a tunnel after %j',
  async (head) => {
    const hydra = testHydra({ proxy: { url: (await startProxy(false, head)).url, tunnel: true }, tls: { ca } });
    for (const { url } of [await serve(leak), await serveTls(leak)]) {
      expect((await hydra.get(url)).text()).toBe('direct undefined');
    }
  },
);

test('verifies the server inside the tunnel', async () => {
  const { url } = await serveTls(leak, { name: 'elsewhere' });
  await expect(testHydra({ proxy: (await startProxy()).url, tls: { ca } }).get(url)).rejects.toThrow(/tls\.servername/);
});

test('says when the proxy is at fault, without its password', async () => {
  const { url } = await serveTls(leak);
  const refusing = await serveRaw((socket) => socket.write('HTTP/1.1 407 Who\r\nContent-Length: 0\r\n\r\n'));
  const silent = await serveRaw(() => {});
  const through = (port, options = {}) =>
    failureOf(testHydra({ proxy: `al:hunter2@127.0.0.1:${port}` }).get(url, options));
  const errors = [
    await through(refusing.port),
    await through(await freePort()),
    await through(silent.port, { connectTimeout: 20 }),
  ];
  expect(errors).toMatchObject([
    { code: 'PROXY_REFUSED', message: expect.stringMatching(/at the proxy.*407/) },
    { code: 'ECONNREFUSED', message: expect.stringMatching(/at the proxy/) },
    { code: 'ETIMEDOUT' },
  ]);
  expect(inspect(errors)).not.toContain('hunter2');
  expect(refusing.connections()).toBe(1);
  await eventually(() => expect(refusing.sockets.size + silent.sockets.size).toBe(0));
});

test('follows the environment unless an option says otherwise', async () => {
  const proxy = await startProxy();
  const [plain, secure] = [await serve(leak), await serveTls(leak)];
  vi.stubEnv('http_proxy', proxy.url);
  vi.stubEnv('HTTPS_PROXY', proxy.url);
  vi.stubEnv('no_proxy', 'other.test');
  await testHydra().get(plain.url);
  await testHydra({ tls: { ca } }).get(secure.url);
  await testHydra({ proxy: false }).get(plain.url);
  vi.stubEnv('no_proxy', '127.0.0.1');
  await testHydra().get(plain.url);
  expect(proxy.seen.map(([method]) => method)).toEqual(['GET', 'CONNECT']);
});

test.each([
  ['*', 'http://a.test', true],
  ['a.test', 'http://erp.a.test', true],
  ['b.test, .A.test', 'http://a.test', true],
  ['*.a.test', 'http://erp.a.test', true],
  ['a.test', 'http://nota.test', false],
  ['a.test:80', 'http://a.test', true],
  ['a.test:81', 'http://a.test', false],
  ['192.0.2.0/24', 'http://192.0.2.7', true],
  ['192.0.2.0/24', 'http://198.51.100.7', false],
  ['2.7', 'http://192.0.2.7', false],
  ['::1', 'http://[::1]:8080', true],
  ['[::1]:8080', 'http://[::1]:8080', true],
  ['', 'http://a.test', false],
])('no_proxy=%s exempts %s: %s', (exceptions, url, exempt) => {
  expect(proxyFor(targetOf(url), undefined, { http: 'proxy.test:3128', exceptions }) === undefined).toBe(exempt);
});

test.each([
  ['socks5://proxy.test', { socks: 'socks5', target: { port: 1080 } }],
  ['SOCKS5H://al:pw@proxy.test:80', { socks: 'socks5h', target: { port: 80 }, login: { username: 'al' } }],
  ['proxy.test:3128', { socks: undefined, target: { port: 3128 } }],
])('reads the proxy %s', (url, server) => {
  expect(proxyFor(targetOf('http://a.test'), url, {})).toMatchObject(server);
});

test('refuses a kind of proxy that it does not speak', () => {
  expect(() => proxyFor(targetOf('http://a.test'), 'socks4://proxy.test', {})).toThrow(/proxy: .*socks5/);
});

test.each(['username', 'password'])('refuses a %s that SOCKS5 cannot carry', (field) => {
  const proxy = { url: 'socks5://al:pw@proxy.test', [field]: 'é'.repeat(128) };
  expect(() => proxyFor(targetOf('http://a.test'), proxy, {})).toThrow(/proxy: .*over 255 bytes/);
});

test("names proxy.tls, not tls, when the proxy's own certificate is not trusted", async () => {
  const { url } = await startProxy(true);
  await expect(testHydra({ proxy: url, tls: { ca } }).get(url)).rejects.toThrow(/as proxy\.tls\.ca/);
});

test.each([
  ['NTLM', { username: 'al' }, /It takes NTLM\. Check its user name/],
  ['Digest realm="a", nonce="n"', {}, /It takes DIGEST\. Give proxy\.username/],
  ['Negotiate', { username: 'al' }, /It takes NEGOTIATE\. .* only with a password/],
])('a refusal names the scheme that the proxy wants: %s', async (offer, login, message) => {
  const { url, port } = await serveRaw((socket) =>
    socket.end(`HTTP/1.1 407 Who\r\nProxy-Authenticate: ${offer}\r\n\r\n`),
  );
  await expect(testHydra({ proxy: { url, ...login } }).get(`https://127.0.0.1:${port}`)).rejects.toThrow(message);
});

test.each([
  ['NTLM', 'Content-Length: 4\r\n\r\npage'],
  ['Negotiate', 'Transfer-Encoding: chunked\r\n\r\n4\r\npage\r\n0\r\n\r\n'],
])('answers %s on the connection that was challenged, after its page', async (scheme, page) => {
  const steps = [];
  const proxy = await serveRaw((socket, text) => {
    const [, name, token = ''] = /Proxy-Authorization: (\w+) (\S+)/.exec(text) ?? [];
    const type = name === scheme ? Buffer.from(token, 'base64')[8] : 0;
    steps.push(text.startsWith('GET') ? 'GET' : `${name} ${type}`);
    if (text.startsWith('GET')) return socket.write('HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok');
    if (type === 3 && socket.challenged) return socket.write('HTTP/1.1 200 OK\r\n\r\n');
    socket.challenged = type === 1;
    const offer = type === 1 ? `${scheme} ${CHALLENGE.toString('base64')}` : scheme;
    socket.write(`HTTP/1.1 407 Who\r\nProxy-Authenticate: ${offer}\r\n${page.slice(0, -2)}`);
    setTimeout(() => socket.write(page.slice(-2)), 5);
  });
  const hydra = testHydra({
    proxy: { url: proxy.url, username: 'al', password: 'pw', tunnel: true },
    keepAlive: false,
  });
  for (const _ of [1, 2]) expect((await hydra.get(proxy.url)).text()).toBe('ok');
  const handshake = [`${scheme} 1`, `${scheme} 3`, 'GET'];
  expect(steps).toEqual(['Basic 0', ...handshake, ...handshake]);
});

test('with a scheme, the password is never shown as Basic', async () => {
  const refuse = (_, response) => response.writeHead(407, { 'Proxy-Authenticate': 'Basic realm="a"' }).end();
  const { url, requests } = await serve(refuse);
  const proxy = { url, username: 'al', password: 'pw', scheme: 'digest' };
  expect((await testHydra({ proxy }).get(url)).status).toBe(407);
  expect(requests.map(({ headers }) => headers['proxy-authorization'])).toEqual([undefined]);
});

test("a proxy's page that repeats the credentials shows them in no log", async () => {
  const { url } = await serve(({ headers }, response) =>
    response.writeHead(502, { Via: headers['proxy-authorization'] }).end(),
  );
  const logger = memoryLogger();
  await testHydra({ proxy: { url, username: 'al', password: 'p@ss%' }, logger, verbose: true, retry: false }).get(url);
  expect(logger.lines[1].fields.headers.via).toBe('Basic [redacted]');
});

test('a service names the scheme of a proxy that refuses a whole request', async () => {
  const { url } = await serve((_, response) => response.writeHead(407, { 'Proxy-Authenticate': 'Negotiate' }).end());
  const service = new SoapService({ endpoint: url, namespace: 'urn:a', hydra: testHydra({ proxy: url }) });
  await expect(service.call('Get')).rejects.toThrow(/proxy wants credentials in NEGOTIATE/);
});
