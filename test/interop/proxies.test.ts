import { chmod, copyFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { inspect } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import { failureOf, pem, range, scratchFolder, serveTls, testHydra, textOf } from '../hydra/support.js';
import { freePort, need, PYTHON, startProgram } from '../support/programs.js';
import { serve } from '../support/server.js';

const tls = { ca: pem('ca.pem') };
const login = { username: 'ines', password: 'plum-tree' };

/** Each answers with the size of the body, and with any credentials for the proxy that reached it. */
async function origins() {
  const answer = (headers, body) => `${body.length} ${headers['proxy-authorization']}`;
  const plain = await serve(({ headers, text }, response) => response.end(answer(headers, text)));
  const secure = await serveTls(async (request, response) =>
    response.end(answer(request.headers, await textOf(request))),
  );
  return [plain.url, secure.url];
}

async function expectPassage(proxy, urls) {
  for (const url of urls) {
    const hydra = testHydra({ proxy, tls, retry: false });
    const size = async (body) => (await hydra.post(url, { body })).text();
    expect(await size(Buffer.alloc(300_000))).toBe('300000 undefined');
    expect(await Promise.all(range(4).map(() => size('ab')))).toEqual(Array(4).fill('2 undefined'));
    expect(await size(Readable.from(['abc']))).toBe('3 undefined');
    expect(await textOf((await hydra.stream(url)).body)).toBe('0 undefined');
  }
}

describe('microsocks', () => {
  async function startSocks(...args: string[]) {
    need('microsocks', 'sh', '-c', 'command -v microsocks');
    const port = await freePort();
    onTestFinished(await startProgram(port, 'microsocks', ['-i', '127.0.0.1', '-p', String(port), ...args]));
    return `127.0.0.1:${port}`;
  }

  test('carries http and https, with a login or without', async () => {
    await expectPassage(`socks5://${await startSocks()}`, await origins());
    await expectPassage(
      `socks5h://ines:plum-tree@${await startSocks('-u', 'ines', '-P', 'plum-tree')}`,
      await origins(),
    );
  });

  test('gets an address from lookup under socks5, and the name under socks5h', async () => {
    const [address, [url]] = [await startSocks('-b', '127.0.0.1'), await origins()];
    const asked = [];
    const lookup = async (name) => asked.push(name) && '127.0.0.1';
    await testHydra({ proxy: `socks5://${address}`, lookup }).get(url.replace('127.0.0.1', 'shop.test'));
    await testHydra({ proxy: `socks5h://${address}`, lookup }).get(url.replace('127.0.0.1', 'localhost'));
    expect(asked).toEqual(['shop.test']);
  });

  test('refusals are typed, and show no password', async () => {
    const [url, [origin]] = [`socks5://${await startSocks('-u', 'ines', '-P', 'plum-tree')}`, await origins()];
    const errors = [
      await failureOf(testHydra({ proxy: { url, ...login, password: 'hunter2' } }).get(origin)),
      await failureOf(testHydra({ proxy: url }).get(origin)),
      await failureOf(testHydra({ proxy: { url, ...login } }).get(`http://127.0.0.1:${await freePort()}`)),
    ];
    expect(errors).toMatchObject([
      { code: 'PROXY_REFUSED', message: expect.stringContaining('proxy.password') },
      { code: 'PROXY_REFUSED', message: expect.stringContaining('proxy.username') },
      { code: 'PROXY_FAILED' },
    ]);
    expect(inspect(errors, { depth: 9 })).not.toMatch(/hunter2|plum-tree/);
  });
});

describe('Squid', () => {
  const HELPERS = {
    digest: 'auth_param digest program /usr/lib/squid/digest_file_auth FOLDER/users\nauth_param digest realm office',
    ntlm: `auth_param ntlm program ${PYTHON} FOLDER/ntlm.py`,
  };

  async function startSquid(scheme) {
    need('squid', 'squid', '-v');
    const [folder, port] = [await scratchFolder(), await freePort()];
    const configuration = `http_port 127.0.0.1:${port}
${HELPERS[scheme].replace('FOLDER', folder)}
acl staff proxy_auth -i ines
http_access deny !staff
http_access allow to_localhost
cache deny all
pid_filename none
access_log none
cache_log /dev/null
netdb_filename none
pinger_enable off
visible_hostname proxy.test
dns_nameservers 127.0.0.1
shutdown_lifetime 0 seconds
`;
    // Started as root, it reads its files as another user.
    await chmod(folder, 0o755);
    await writeFile(join(folder, 'users'), 'ines:plum-tree\n');
    await copyFile(new URL('proxy-ntlm.py', import.meta.url), join(folder, 'ntlm.py'));
    await writeFile(join(folder, 'squid.conf'), configuration);
    onTestFinished(await startProgram(port, 'squid', ['-N', '-n', `test${port}`, '-f', join(folder, 'squid.conf')]));
    return `http://127.0.0.1:${port}`;
  }

  test.each(['digest', 'ntlm'])(
    'lets requests and tunnels pass with %s, and refuses a wrong password',
    async (scheme) => {
      const [url, urls] = [await startSquid(scheme), await origins()];
      await expectPassage({ url, ...login }, urls);
      await expectPassage({ url, ...login, scheme }, urls);
      const stranger = testHydra({ proxy: { url, username: 'ines', password: 'guess' }, tls });
      expect((await stranger.get(urls[0])).status).toBe(407);
      expect(await failureOf(stranger.get(urls[1]))).toMatchObject({ code: 'PROXY_REFUSED' });
    },
  );
});
