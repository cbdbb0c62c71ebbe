import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { xml } from 'soap-hydra';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { cli } from '../cli/support.js';
import { freePort, need, PYTHON, startProgram } from '../support/programs.js';
import { DEPOT, SHOP } from '../wsdl/build.js';
import { compile, scratchFolder } from '../wsdl/support.js';

const AWKWARD = ' &lt; <b> ]]> "é" 🍵 ';
const scratch = scratchFolder();
afterAll(scratch.remove);
const script = (name: string) => fileURLToPath(new URL(`wsdl/${name}`, import.meta.url));

/** The class that `soap-hydra generate` writes, once it has compiled. */
async function generated(name: string, wsdl: string) {
  const file = join(scratch.folder, `${name}.ts`);
  expect(await cli(['generate', wsdl, '--class-name', 'Client', '-o', file])).toMatchObject({ code: 0 });
  expect(compile(scratch.folder)).toEqual([]);
  return (await import(file)).Client;
}

describe("PHP's SoapServer in WSDL mode", () => {
  let shop;
  let depot;
  beforeAll(async () => {
    need('php-cli php-soap', 'php', '--ri', 'soap');
    const port = await freePort();
    shop = new (await generated('shop', SHOP))({ endpoint: `http://127.0.0.1:${port}/shop` });
    depot = new (await generated('depot', DEPOT))({ endpoint: `http://127.0.0.1:${port}/depot` });
    return startProgram(port, 'php', ['-S', `127.0.0.1:${port}`, script('server.php')]);
  });

  test.each(['1.1', '1.2'])('wrapped, with a header, in SOAP %s', async (version) => {
    const options = { version, soapHeaders: { Session: { Ticket: 't', Account: 5 } } };
    expect(await shop.getCustomer({ Id: 9007199254740993n }, options)).toEqual({
      Customer: { '@id': 9007199254740993n, Name: 'Of account 5', Tag: ['one'] },
    });
    await expect(shop.getCustomer({ Id: 404 }, options)).rejects.toMatchObject({
      faultName: 'NotFound',
      data: { Id: 404n },
    });
  });

  test('bare, with a derived type, and one-way', async () => {
    const customer = {
      Photo: new Uint8Array([0, 255]),
      Payment: { $type: 'Card', Expires: '2031-04-05', Holder: 'Ann' },
      Tag: ['a', 'b'],
      Address: { City: 'Zürich' },
      Since: new Date('2031-04-05T06:07:08Z'),
      Balance: '12345678901234567890.10',
      Name: AWKWARD,
    };
    expect(await shop.saveCustomer(customer)).toEqual({ ...customer, Name: `${AWKWARD}!` });
    expect(await shop.ping()).toBeUndefined();
  });

  test('rpc/encoded, with arrays, references and a fault, and rpc/literal', async () => {
    const items = [{ sku: AWKWARD, count: 2, note: null }];
    expect(await depot.restock({ factor: 3, items })).toEqual({ restocked: Array(2).fill({ ...items[0], count: 6 }) });
    await expect(depot.restock({ factor: -1, items })).rejects.toMatchObject({
      faultName: 'Shortage',
      data: { sku: AWKWARD },
    });
    expect(
      await depot.flip({
        grid: [
          [1, 2, 3],
          [4, 5, 6],
        ],
      }),
    ).toEqual({
      grid: [
        [1, 4],
        [2, 5],
        [3, 6],
      ],
    });
    expect(await depot.add({ a: 2, b: 3 })).toEqual({ sum: 5 });
  });
});

describe.each(['1.1', '1.2'])('Spyne, validating, in SOAP %s', (version) => {
  let billing;
  let wsdl;
  beforeAll(async () => {
    need('python3-spyne python3-lxml', PYTHON, '-c', 'import spyne, lxml');
    const port = await freePort();
    const stop = await startProgram(port, PYTHON, [script('spyne-server.py'), String(port), version]);
    wsdl = `http://127.0.0.1:${port}/?wsdl`;
    try {
      billing = new (await generated(`billing-${version}`, wsdl))();
    } catch (error) {
      await stop();
      throw error;
    }
    return stop;
  });

  test('accepts a request across three namespaces, whatever the key order', async () => {
    const invoice = {
      scan: new Uint8Array([0, 255]),
      codes: [9007199254740993n],
      notes: { string: [AWKWARD, null] },
      urgent: false,
      issued: new Date('2031-04-05T06:07:08.120Z'),
      due: '2031-05-05',
      state: 'open',
      total: '12345678901234567890.10',
      payer: { vat: 'DE123', name: 'Acme', $type: 'Firm' },
      '@number': 7n,
    };
    const { output, headers } = await billing.invokeWithReply(
      'echo',
      { invoice },
      { soapHeaders: { Login: { user: 'ann' } } },
    );
    expect([output, headers]).toEqual([{ echoResult: invoice }, { Login: { user: 'ann' } }]);
  });

  test('does validate, and its faults arrive', async () => {
    // In 1.2 Spyne fails while it writes the fault about the schema.
    await expect(billing.echo({ invoice: { total: xml.raw('much') } })).rejects.toThrow(
      version === '1.1' ? 'SCHEMAV' : 'HTTP 500',
    );
    await expect(billing.echo({ invoice: { total: -1 } })).rejects.toThrow('The total is negative');
  });

  test('takes the sample that describe gives', async () => {
    const { sampleInput } = JSON.parse((await cli(['describe', wsdl, 'echo', '--json'])).stdout);
    const { code, stdout } = await cli(['call', wsdl, 'echo', JSON.stringify(sampleInput)]);
    expect([code, JSON.parse(stdout)]).toEqual([0, { echoResult: sampleInput.invoice }]);
  });
});
