import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { pem, serveTls } from '../hydra/support.js';
import { client, isValid, keyFile, plainReply, signReply } from '../security/support.js';
import { serve } from '../support/server.js';
import { answering, folderWith } from '../wsdl/build.js';
import { asymmetric, BODY, encrypted, policy, policyWsdl, signed, sp, username } from '../wsdl/policy-support.js';
import { cli } from './support.js';

const PASSPHRASE = 'öffne dich 日本';
const derOf = (key, certificate) => ({
  'key.der': createPrivateKey(key).export({ format: 'der', type: 'pkcs8' }),
  'cert.der': new X509Certificate(certificate).raw,
});
const call = (url: string, flags: string[], env = {}) =>
  cli(['call', url, 'Pay', '{"Sum": "12.50"}', '--namespace', 'urn:shop', ...flags], { env });
const echo = () => serve(({ text }, response) => response.end(text));

test('--sign takes a key in any form, from a file or the environment', async () => {
  const { url, requests } = await answering(plainReply());
  const folder = folderWith({ ...derOf(client.privateKey, client.certificate), passphrase: `${PASSPHRASE}\n` });
  const ways = [
    [['--wss-key', keyFile('client-legacy.p12')], { SOAP_HYDRA_WSS_PASSPHRASE_FILE: join(folder, 'passphrase') }],
    [['--cert', keyFile('client-aes.p12')], { SOAP_HYDRA_PASSPHRASE: PASSPHRASE }],
    [['--wss-key', join(folder, 'key.der'), '--wss-cert', join(folder, 'cert.der')], {}],
    [[], { SOAP_HYDRA_WSS_KEY: client.privateKey + client.certificate }],
    [[], { SOAP_HYDRA_WSS_KEY: readFileSync(keyFile('client-open.p12'), 'base64') }],
  ];
  for (const [flags, env] of ways) expect(await call(url, ['--sign', ...flags], env)).toMatchObject({ code: 0 });
  expect(requests.map(({ text }) => isValid(text))).toEqual(ways.map(() => true));

  const elliptic = ['--wss-key', keyFile('elliptic.key'), '--wss-cert', keyFile('elliptic.crt')];
  await call(url, ['--sign', ...elliptic, '--option', 'sign.algorithm=ecdsa-sha384']);
  expect(requests.at(-1).text).toContain('#ecdsa-sha384');
});

test('--verify refuses a reply that the server has not signed', async () => {
  const flags = ['--verify', '--server-cert', keyFile('server.crt')];
  expect((await call((await answering(signReply())).url, flags)).stdout).toContain('"Amount": "100"');
  expect((await call((await answering(plainReply())).url, flags)).code).toBe(4);
});

test('what --encrypt hides, --decrypt reads, in a batch too', async () => {
  const { url, requests } = await echo();
  const encrypting = ['--encrypt', '--server-cert', keyFile('client.crt')];
  const all = [...encrypting, '--sign', '--verify', '--decrypt', '--wss-key', keyFile('client-open.p12')];
  const { stdout } = await cli(['batch', url, 'Pay', '-', '--namespace', 'urn:shop', ...all], {
    stdin: 'Sum\n12.50\n',
  });
  expect(JSON.parse(stdout)).toEqual({ row: 2, ok: true, value: { Sum: '12.50' } });
  expect(requests[0].text).not.toContain('12.50');
  expect(await call(url, encrypting)).toMatchObject({ code: 4, stderr: expect.stringContaining('--decrypt') });
});

test('--policy names the flags of what it lacks, and sends the password only where the policy says', async () => {
  const { url, requests } = await echo();
  const run = (assertions: string, flags: string[], env = {}) => {
    const wsdl = join(folderWith({ 'a.wsdl': policyWsdl({ binding: policy(assertions) }) }), 'a.wsdl');
    return cli(['call', wsdl, 'Op', '"a"', '--endpoint', url, '--policy', ...flags], { env });
  };
  const sealed = asymmetric() + signed(BODY) + encrypted(BODY);
  expect(await run(sealed, [])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/not given: --wss-key, .*to sign requests; --server-cert, to encrypt/),
  });
  expect((await run(username(), ['-u', 'ann'])).stderr).toContain('not given: SOAP_HYDRA_PASSWORD');
  expect((await run(sp('SymmetricBinding'), [])).stderr).toContain('--policy:');
  expect(requests).toEqual([]);

  await run(username(), ['-u', 'ann'], { SOAP_HYDRA_PASSWORD: 's3cret' });
  expect([requests[0].text.includes('>s3cret<'), requests[0].headers.authorization]).toEqual([true, undefined]);
  const keys = ['--wss-key', keyFile('client-open.p12'), '--server-cert', keyFile('client.crt')];
  expect(await run(sealed, keys)).toMatchObject({ code: 0, stdout: '"a"\n' });
});

test('a client certificate may be DER, or PKCS#12 with a retired cipher', async () => {
  const options = { ca: [pem('ca.pem'), readFileSync(keyFile('ca.crt'))], requestCert: true, rejectUnauthorized: true };
  const { url } = await serveTls((_, response) => response.end(plainReply()), options);
  const folder = folderWith({ ...derOf(pem('alice.key'), pem('alice.pem')), 'ca.pem': pem('ca.pem') });
  const connect = async (flags: string[], passphrase?: string) =>
    await call(url, ['--ca', join(folder, 'ca.pem'), ...flags], { SOAP_HYDRA_PASSPHRASE: passphrase });
  const legacy = ['--cert', keyFile('client-legacy.p12')];
  expect(await connect(['--cert', join(folder, 'cert.der'), '--key', join(folder, 'key.der')])).toMatchObject({
    code: 0,
  });
  expect(await connect(legacy, PASSPHRASE)).toMatchObject({ code: 0 });
  expect((await connect(legacy, 'wrong')).stderr).toContain('SOAP_HYDRA_PASSPHRASE: It does not open');
  expect((await call(url, ['--ca', keyFile('README.md')])).code).toBe(2);
  expect((await call(url, ['--retry', '0'])).stderr).toContain('--ca');
});

test.each([
  [['--sign'], '--sign needs --wss-key'],
  [['--verify'], '--verify needs --server-cert'],
  [['--server-cert', keyFile('server.crt')], '--server-cert needs --verify'],
  [['--option', 'verify.allowSha1=true'], 'needs --verify'],
  [['--sign', '--wss-key', keyFile('client.key')], '--wss-cert: The key comes without'],
  [['--sign', '--wss-key', keyFile('client-aes.p12')], 'SOAP_HYDRA_WSS_PASSPHRASE: The PKCS#12 file is encrypted'],
  [['--sign', '--wss-key', keyFile('client-open.p12'), '--option', 'sign.digest=md5'], '--option sign.digest:'],
  [['--option', 'maxResponseByte=9'], 'Did you mean "maxResponseBytes"'],
])('%j names the fix', async (flags, fix) => {
  expect(await call('http://127.0.0.1:9/', ['--dry-run', ...flags])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(fix),
  });
});
