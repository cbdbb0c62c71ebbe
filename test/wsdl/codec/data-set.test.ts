import { MappingError, xs } from 'soap-hydra';
import { readDataSet } from 'soap-hydra/wsdl';
import { describe, expect, test } from 'vitest';
import { typeWith } from '../build.js';

const SCHEMA = `<s:schema xmlns:s="http://www.w3.org/2001/XMLSchema" xmlns:m="urn:schemas-microsoft-com:xml-msdata" id="Shelf">
  <s:element name="Shelf" m:IsDataSet="true"><s:complexType><s:choice maxOccurs="unbounded">
    <s:element name="Jam_x0020_Jar"><s:complexType><s:sequence>
      <s:element name="Best_x0020_before" type="s:dateTime" minOccurs="0"/>
      <s:element name="Label" type="s:string" default="none" minOccurs="0"/>
      <s:element name="Lid" minOccurs="0" maxOccurs="unbounded"><s:complexType><s:attribute name="Jar" type="s:int"/></s:complexType></s:element>
    </s:sequence><s:attribute name="No" type="s:long"/></s:complexType></s:element>
    <s:element name="Crate"><s:complexType/></s:element>
  </s:choice></s:complexType></s:element></s:schema>`;
const DIFFGRAM = `<d:diffgram xmlns:d="urn:schemas-microsoft-com:xml-diffgram-v1"><Shelf>
  <Jam_x0020_Jar d:id="1" No="1"><Best_x0020_before>2031-04-05T00:00:00</Best_x0020_before><Label/><Lid Jar="1"/></Jam_x0020_Jar>
  <Jam_x0020_Jar d:id="2"/></Shelf><d:before><Jam_x0020_Jar d:id="1" No="9"/></d:before></d:diffgram>`;
const TABLES = {
  'Jam Jar': [
    { No: 1n, 'Best before': new Date('2031-04-04T22:00:00Z'), Label: '' },
    { No: null, 'Best before': null, Label: null },
  ],
  Lid: [{ Jar: 1 }],
  Crate: [],
};
const BERLIN = { timeZone: 'Europe/Berlin' };

describe.each([
  ['a DataSet', '<sequence><element ref="xs:schema"/><any/></sequence>'],
  ['a typed DataSet', '<sequence><any namespace="urn:shelf"/></sequence>'],
])('%s', (_, content) => {
  test.each([false, true])('gives its rows, and goes back whole, also through JSON (exact: %s)', async (exact) => {
    const { read, echo } = await typeWith(content, '', { options: { exact } });
    const output = await read(SCHEMA + DIFFGRAM);
    for (const value of [output, await echo(output), await echo(JSON.parse(JSON.stringify(output)))]) {
      expect(readDataSet(value, BERLIN)).toEqual(TABLES);
    }
  });
});

test('rows are read from a node too, and can be exact', async () => {
  const { client, answer } = await typeWith('');
  answer(`<t:Op><t:Result>${SCHEMA}${DIFFGRAM}</t:Result></t:Op>`);
  const node = (await client.call('Op')).one('Result', xs.node);
  expect(readDataSet(node, { exact: true })['Jam Jar'][0]).toEqual({
    No: '1',
    'Best before': '2031-04-05T00:00:00',
    Label: '',
  });
});

test('without a schema the cells are text', () => {
  expect(readDataSet([DIFFGRAM])['Jam Jar'][0]).toMatchObject({ 'Best before': '2031-04-05T00:00:00' });
});

test('a bad cell and a value that is no DataSet are errors', () => {
  const bad = () => readDataSet([SCHEMA, DIFFGRAM.replace('2031-04-05T', 'soon')]);
  expect(bad).toThrow(MappingError);
  expect(bad).toThrow(/Jam Jar.*\[0\].*Best before/);
  expect(() => readDataSet({ Name: 'x' })).toThrow('Expected the value that holds a DataSet');
});
