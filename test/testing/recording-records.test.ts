import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { xs } from 'soap-hydra';
import { UnmatchedRequestError } from 'soap-hydra/testing';
import { describe, expect, test, vi } from 'vitest';
import { RecordingFile } from '../../src/testing/recording/file.js';
import { serve } from '../support/server.js';
import { envelope, scratchFolder, soap, studio } from './support.js';

/** A server that says which of `ann-0001`, `bob-0002` and `cyd-0003` it saw anywhere in the request. */
async function registry(list = '') {
  const { url, requests } = await serve(({ text, url: path, headers }, reply) => {
    const basic = Buffer.from(headers.authorization?.slice(6) ?? '', 'base64');
    const [, number] = /-000(\d)/.exec([text, path, basic, JSON.stringify(headers)].join()) ?? [];
    reply.end(envelope(number ? `<N>${number}</N>` : list));
  });
  const ask = async (hydra, { body = {}, query = '', operation = 'Get', ...options }) =>
    (await soap(hydra, { endpoint: url + query, ...options }).call(operation, body)).one('N', xs.int);
  return { ask, requests, url };
}
const [ANN, BOB, CYD] = ['ann-0001', 'bob-0002', 'cyd-0003'];
const quiet = () => ({ debug() {}, warn: vi.fn() });

const KEYS = {
  'a Key’s child': (value) => ({ body: { Key: { Id: value } } }),
  'a ShipmentKey': (value) => ({ body: { ShipmentKey: value } }),
  'a key attribute': (value) => ({ body: { Item: { '@key': value } } }),
  'the UserKey of GetUser': (value) => ({ operation: 'GetUser', body: { UserKey: value } }),
  'a CardToken': (value) => ({ body: { CardToken: value } }),
  'a TransactionToken': (value) => ({ body: { transaction_token: value } }),
  'a page’s token in the URL': (value) => ({ query: `/?pageToken=${value}` }),
};
const TOKENS = {
  'a Token': (value) => ({ body: { Token: value } }),
  'a PinCode, which may be a postcode': (value) => ({ body: { PinCode: value } }),
  'the SecretId of GetSecretValue': (value) => ({ operation: 'GetSecretValue', body: { SecretId: value } }),
  'a name in redact': (value) => ({ body: { Iban: value }, redact: ['Iban'] }),
  'an argument of ResetPassword': (value) => ({ operation: 'ResetPassword', body: { User: value } }),
  'a token in the path': (value) => ({ query: `/a;token=${value}` }),
  'a key in the URL': (value) => ({ query: `/?key=${value}` }),
};
const CREDENTIALS = {
  'a Password': (value) => ({ body: { Password: value } }),
  'a TransactionKey': (value) => ({ body: { TransactionKey: value } }),
  'the UserKey of GetUserOrders': (value) => ({ operation: 'GetUserOrders', body: { UserKey: value } }),
  'a header block': (value) => ({ soapHeaders: { Token: value } }),
  'an HTTP header': (value) => ({ headers: { 'x-api-key': value } }),
  'HTTP authentication': (value) => ({ auth: { type: 'basic', username: 'u', password: value } }),
};

test.each(Object.entries({ ...KEYS, ...TOKENS }))('separate runs are told apart by %s', async (_name, call) => {
  const { ask, requests } = await registry();
  const { run, saved } = studio();
  expect([await ask(run('missing'), call(ANN)), await ask(run('missing'), call(BOB))]).toEqual([1, 2]);
  expect([await ask(run('off'), call(BOB)), await ask(run('missing'), call(ANN))]).toEqual([2, 1]);
  await expect(ask(run('off'), call(CYD))).rejects.toThrow(/differs? in (the|a) hidden/);
  expect(requests).toHaveLength(2);
  expect(saved()).not.toMatch(/ann-|bob-/);
});

test.each(Object.entries(KEYS))('the only recording is not lent to another value of %s', async (_name, call) => {
  const { ask } = await registry();
  const { run } = studio();
  await ask(run('missing'), call(ANN));
  const refused = ask(run('off'), call(BOB));
  await expect(refused).rejects.toThrow(UnmatchedRequestError);
  await expect(refused).rejects.toThrow('the ignore option');
});

test('a token may be CI’s own, which is a warning until it is ignored, and an error once a second one asks', async () => {
  const { ask } = await registry();
  const { run } = studio();
  const [call, logger] = [TOKENS['a Token'], quiet()];
  await ask(run('missing'), call(ANN));
  expect(await ask(run('off', { logger, ignore: ['Token'] }), call('dummy'))).toBe(1);
  expect(logger.warn).not.toHaveBeenCalled();
  const replay = run('off', { logger });
  expect([await ask(replay, call('dummy')), await ask(replay, call('dummy'))]).toEqual([1, 1]);
  expect(logger.warn.mock.calls).toEqual([[expect.stringContaining('recorded with another Token'), {}]]);
  await expect(ask(replay, call(ANN))).rejects.toThrow(/Requests differ in the hidden Token/);
});

test.each(Object.entries(CREDENTIALS))('one run is told apart by %s, and CI needs neither', async (_name, call) => {
  const { ask, requests } = await registry();
  const logger = quiet();
  const { run, saved } = studio({ logger });
  const inTurn = async (hydra, values: string[]) => {
    const answers: number[] = [];
    for (const value of values) answers.push(await ask(hydra, call(value)));
    return answers;
  };
  const recording = run('missing');
  await inTurn(recording, [ANN]);
  expect(saved()).not.toContain('fingerprints');
  await inTurn(recording, [BOB]);
  expect(await inTurn(run('off'), [BOB, ANN, ANN, BOB])).toEqual([2, 1, 1, 2]);
  expect(await inTurn(run('missing'), ['dummy', 'other', 'dummy'])).toEqual([1, 2, 1]);
  expect([requests.length, logger.warn.mock.calls]).toEqual([2, []]);
});

test('recordings stay apart when their name is added to redact', async () => {
  const { ask } = await registry();
  const { run } = studio();
  for (const Iban of [ANN, BOB]) await ask(run('missing'), { body: { Iban } });
  const replay = run('off', { redact: ['Iban'] });
  expect([await ask(replay, { body: { Iban: ANN } }), await ask(replay, { body: { Iban: BOB } })]).toEqual([1, 2]);
});

test('listed secrets are told apart by their place in the list', async () => {
  const { ask } = await registry();
  const { run } = studio();
  const recording = run('missing', { secrets: [ANN, BOB] });
  for (const Arg of [ANN, BOB]) await ask(recording, { body: { Arg } });
  const replay = run('off', { secrets: ['first', 'second'] });
  expect([await ask(replay, { body: { Arg: 'second' } }), await ask(replay, { body: { Arg: 'first' } })]).toEqual([
    2, 1,
  ]);
});

test.each(['CardToken', 'ShipmentKey', 'SessionId'])(
  'each %s that a reply hands out gets its own record',
  async (name) => {
    const { ask, url } = await registry([ANN, BOB, CYD].map((value) => `<${name}>${value}</${name}>`).join(''));
    const { run, saved } = studio();
    const list = async (hydra) => (await soap(hydra, { endpoint: url }).call('List')).all(name, xs.string);
    const recording = run('missing');
    for (const value of await list(recording)) await ask(recording, { body: { [name]: value } });
    expect(saved()).not.toMatch(/ann-|bob-|cyd-/);
    const replay = run('off');
    const standIns = await list(replay);
    expect(standIns[0]).toBe('[redacted]');
    const answers = await replay.batch(standIns.toReversed(), (value) => ask(replay, { body: { [name]: value } }));
    expect(answers).toMatchObject([{ value: 3 }, { value: 2 }, { value: 1 }]);
  },
);

test('recording anew replaces the calls that carry a token which the server hands out anew', async () => {
  const { url, requests } = await serve((_request, reply) =>
    reply.end(envelope(`<Token>token-${requests.length}</Token><N>${requests.length}</N>`)),
  );
  const { run, paths } = studio();
  const work = async (hydra) => {
    const shop = soap(hydra, { endpoint: url });
    const Token = (await shop.call('Open')).one('Token', xs.string);
    return (await shop.call('Get', { Token })).one('N', xs.int);
  };
  expect([await work(run('all')), await work(run('all')), await work(run('off'))]).toEqual([2, 4, 4]);
  expect(paths()).toHaveLength(2);
});

test('the SOAP action tells recordings apart', async () => {
  const { ask } = await registry();
  const { run } = studio();
  const call = (value, version = '1.1') => ({ action: `urn:${value}`, version });
  for (const version of ['1.1', '1.2']) {
    expect([await ask(run('missing'), call(ANN, version)), await ask(run('missing'), call(BOB, version))]).toEqual([
      1, 2,
    ]);
    await expect(ask(run('off'), call(CYD, version))).rejects.toThrow(/recorded: action urn:(ann|bob)/);
  }
});

describe('a file that grows', () => {
  test('is added to where it stands, with responses in the order of their requests', () => {
    const path = `${scratchFolder()}/a.xml`;
    const file = new RecordingFile(path, ['é']);
    const places = [file.reserve(), file.reserve(), file.reserve()];
    file.fill(places[1], 'ß');
    const { ino } = statSync(path);
    file.fill(places[2], 'c');
    file.fill(places[0], 'a');
    expect([readFileSync(path, 'utf8'), statSync(path).ino]).toEqual(['éaßc</recording>\n', ino]);
  });

  test('is written whole if another has changed it', () => {
    const path = `${scratchFolder()}/a.xml`;
    const file = new RecordingFile(path, ['<']);
    file.fill(file.reserve(), 'a');
    writeFileSync(path, 'other');
    file.fill(file.reserve(), 'b');
    expect(readFileSync(path, 'utf8')).toBe('<ab</recording>\n');
  });
});
