import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { answer, StubHydra } from 'soap-hydra/testing';
import { loadWsdl } from 'soap-hydra/wsdl';
import { describe, expect, test } from 'vitest';
import { freePort } from '../support/programs.js';
import { serve } from '../support/server.js';
import { answering, envelope, folderWith, SHOP, schema, sequence, wsdlText } from '../wsdl/build.js';
import { cli, serveEcho, serveShop } from './support.js';

test.each([[[]], [['describe']], [['call']], [['batch']], [['generate']]])('%j --help', async (command) => {
  expect(await cli([...command, '--help'])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^Usage: soap-hydra.*Exit codes/s),
  });
});

test.each([
  [[]],
  [['cal']],
  [['call', SHOP]],
  [['describe', SHOP, '--timeout', 'soon']],
  [['describe', SHOP, '-H', 'no colon']],
])('%j is a usage error', async (args) => {
  expect(await cli(args)).toMatchObject({ code: 2, stdout: '' });
});

describe('describe', () => {
  test('lists the operations of each port', async () => {
    const { stdout } = await cli(['describe', SHOP]);
    expect(stdout).toContain(
      'port ShopSoap12 (SOAP 1.2, http://127.0.0.1:9/soap12)\n  GetCustomer  document  urn:example:shop/GetCustomer\n  Ping',
    );
    expect(JSON.parse((await cli(['describe', SHOP, '--json'])).stdout)).toMatchObject(
      (await loadWsdl(SHOP)).operations,
    );
  });

  test('shows one, with a sample that call accepts', async () => {
    const { stdout } = await cli(['describe', SHOP, 'GetCustomer']);
    for (const line of [
      '    Id: long',
      '      Tag?: string[]',
      'Tier?: string  // one of Basic, Gold',
      '$type may be Card, Transfer',
      'Faults:\n  NotFound',
      '      <tns:Id>1</tns:Id>',
    ]) {
      expect(stdout).toContain(line);
    }
    const { sampleInput, sampleEnvelope } = JSON.parse(
      (await cli(['describe', SHOP, 'SaveCustomer', '--json'])).stdout,
    );
    expect((await cli(['call', SHOP, 'SaveCustomer', JSON.stringify(sampleInput), '--dry-run'])).stdout).toBe(
      `${sampleEnvelope}\n`,
    );
  });

  test('reads a WSDL behind a password, and maps an import', async () => {
    const folder = folderWith({ 'extra.xsd': '<schema xmlns="http://www.w3.org/2001/XMLSchema"/>' });
    const { url, requests } = await answering(
      readFileSync(SHOP, 'utf8').replace('<types>', '<import location="x?xsd=1"/>$&'),
    );
    const env = { SOAP_HYDRA_USERNAME: 'u', SOAP_HYDRA_PASSWORD: 'secret' };
    expect(await cli(['describe', url, '--import', `x?xsd=1=${folder}/extra.xsd`], { env })).toMatchObject({ code: 0 });
    expect(requests.map(({ headers }) => headers.authorization)).toEqual(['Basic dTpzZWNyZXQ=']);
  });
});

test('generate writes the module to a file or standard output', async () => {
  const file = join(folderWith({}), 'new/shop.ts');
  const args = ['generate', SHOP, '--operations', 'Ping, GetCustomer', '--class-name', 'Shop'];
  const expected = await (await loadWsdl(SHOP)).generate({ operations: ['GetCustomer', 'Ping'], className: 'Shop' });
  expect((await cli(args)).stdout).toBe(expected);
  await cli([...args, '-o', file]);
  expect(readFileSync(file, 'utf8')).toBe(expected);
});

describe('call', () => {
  test('with a WSDL, numbers stay exact both ways', async () => {
    const { url } = await serveShop();
    const stdin = '{"Balance": 12345678901234567890.10, "@id": 9007199254740993, "Name": "1.0", "Photo": "AQ=="}';
    const { code, stdout } = await cli(['call', SHOP, 'SaveCustomer', '-', '--endpoint', url], { stdin });
    expect([code, JSON.parse(stdout)]).toEqual([
      0,
      { '@id': '9007199254740993', Name: '1.0', Balance: '12345678901234567890.10', Photo: 'AQ==', Tag: [] },
    ]);
  });

  test('what describe and call print, call takes back', async () => {
    const op = `<element name="Op"><complexType>${sequence('hex:hexBinary', 'size:double')}</complexType></element>`;
    const wsdl = join(folderWith({ 'a.wsdl': wsdlText(schema(op)) }), 'a.wsdl');
    const { url } = await serve(({ text }, response) => response.end(text));
    const echo = async (input: string) =>
      JSON.parse((await cli(['call', wsdl, 'Op', input, '--endpoint', url])).stdout);
    const { sampleInput } = JSON.parse((await cli(['describe', wsdl, 'Op', '--json'])).stdout);
    expect(await echo(JSON.stringify(sampleInput))).toEqual({ hex: '0A0B', size: 1.5 });
    expect(await echo('{"hex": "ABCD", "size": 100000000000000000000}')).toEqual({ hex: 'ABCD', size: 1e20 });
  });

  test('without a WSDL', async () => {
    const { url, requests } = await serveShop();
    const input = `@${join(folderWith({ 'in.json': '\uFEFF{"Id": 7}' }), 'in.json')}`;
    const { stdout } = await cli([
      'call',
      url,
      'GetCustomer',
      input,
      '--namespace',
      'urn:example:shop',
      '--action',
      'urn:get',
    ]);
    expect(JSON.parse(stdout)).toEqual({ Customer: { '@id': '7', Name: 'Ann' } });
    expect(requests[0]).toMatchObject({
      headers: { soapaction: '"urn:get"' },
      text: expect.stringContaining('<GetCustomer xmlns="urn:example:shop"><Id>7</Id>'),
    });
  });

  test('XML-RPC, where 2.0 is a double', async () => {
    const { url, requests } = await serveEcho();
    const { stdout } = await cli(['call', url, 'echo', '[1, 2.0, 9007199254740993, {"a": "b"}]', '--xmlrpc']);
    expect(JSON.parse(stdout)).toEqual([1, 2, '9007199254740993', { a: 'b' }]);
    expect(requests[0].text).toMatch(/<double>2(\.0)?<\/double>/);
  });

  test('each kind of failure has its exit code', async () => {
    const call = (input, endpoint) =>
      cli(['call', SHOP, 'GetCustomer', input, '--endpoint', endpoint, '--json', '--retry', '0']);
    const { url } = await serveShop();
    const fault = await call('{"Id": 404}', url);
    expect([fault.code, JSON.parse(fault.stdout).error]).toMatchObject([
      1,
      { code: 'Client', fault: 'NotFound', detail: { Id: '404' } },
    ]);
    expect(await call('{"id": 1}', url)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('Did you mean "Id"?'),
    });
    expect(await call('{Id: 1}', url)).toMatchObject({ code: 2, stderr: expect.stringContaining('not valid JSON') });
    expect((await call('{"Id": 1}', `http://127.0.0.1:${await freePort()}`)).code).toBe(3);
    expect((await call('{"Id": 1}', (await answering('down', 503)).url)).code).toBe(3);
    expect((await call('{"Id": 1}', (await answering('<html>')).url)).code).toBe(4);
  });

  test('secrets come from the environment, and are not printed', async () => {
    const { url, requests } = await serve(({ text }, response) =>
      response
        .writeHead(500)
        .end(envelope(`<e:Fault><faultstring>Bad: ${/Ticket>([^<]*)/.exec(text)?.[1]}</faultstring></e:Fault>`)),
    );
    const env = { TICKET: 's3cret&1', KEY: 's3cret-2', SOAP_HYDRA_PASSWORD: 's3cret-3' };
    const args = [
      'call',
      SHOP,
      'GetCustomer',
      '{"Id": 1}',
      '--endpoint',
      url,
      '--soap-headers',
      '{"Session": {"Account": 1, "Ticket": {"$env": "TICKET"}}}',
      '--header-env',
      'X-Shop=KEY',
      '-u',
      'ann',
      '--auth',
      'wsse',
    ];
    const dry = await cli([...args, '--dry-run'], { env });
    expect(requests).toEqual([]);
    expect(dry.stdout).toContain('Ticket>[redacted]<');
    expect(JSON.stringify([dry, await cli([...args, '--verbose', '--json'], { env })])).not.toContain('s3cret');
    expect(requests[0]).toMatchObject({
      headers: { 'x-shop': 's3cret-2' },
      text: expect.stringMatching(/s3cret&amp;1.*s3cret-3|s3cret-3.*s3cret&amp;1/),
    });
    expect((await cli([...args, '--dry-run', '--show-secrets'], { env })).stdout).toContain('s3cret-3');
    expect(await cli(args)).toMatchObject({ code: 2, stderr: expect.stringContaining('TICKET is not set') });
  });

  describe('--save', () => {
    async function saveAndServe(url: string, id = 1) {
      const file = join(folderWith({}), 'replies/customer.xml');
      await cli(['call', SHOP, 'GetCustomer', `{"Id": ${id}}`, '--endpoint', url, '--save', file]);
      const hydra = new StubHydra();
      hydra.stub('GetCustomer', answer.fixture(file));
      return {
        text: readFileSync(file, 'utf8'),
        replay: () => loadWsdl(SHOP).then((wsdl) => wsdl.client({ hydra }).invoke('GetCustomer', { Id: id })),
      };
    }
    const reply = (inside) =>
      envelope(`<GetCustomerResponse xmlns="urn:example:shop"><Customer>${inside}</Customer></GetCustomerResponse>`);

    test('writes a fixture that a stub serves, without its secrets, whatever the charset was', async () => {
      const bytes = Buffer.from(reply('<Name>Zoë</Name><SessionToken>s3cret</SessionToken>'), 'latin1');
      const { url } = await serve((_, response) =>
        response.writeHead(200, { 'content-type': 'text/xml; charset=iso-8859-1' }).end(bytes),
      );
      const { text, replay } = await saveAndServe(url);
      expect(text).not.toContain('s3cret');
      expect(await replay()).toMatchObject({ Customer: { Name: 'Zoë', Tag: [] } });
    });

    test('keeps a fault', async () => {
      const { replay } = await saveAndServe((await serveShop()).url, 404);
      await expect(replay()).rejects.toMatchObject({ faultName: 'NotFound' });
    });

    test('puts MTOM parts inline', async () => {
      const root = reply('<Name/><Photo><Include xmlns="http://www.w3.org/2004/08/xop/include" href="cid:p"/></Photo>');
      const body = `--b\r\nContent-Type: application/xop+xml\r\n\r\n${root}\r\n--b\r\nContent-ID: <p>\r\n\r\nAB\r\n--b--\r\n`;
      const { url } = await serve((_, response) =>
        response.writeHead(200, { 'content-type': 'multipart/related; boundary=b' }).end(body),
      );
      expect([...(await (await saveAndServe(url)).replay()).Customer.Photo]).toEqual([65, 66]);
    });
  });
});
