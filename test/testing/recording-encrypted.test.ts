import { attachment, mtom, xs } from 'soap-hydra';
import { decrypt, encrypt, sign, timestamp, usernameToken, verify } from 'soap-hydra/security';
import { answer, StubHydra, UnmatchedRequestError } from 'soap-hydra/testing';
import { expect, test } from 'vitest';
import { client } from '../security/support.js';
import { serve } from '../support/server.js';
import { soap, studio } from './support.js';

const encryption = (options = {}) => encrypt({ certificate: client.certificate, ...options });
const signature = () => [timestamp(), sign(client), verify({ certificate: client.certificate })];

test.each([
  ['alone', () => [encryption()]],
  ['after signing', () => [encryption(), ...signature()]],
  ['with MTOM', () => [encryption(), mtom()]],
])('calls that are encrypted %s replay, and no plain text is saved', async (how, plugins) => {
  const { url, requests } = await serve(({ body, headers }, reply) =>
    reply.writeHead(200, { 'content-type': headers['content-type'] }).end(body),
  );
  const { run, saved } = studio();
  const login = async (hydra, Payee: string, byte = 1) => {
    const all = [...plugins(), decrypt({ privateKey: client.privateKey })];
    const File = how === 'with MTOM' ? attachment(Uint8Array.of(byte)) : byte;
    const reply = await soap(hydra, { endpoint: url, plugins: all }).call('Login', { Payee, File });
    return reply.one('Payee', xs.string);
  };
  for (const payee of ['ann-plain', 'bob-plain']) await login(run('missing'), payee);
  expect(saved()).not.toContain('-plain');
  expect([await login(run('off'), 'bob-plain'), await login(run('off'), 'ann-plain')]).toEqual([
    'bob-plain',
    'ann-plain',
  ]);
  await expect(login(run('off'), 'cyd-plain')).rejects.toThrow(UnmatchedRequestError);
  await expect(login(run('off'), 'ann-plain', 2)).rejects.toThrow(UnmatchedRequestError);
  expect(requests).toHaveLength(2);
});

test('a stub sees an encrypted request as it was written, and a fault hides the password in it', async () => {
  const hydra = new StubHydra();
  hydra.stub({ xpath: { Amount: 5 } }, answer.result({ N: 1 }));
  hydra.stub({ xpath: { Amount: 6 } }, answer.fault('Client', 'No: hush-0123'));
  const bank = soap(hydra, { plugins: [encryption(), usernameToken({ username: 'ann', password: 'other' })] });
  expect((await bank.call('Pay', { Amount: 5 })).one('/*/*/PayResponse/N', xs.int)).toBe(1);
  expect(hydra.lastRequest().text).not.toContain('Amount');
  await expect(bank.call('Pay', { Amount: 6, Pin: 'hush-0123' })).rejects.toThrow('Client: No: [redacted]');
});
