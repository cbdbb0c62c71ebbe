import { xs } from 'soap-hydra';
import { sign, usernameToken, verify } from 'soap-hydra/security';
import { expect, test } from 'vitest';
import { AWKWARD, client, plainReply, server, shop } from '../security/support.js';
import { useWss4j } from './wss4j.js';

const wss4j = useWss4j();
const BALANCE = plainReply('<Balance xmlns="urn:shop"><Amount>100</Amount></Balance>');

test('a signed call with a UsernameToken, and a signed reply', async () => {
  const { url, checked } = await wss4j.serve(
    () => wss4j.secure(BALANCE, { do: 'timestamp' }, { do: 'sign', parts: ['Timestamp', 'Body'] }),
    { password: 'secret' },
  );
  const plugins = [
    sign({ ...client, headers: ['UsernameToken'] }),
    usernameToken({ username: 'ann', password: 'secret', passwordType: 'digest' }),
    verify({ certificate: server.certificate }),
  ];
  expect((await shop({ endpoint: url, plugins }).call('Get', { Note: AWKWARD })).one('Amount', xs.int)).toBe(100);
  expect(checked[0].actions).toEqual(['Timestamp', 'UsernameToken', 'BinarySecurityToken', 'Signature']);
  expect(checked[0].signed).toEqual(['Timestamp', 'UsernameToken', 'Body']);
  expect(checked[0].results[3].key).toBe('client');
});

test('WSS4J refuses an altered request, and what the Basic Security Profile forbids', async () => {
  const request = (options) => shop({ plugins: [sign({ ...client, ...options })] }).envelope('Pay', { Amount: 100 });
  await expect(wss4j.check((await request({})).replace('>100<', '>999<'))).rejects.toThrow(/signature or decryption/);
  const inclusive = await request({ canonicalization: 'inclusive' });
  await expect(wss4j.check(inclusive)).rejects.toThrow(/WSS4J refused/);
  expect((await wss4j.check(inclusive, { bsp: false })).signed).toEqual(['Timestamp', 'Body']);
});
