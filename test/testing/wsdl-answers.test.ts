import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import { MappingError } from 'soap-hydra';
import { answer, StubHydra } from 'soap-hydra/testing';
import { loadWsdl } from 'soap-hydra/wsdl';
import { expect, test, vi } from 'vitest';
import { scratchFolder } from './support.js';

const OPERATIONS = {
  quote: [
    'document',
    'literal',
    '<part name="p" element="t:QuoteRequest"/>',
    '<part name="p" element="t:QuoteReply"/>',
  ],
  Count: ['document', 'literal', '<part name="p" element="t:Count"/>', '<part name="p" element="t:CountResponse"/>'],
  bare: ['document', 'literal', '', '<part name="a" element="t:Days"/><part name="b" element="t:Note"/>'],
  days: ['document', 'literal', '<part name="p" element="t:Note"/>', '<part name="p" element="t:Days"/>'],
  plain: ['rpc', 'literal', '', '<part name="result" type="t:Quote"/>'],
  encoded: ['rpc', 'encoded', '', '<part name="result" type="t:Quote"/>'],
  tell: ['document', 'literal', '<part name="p" element="t:Tell"/>'],
};
const each = (write) =>
  Object.entries(OPERATIONS)
    .map(([name, traits]) => write(name, ...traits))
    .join('');
const WSDL = `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:s="http://schemas.xmlsoap.org/wsdl/soap12/"
  xmlns:x="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:depot" targetNamespace="urn:depot">
  <types><x:schema targetNamespace="urn:depot">
    <x:complexType name="Empty"/>
    <x:complexType name="Quote"><x:sequence>
      <x:element name="Days" type="x:int"/><x:element name="Due" type="x:dateTime" minOccurs="0"/>
      <x:element name="Tag" type="x:string" minOccurs="0" maxOccurs="unbounded"/>
      <x:element name="Token" type="x:string" minOccurs="0"/>
    </x:sequence></x:complexType>
    <x:element name="QuoteRequest" type="t:Empty"/><x:element name="QuoteReply" type="t:Quote"/>
    <x:element name="Count" type="t:Empty"/><x:element name="CountResponse" type="t:Quote"/>
    <x:element name="Tell" type="t:Empty"/><x:element name="Days" type="x:int"/><x:element name="Note" type="x:string"/>
  </x:schema></types>
  ${each((name, _style, _use, input, output = '') => `<message name="${name}In">${input}</message><message name="${name}Out">${output}</message>`)}
  <message name="Late"><part name="p" element="t:QuoteReply"/></message>
  <portType name="Depot">${each((name, _style, _use, _input, output) => `<operation name="${name}"><input message="t:${name}In"/>${output ? `<output message="t:${name}Out"/><fault name="Late" message="t:Late"/>` : ''}</operation>`)}</portType>
  <binding name="DepotSoap" type="t:Depot"><s:binding transport="http://schemas.xmlsoap.org/soap/http"/>
  ${each((name, style, use) => `<operation name="${name}"><s:operation soapAction="" style="${style}"/><input><s:body use="${use}" namespace="urn:rpc"/></input><output><s:body use="${use}" namespace="urn:rpc"/></output></operation>`)}
  </binding></definitions>`;

async function depot(reply, options = {}) {
  const path = `${scratchFolder()}/depot.wsdl`;
  writeFileSync(path, WSDL);
  const hydra = new StubHydra();
  hydra.stub({}, reply);
  return (await loadWsdl(path)).client({ endpoint: 'https://depot.example/soap', hydra, ...options });
}

const QUOTE = { Tag: ['a'], Due: new Date('2031-06-10T00:00:00Z'), Days: 3 };

test.each([
  ['quote', QUOTE],
  ['Count', QUOTE],
  ['bare', { a: 3, b: 'a' }],
  ['days', 3],
  ['plain', { result: QUOTE }],
  ['encoded', { result: QUOTE }],
  ['tell', undefined],
])('answer.result gives the operation %s its value back', async (operation, value) => {
  const client = await depot(answer.result(value), { timeZone: 'Asia/Tokyo' });
  expect(await client.invoke(operation)).toEqual(value);
});

test('a value that the WSDL refuses is the stub’s error', async () => {
  const client = await depot(answer.result({ Dayz: 3 }));
  await expect(client.invoke('quote')).rejects.toThrow(/^answer\.result: .*Dayz/);
});

test('where the reply has the usual name, such a value is sent with a warning', async () => {
  const logger = { debug() {}, warn: vi.fn() };
  const client = await depot(answer.result({ Days: 'soon' }), { logger });
  await expect(client.invoke('Count')).rejects.toThrow(MappingError);
  expect(logger.warn.mock.calls).toEqual([[expect.stringMatching(/does not fit the WSDL.*Days/), {}]]);
});

test('a declared fault keeps its data and its reason, and shows no secret of them', async () => {
  const reason = 'No: <Password>hush</Password>';
  const client = await depot(answer.fault('Sender', reason, { detail: { QuoteReply: { Days: 3, Token: 'hush' } } }));
  const error = await client.invoke('quote').catch((thrown) => thrown);
  expect([error.reason, error.data.Token]).toEqual([reason, 'hush']);
  expect(error.toJSON()).toMatchObject({ name: 'DeclaredFault', faultName: 'Late', data: { Days: 3 } });
  expect(inspect(error) + JSON.stringify(error)).not.toContain('hush');
});

// After a change to the generator, run vitest with --update.
test('the example’s client is what the generator writes', async () => {
  const example = (name: string) => fileURLToPath(new URL(`../../examples/generated/${name}`, import.meta.url));
  await expect(await (await loadWsdl(example('parcels.wsdl'))).generate()).toMatchFileSnapshot(
    example('parcels-client.ts'),
  );
});
