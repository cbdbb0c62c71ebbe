import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SoapService } from 'soap-hydra';
import { DeclaredFault, loadWsdl, WsdlService } from 'soap-hydra/wsdl';
import { afterAll, expect, test } from 'vitest';
import { DepotClient } from '../../fixtures/wsdl/format-1/depot.js';
import { ShopServiceClient } from '../../fixtures/wsdl/format-1/shop.js';
import { answering, DEPOT, definitions, envelope, loadText, SHOP, schema, sequence, wsdlText } from './build.js';
import { compile, essence, roundTrip, scratchFolder, UNUSED_ENDPOINT } from './support.js';

const scratch = scratchFolder();
afterAll(scratch.remove);

async function importCode(name: string, code: string) {
  writeFileSync(join(scratch.folder, `${name}.ts`), code);
  return import(join(scratch.folder, `${name}.ts`));
}

test.each([
  ['shop', SHOP, ShopServiceClient],
  ['depot', DEPOT, DepotClient],
])('%s: a new client, and one stored in format 1, write what the WSDL does', async (name, file, Stored) => {
  const wsdl = await loadWsdl(file);
  const [Fresh] = Object.values(await importCode(name, await wsdl.generate({ port: wsdl.operations[0].port })));
  for (const { name: operation } of wsdl.operations) {
    const sample = wsdl.sample(operation);
    const expected = await wsdl.client().envelopeFor(operation, sample);
    expect(await new Fresh().envelopeFor(operation, sample)).toBe(expected);
    expect(await new Stored().envelopeFor(operation, sample)).toBe(expected);
    const { model } = wsdl.operation(operation, {});
    expect(essence(await roundTrip(wsdl, model, model.input, sample))).toEqual(essence(sample));
  }
});

test('a later format is refused', () => {
  expect(() => new WsdlService({ format: 3 })).toThrow('generated in format 3');
});

test('a subclass adds headers and maps declared faults', async () => {
  class Gone extends DeclaredFault {}
  class Shop extends ShopServiceClient {
    soapHeaders() {
      return { Session: { Ticket: 't', Account: 1 } };
    }
    toError(fault) {
      return this.isFault(fault, 'NotFound') ? new Gone(fault) : fault;
    }
  }
  const detail = '<detail><Missing xmlns="urn:example:shop"><Id>7</Id></Missing></detail>';
  const { url, requests } = await answering(
    envelope(`<e:Fault><faultcode>e:Client</faultcode>${detail}</e:Fault>`),
    500,
  );
  await expect(new Shop({ endpoint: url }).getCustomer({ Id: 7 })).rejects.toMatchObject({
    name: 'Gone',
    data: { Id: 7n },
  });
  expect(requests[0].text).toContain('<ns1:Session><ns1:Account>1</ns1:Account>');
});

test("output is deterministic, has the vendor's words, and keeps only the wanted operations", async () => {
  const used = await loadWsdl(SHOP);
  await used.client().envelopeFor('SaveCustomer', used.sample('SaveCustomer'));
  const code = await used.generate();
  expect(code).toBe(await (await loadWsdl(SHOP)).generate());
  expect(code.match(/^export class \w+/gm)).toEqual(['export class ShopServiceClient']);
  for (const words of ['Looks a customer up by id.', '/** Such as Zürich. */', '/** Someone who has ordered. */'])
    expect(code).toContain(words);
  const small = await used.generate({ operations: ['Ping'], className: 'Pinger' });
  expect(small).toContain('export class Pinger ');
  expect(small).not.toMatch(/Customer|Address/);
  await expect(used.generate({ operations: ['Pnig'] })).rejects.toThrow('Did you mean "Ping"?');
  await expect(used.generate({ className: 'a; b' })).rejects.toThrow('className');
});

test('a generated client turns WS-Addressing on, and keeps a secret address out of the code', async () => {
  const binding = '<UsingAddressing xmlns="http://www.w3.org/2006/05/addressing/wsdl"/>';
  const text = wsdlText(schema('<element name="Op" type="int"/>'), { binding }).replace('/unused', '/?apikey=s3cret');
  const code = await (await loadText(text)).generate();
  expect(code).not.toContain('s3cret');
  const { SClient } = await importCode('addressed', code);
  expect(await new SClient({ endpoint: UNUSED_ENDPOINT }).envelopeFor('Op', 1)).toContain(
    '>urn:t:P:OpRequest</wsa:Action>',
  );
});

test('names and documentation never become code', async () => {
  const evil =
    "*/ globalThis.ran = 1; /* '+(globalThis.ran=1)+' `$&#123;x}` \\ &#10;// @ts-nocheck &#x2028; @internal &#x202e;";
  const names = [
    'call',
    'stream',
    'hydra',
    'constructor',
    'then',
    'invoke',
    '__proto__',
    'toString',
    'Get-It',
    'get_it',
    '1st',
    '顧客',
    evil,
  ];
  const typeNames = [
    'Date',
    'Promise',
    'Record',
    'string',
    'class',
    'WsdlService',
    'SClient',
    'description',
    '__proto__',
    'ß',
    evil,
  ];
  const each = (list, make) => list.map(make).join('');
  const doc = `<annotation><documentation>${evil}</documentation></annotation>`;
  const wsdl = await loadText(
    definitions(`<w:documentation>${evil}</w:documentation><w:types>${schema(`
      ${each(typeNames, (name) => `<complexType name="${name}">${doc}${sequence('at:dateTime?')}</complexType>`)}
      <simpleType name="E"><restriction base="string"><enumeration value="${evil}"/></restriction></simpleType>
      <element name="Op"><complexType><sequence>
        ${each(typeNames.slice(0, -1), (name) => `<element name="${name}" type="t:${name}" minOccurs="0"/>`)}
        <element name="${evil}" type="t:E" default="${evil}" minOccurs="0">${doc}</element><element name="e" type="t:E"/>
      </sequence></complexType></element>`)}</w:types>
      <w:message name="M"><w:part name="p" element="t:Op"/></w:message>
      <w:portType name="P">${each(names, (name) => `<w:operation name="${name}"><w:documentation>${evil}</w:documentation><w:input message="t:M"/><w:output message="t:M"/><w:fault name="${evil}" message="t:M"/></w:operation>`)}</w:portType>
      <w:binding name="B" type="t:P"><s:binding/>${each(names, (name) => `<w:operation name="${name}"><s:operation soapAction="${name === evil ? evil : ''}"/></w:operation>`)}</w:binding>
      <w:service name="S"><w:port name="${evil}" binding="t:B"/></w:service>`),
  );
  const code = await wsdl.generate();
  const { SClient } = await importCode('hostile', code);
  const client = new SClient({ endpoint: UNUSED_ENDPOINT });
  const methods = Object.getOwnPropertyNames(SClient.prototype).slice(1);
  expect(methods).toHaveLength(names.length);
  expect(methods.filter((name) => name in WsdlService.prototype)).toEqual([]);
  expect(methods).toEqual(
    expect.arrayContaining(['callOperation', 'hydraOperation', 'getIt', 'getIt2', '_1st', '顧客']),
  );
  expect(client.call).toBe(SoapService.prototype.call);
  expect(await client.envelopeFor('__proto__', { e: wsdl.sample('call').e })).toContain('globalThis.ran = 1');
  expect(globalThis.ran).toBeUndefined();
  expect(code).toContain('export interface DateType ');
  expect(code).not.toMatch(/^\s*(?:\/\*)?\*.*@(?:ts-|internal)|[\u2028\u202e]/m);
});

test('an optional key that every object inherits can be left out', async () => {
  const op = `<element name="Op"><complexType>${sequence('constructor?', 'valueOf:int?')}</complexType></element>`;
  const { SClient } = await importCode('inherited', await (await loadText(wsdlText(schema(op)))).generate());
  expect(await new SClient().envelopeFor('Op', {})).toContain('<tns:Op/>');
});

test('a broken operation is left out with its reason, unless it is asked for', async () => {
  const stale = '<w:operation name="Gone"><s:operation soapAction=""/></w:operation>';
  const wsdl = await loadText(wsdlText(schema('<element name="Op" type="int"/>'), { binding: stale }));
  const code = await wsdl.generate();
  expect(code).toMatch(/The operation Gone is left out\. .*Gone/);
  expect(await new (await importCode('stale', code)).SClient().envelopeFor('Op', 1)).toContain('>1<');
  await expect(wsdl.generate({ operations: ['Op', 'Gone'] })).rejects.toThrow(/Gone/);
});

test('all that was generated above compiles under tsc --strict', () => {
  expect(compile(scratch.folder)).toEqual([]);
});
