import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { xs } from 'soap-hydra';
import { sign, usernameToken, verify } from 'soap-hydra/security';
import { beforeAll, expect, test } from 'vitest';
import {
  AWKWARD,
  AWKWARD_XML,
  client,
  draftReply,
  keyFile,
  server,
  shop,
  shopWith,
  textOf,
} from '../security/support.js';
import { need, PYTHON } from '../support/programs.js';

const PEER = fileURLToPath(new URL('security/zeep_peer.py', import.meta.url));
const zeep = (input, ...args) => spawnSync(PYTHON, [PEER, ...args], { input, encoding: 'utf8' });

beforeAll(() => need('python3-zeep python3-xmlsec', PYTHON, '-c', 'import zeep, xmlsec'));

function signedByZeep(version, kind, algorithm) {
  const draft = draftReply({ version, body: `<R xmlns="urn:shop"><Note>${AWKWARD_XML}</Note></R>` });
  const { stdout, stderr } = zeep(
    draft.replace(/ u:Id="\w+"/g, ''),
    'sign',
    keyFile('server.key'),
    keyFile('server.crt'),
    kind,
    algorithm,
  );
  expect(stdout, stderr).toContain('SignatureValue');
  return stdout;
}

test.each([
  ['1.1', 'binary'],
  ['1.2', 'x509'],
])('a signed call and its signed reply, in SOAP %s with a %s token', async (version, kind) => {
  const reply = signedByZeep(version, kind, 'sha256');
  const plugins = [sign(client), verify({ certificate: server.certificate, maxAge: 120_000 })];
  const { service, requests } = await shopWith(
    (_, number) => (number === 1 ? reply : reply.replace('Grüße', 'Gruße')),
    { version, plugins },
  );
  expect((await service.call('Pay', { Note: AWKWARD })).one('Note', xs.string)).toBe(AWKWARD);
  await expect(service.call('Pay')).rejects.toThrow(/altered: its Body/);

  const verdict = (request) => zeep(request, 'verify', keyFile('client.crt'));
  expect(verdict(requests[0].body).status).toBe(0);
  expect(verdict(requests[0].text.replace('Grüße', 'Gruße')).stderr).toContain('SignatureVerificationFailed');
});

test("zeep's default of SHA-1 needs allowSha1", async () => {
  const { service } = await shopWith(signedByZeep('1.1', 'binary', 'sha1'));
  const ask = (allowSha1) =>
    service.call('Get', {}, { plugins: [verify({ certificate: server.certificate, allowSha1 })] });
  await expect(ask(undefined)).rejects.toThrow(/SHA-1/);
  expect((await ask(true)).one('Note', xs.string)).toBe(AWKWARD);
});

test('zeep computes the same password digest', async () => {
  const password = 'pässwort €';
  const request = await shop({
    plugins: [usernameToken({ username: 'ann', password, passwordType: 'digest' })],
  }).envelope('Get');
  expect(zeep(request, 'digest', password).stdout.trim()).toBe(textOf(request, 'Password'));
});
