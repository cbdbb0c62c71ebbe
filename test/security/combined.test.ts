import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { attachment, mtom, xs } from 'soap-hydra';
import { addressing, sign, timestamp, usernameToken, verify } from 'soap-hydra/security';
import { RecordingHydra } from 'soap-hydra/testing';
import { loadWsdl } from 'soap-hydra/wsdl';
import { expect, onTestFinished, test, vi } from 'vitest';
import {
  client,
  draftReply,
  include,
  isValid,
  keyFile,
  multipartReply,
  server,
  shop,
  shopWith,
  signReply,
  textOf,
  WSA,
} from './support.js';

const CHEQUE = new Uint8Array([1, 2, 3]);
const RECEIPT = new Uint8Array([4, 5, 6, 7, 8, 9]);

const security = (passwordType = 'digest') => [
  verify({ certificate: server.certificate }),
  sign({ ...client, headers: ['To', 'MessageID', 'UsernameToken'] }),
  usernameToken({ username: 'ann', password: 'hunter2', passwordType }),
  timestamp(),
];

/** Signs its reply and the RelatesTo in it, and answers MTOM with MTOM. */
const bank =
  (extra = '') =>
  ({ text, headers }) => {
    const header = `<RelatesTo xmlns="${WSA}" u:Id="r">${textOf(text, 'MessageID')}</RelatesTo>`;
    const body = `<Balance xmlns="urn:shop"><Amount>100</Amount><Receipt>BAUGBwgJ</Receipt>${extra}</Balance>`;
    const reply = signReply(draftReply({ header, body }), { ids: ['ts', 'body', 'r'] });
    const isMtom = headers['content-type'].startsWith('multipart/');
    return isMtom ? multipartReply(reply.replace('BAUGBwgJ', include('a')), { a: RECEIPT }) : reply;
  };

test('a WSDL client signs the addressing that its binding turns on, with MTOM both ways', async () => {
  const { url, requests } = await shopWith(bank());
  const service = (await loadWsdl(keyFile('bank.wsdl'))).client({
    endpoint: url,
    hydra: shop().hydra,
    plugins: [...security(), mtom()],
  });
  expect(await service.invoke('Deposit', { Cheque: attachment(CHEQUE) })).toEqual({ Amount: 100, Receipt: RECEIPT });
  const [envelope] = /<\w+:Envelope.*Envelope>/s.exec(requests[0].text);
  expect(textOf(envelope, 'Action')).toBe('urn:deposit');
  expect(isValid(envelope.replace(/<xop:Include[^>]*>/, 'AQID'))).toBe(true);
});

test.each([
  ['a digest', 'digest', false, ''],
  ['a text password and a secret in the reply', 'text', false, '<SessionToken>hunter2-session</SessionToken>'],
  ['MTOM', 'digest', true, ''],
  ['MTOM and a secret in the reply', 'digest', true, '<SessionToken>hunter2-session</SessionToken>'],
])('a recording with %s replays a day later', async (_, passwordType, isMtom, extra) => {
  const recordings = mkdtempSync(join(tmpdir(), 'soap-hydra-'));
  onTestFinished(() => {
    vi.useRealTimers();
    rmSync(recordings, { recursive: true });
  });
  const { url, requests } = await shopWith(bank(extra));
  const deposit = async (record) => {
    const hydra = new RecordingHydra({ recordings, record });
    const plugins = [...security(passwordType), addressing({ relatesTo: 'required' }), ...(isMtom ? [mtom()] : [])];
    const reply = await shop({ endpoint: url, hydra, plugins, action: 'urn:deposit' })
      .call('Deposit', { Cheque: isMtom ? attachment(CHEQUE) : CHEQUE })
      .finally(() => hydra.close());
    return [reply.one('Amount', xs.int), reply.one('Receipt', xs.base64)];
  };

  expect(await deposit('all')).toEqual([100, RECEIPT]);
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 86_400_000 });
  expect(await deposit('off')).toEqual([100, RECEIPT]);
  expect(requests).toHaveLength(1);
  expect(
    readdirSync(recordings)
      .map((name) => readFileSync(join(recordings, name), 'utf8'))
      .join(),
  ).not.toContain('hunter2');
});
