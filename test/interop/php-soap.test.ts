import { fileURLToPath } from 'node:url';
import { arrayOf, entity, Hydra, one, optional, SoapService, xml, xs } from 'soap-hydra';
import { beforeAll, describe, expect, test } from 'vitest';
import { Customer, Customers } from '../../examples/shop/customers.js';
import { BadToken, NotFound } from '../../examples/shop/shop.js';
import { freePort, need, startProgram } from '../support/programs.js';

const AWKWARD = ' &lt; <b> ]]> \r\n "é" 🍵 ';
let origin;

beforeAll(async () => {
  need('php-cli php-soap', 'php', '--ri', 'soap');
  const port = await freePort();
  origin = `http://127.0.0.1:${port}`;
  return startProgram(port, 'php', [
    '-S',
    `127.0.0.1:${port}`,
    fileURLToPath(new URL('php/shop.php', import.meta.url)),
  ]);
});

describe.each(['1.1', '1.2'])("PHP's SoapServer in SOAP %s", (version) => {
  describe('document/literal', () => {
    const customers = (token = 'secret', options = {}) =>
      new Customers(token, { endpoint: `${origin}/literal`, version, ...options });

    test('a lookup maps to the domain object, with its text unchanged', async () => {
      expect(await customers().findByEmail(AWKWARD)).toStrictEqual(
        new Customer(9007199254740993n, AWKWARD, new Date('2020-01-02T02:04:05Z'), ['wholesale']),
      );
    });

    test('faults become typed errors', async () => {
      await expect(customers().findByEmail('nobody@example.com')).rejects.toThrow(NotFound);
      await expect(customers('wrong').findByEmail('a@example.com')).rejects.toThrow(BadToken);
    });

    test('a batch keeps each outcome with its item', async () => {
      const service = customers('secret', { hydra: new Hydra({ maxConcurrency: 20 }) });
      const emails = Array.from({ length: 100 }, (_, n) => `${n % 10 ? 'buyer' : 'nobody'}${n}@example.com`);
      const outcomes = await service.hydra.batch(emails, (email) => service.findByEmail(email));
      expect(outcomes.map(({ value, error }) => value?.email ?? error.name)).toEqual(
        emails.map((email, n) => (n % 10 ? email : 'NotFound')),
      );
    });

    test('a request in another encoding is understood', async () => {
      expect((await customers('secret', { requestEncoding: 'ISO-8859-1' }).findByEmail(AWKWARD)).email).toBe(AWKWARD);
    });

    test('a header block that must be understood, and is not, is a fault', async () => {
      const service = customers('secret', { soapHeaders: { Unknown: xml.mustUnderstand('x') } });
      await expect(service.findByEmail('a')).rejects.toMatchObject({ code: { localName: 'MustUnderstand' } });
    });
  });

  describe('rpc/encoded', () => {
    const encoded = (query = '') =>
      new SoapService({
        endpoint: `${origin}/encoded${query}`,
        namespace: 'urn:example:shop',
        version,
        use: 'encoded',
      });

    test('values arrive with their types', async () => {
      const values = {
        a: '007',
        b: 7,
        c: 0.5,
        d: false,
        e: null,
        f: xml.array('xsd:int', [1]),
        g: { h: AWKWARD },
        i: Buffer.from('hi'),
      };
      const reply = await encoded().call('describe', values);
      expect(JSON.parse(reply.one('return', xs.string))).toEqual([
        '007',
        7,
        0.5,
        false,
        null,
        [1],
        { h: AWKWARD },
        'hi',
      ]);
    });

    test('references and arrays are read', async () => {
      const address = entity({
        city: one('city', xs.string),
        floors: one('floors', arrayOf(xs.int)),
        note: optional('note', xs.string),
      });
      const reply = await encoded().call('addresses', { city: 'Ulm' });
      expect(reply.response.text()).toMatch(/ref="#?ref1"/);
      expect(reply.all('return/*', address)).toEqual(Array(2).fill({ city: 'Ulm', floors: [1, 2], note: null }));
    });

    test('an unknown operation is a fault', async () => {
      await expect(encoded().call('missing')).rejects.toMatchObject({ name: 'SoapFault', response: { status: 500 } });
    });

    test('a warning before the envelope needs lenient', async () => {
      await expect(encoded('?warn').call('noisy')).rejects.toThrow(/lenient: true.*Warning/);
      expect((await encoded('?warn').call('noisy', {}, { lenient: true })).one('return', xs.string)).toBe('ok');
    });
  });
});
