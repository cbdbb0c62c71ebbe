import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { xml, xs } from 'soap-hydra';
import { RecordingHydra, UnmatchedRequestError } from 'soap-hydra/testing';
import { loadWsdl } from 'soap-hydra/wsdl';
import { describe, expect, test, vi } from 'vitest';
import { withoutOffsets } from '../../src/testing/recording/version-1.js';
import { serve } from '../support/server.js';
import { envelope, soap, studio, xmlRpc } from './support.js';

const sample = (name: string) => new URL(`../../fixtures/recordings/${name}/`, import.meta.url);
const replay = (name: string, options = {}) =>
  new RecordingHydra({ recordings: sample(name), record: 'off', ...options });
const ask = async (hydra, operation: string, body, options = {}) =>
  (await soap(hydra, options).call(operation, body)).one('N', xs.int);

describe('version 1, whose rule for secrets was another', () => {
  const old = (options = {}) => replay('version-1-secrets', options);

  test('a name that it hid still counts for nothing', async () => {
    expect(await ask(old(), 'Assign', { SecretaryId: 5 }, { endpoint: 'http://shop.example/soap?sort_key=name' })).toBe(
      1,
    );
  });

  test('a name that it showed still tells recordings apart, and errors hide it', async () => {
    expect([await ask(old(), 'Charge', { AppKey: 'app-2' }), await ask(old(), 'Charge', { AppKey: 'app-1' })]).toEqual([
      3, 2,
    ]);
    const error = await ask(old(), 'Charge', { AppKey: 'app-3' }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(UnmatchedRequestError);
    expect(error.message).not.toContain('app-');
  });

  test('a Key still matches its fingerprint', async () => {
    expect(await ask(old(), 'Price', { Key: 'sku-a' })).toBe(4);
    await expect(ask(old(), 'Price', { Key: 'sku-b' })).rejects.toThrow(UnmatchedRequestError);
  });

  test('a file that answers for more records than it holds is reported', async () => {
    const logger = { debug() {}, warn: vi.fn() };
    const hydra = old({ logger });
    expect([await ask(hydra, 'Find', { Key: { Id: 1 } }), logger.warn.mock.calls]).toEqual([5, []]);
    await ask(hydra, 'Find', { Key: { Id: 2 } });
    expect(logger.warn.mock.calls).toEqual([[expect.stringMatching(/hidden Id.*SOAP_HYDRA_RECORD=all/), {}]]);
  });

  test('a Date that it holds in UTC matches the same on the clock of timeZone', async () => {
    const body = (date: Date) => ({
      Due: date,
      Day: xml.typed('xsd:date', date),
      Hour: xml.typed('xsd:time', date),
      Text: '2031-01-01T00:00:00+05:00',
    });
    const options = { timeZone: 'Europe/Berlin' };
    expect(await ask(old(), 'Plan', body(new Date('2031-06-09T22:00:00Z')), options)).toBe(6);
    await expect(ask(old(), 'Plan', body(new Date('2031-06-10T00:00:00Z')), options)).rejects.toThrow(
      UnmatchedRequestError,
    );
    expect(withoutOffsets('2031-06-10T00:00:00.000+02:00 2031-06-10+02:00 00:00:00.000+02:00 10+02:00')).toBe(
      '2031-06-09T22:00:00.000Z 2031-06-10 22:00:00.000Z 10+02:00',
    );
  });

  test('recording anew replaces its file', async () => {
    const { url } = await serve((_request, reply) => reply.end(envelope('<N>9</N>')));
    const { run, recordings, paths, saved } = studio();
    const name = readdirSync(sample('version-1-secrets')).find((each) => each.startsWith('Find'));
    const text = readFileSync(new URL(`${name}`, sample('version-1-secrets')), 'utf8');
    mkdirSync(recordings);
    writeFileSync(`${recordings}/${name}`, text.replace('http://shop.example', url));
    const hydra = run('all');
    for (const Id of [1, 2]) await ask(hydra, 'Find', { Key: { Id } }, { endpoint: `${url}/soap` });
    expect([paths().length, saved().match(/<recording version="2"/g)?.length]).toEqual([2, 2]);
  });
});

test('version 1, as a real supervisord gave it, opens', async () => {
  const options = { endpoint: 'http://127.0.0.1:9001/RPC2' };
  const processes = await xmlRpc(replay('supervisor', { showParams: true }), options).call(
    'supervisor.getAllProcessInfo',
  );
  expect(processes).toMatchObject([{ name: 'worker' }]);
});

test('version 1 answers a WSDL client whose requests it holds as they were once written, and for no other record', async () => {
  const logger = { debug() {}, warn: vi.fn() };
  const wsdl = await loadWsdl(new URL('kiln.wsdl', sample('version-1-wsdl')));
  const kiln = wsdl.client({ hydra: replay('version-1-wsdl', { logger }) });
  const fire = async (input, options?) => (await kiln.invoke('Fire', input, options)).N;
  expect(await fire({ Batch: '000123' })).toBe(1);
  expect(await fire({ Batch: '+123' })).toBe(1);
  expect(await fire({ Load: { $type: 'Load', Clay: 'red' } })).toBe(2);
  expect(await fire({ Load: { $type: 'Glazed', Clay: 'white' } })).toBe(3);
  expect((await kiln.call('Fire', { Load: { Clay: 'grey' } })).one('*', xs.int)).toBe(4);
  expect(await fire({}, { soapHeaders: { Tenant: 'a' } })).toBe(5);
  expect(logger.warn).toHaveBeenCalledTimes(5);
  for (const other of [
    fire({ Batch: '000124' }),
    fire({ Load: { Clay: 'white' } }),
    fire({}, { soapHeaders: { Tenant: 'b' } }),
  ].map((call) => call.catch((error) => error))) {
    expect(await other).toBeInstanceOf(UnmatchedRequestError);
  }
});

test('version 2 opens', async () => {
  const hydra = replay('version-2');
  const find = (Id: number, Password: string) => ask(hydra, 'Find', { Key: { Id }, Password });
  expect([await find(2, 'any'), await find(1, 'wrong'), await find(1, 'any')]).toEqual([3, 2, 1]);
  await expect(find(3, 'any')).rejects.toThrow(UnmatchedRequestError);
});
