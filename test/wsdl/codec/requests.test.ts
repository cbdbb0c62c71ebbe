import { attachment, xml, xs } from 'soap-hydra';
import type { ItemAt } from 'soap-hydra/wsdl';
import { describe, expect, expectTypeOf, test } from 'vitest';
import { parseXml } from '../../../src/xml/read/reader.js';
import { serve } from '../../support/server.js';
import { definitions, elements, envelope, loadText, schema, sequence, typeWith, wsdlText } from '../build.js';
import { UNUSED_ENDPOINT } from '../support.js';

/** The names of the elements inside the Body, in document order. */
function namesIn(request: string) {
  const below = (element) =>
    element.elements().flatMap((child) => [`${child.name.namespace} ${child.name.localName}`.trim(), ...below(child)]);
  return below(parseXml(request).elements()[0].elements().at(-1));
}

describe('element form', () => {
  const other = schema(
    `<complexType name="Filter">${sequence('zip?')}</complexType>`,
    'targetNamespace="urn:o" elementFormDefault="qualified"',
  );
  const mixed = (options = {}) =>
    typeWith(sequence('city?', 'filter:o:Filter?', 'open:anyType?'), '', { schemas: other, options });

  test.each([
    ['an object', { zip: '1' }],
    ['ready XML', xml.raw('<!-- <a> --><zip note="a > b">1</zip>')],
    ['xml.typed()', xml.typed('tns:Lacking', { zip: 1 })],
    ['a builder', (builder) => builder.ele('zip')],
  ])('is followed at every depth by %s', async (_, filter) => {
    const { client } = await mixed();
    const expected = ['urn:t Op', 'city', 'filter', 'urn:o zip'];
    expect(namesIn(await client.envelope('Op', { city: 'Bergen', filter }))).toEqual(expected);
    if (typeof filter !== 'function')
      expect(namesIn(await client.envelopeFor('Op', { city: 'Bergen', filter }))).toEqual(expected);
  });

  test('is followed by what the schema leaves open or lacks, and by the type that is named', async () => {
    const { client } = await mixed({ namespaces: { o: 'urn:o' } });
    expect(namesIn(await client.envelope('Op', { added: { a: 1 } }))).toEqual(['urn:t Op', 'added', 'a']);
    expect(namesIn(await client.envelopeFor('Op', { open: { a: 1 } }))).toEqual(['urn:t Op', 'open', 'a']);
    for (const open of [xml.typed('o:Filter', { zip: 1 }), { '@xsi:type': 'o:Filter', zip: 1 }]) {
      expect(namesIn(await client.envelope('Op', { open }))).toEqual(['urn:t Op', 'open', 'urn:o zip']);
    }
    const empty = await typeWith('');
    expect(namesIn(await empty.client.envelope('Op', { added: 1 }))).toEqual(['urn:t Op', 'added']);
  });

  test('gives way to what the user says', async () => {
    const { client } = await mixed();
    expect(namesIn(await client.envelope('Op', { city: '' }, { qualified: true }))).toEqual(['urn:t Op', 'urn:t city']);
    expect(namesIn(await client.envelope('Op', { 'tns:city': '', filter: { '@xmlns': 'urn:p', zip: 1 } }))).toEqual([
      'urn:t Op',
      'urn:t city',
      'urn:p filter',
      'urn:p zip',
    ]);
  });

  test('is followed by stream()', async () => {
    const { wsdl } = await mixed();
    const { url } = await serve((request, response) => response.end(request.text));
    const namespaces = [];
    for await (const node of wsdl.client({ endpoint: url }).stream('Op', { city: '' }, 'city', xs.node))
      namespaces.push(node.namespace);
    expect(namespaces).toEqual(['']);
  });
});

describe('invokeStream', () => {
  const TYPES = `<complexType name="Order">${sequence('n:long')}</complexType><complexType name="Orders">${sequence('Order:t:Order*')}</complexType>
    <complexType name="Ints"><attribute ref="enc:arrayType" w:arrayType="xs:int[]"/></complexType>`;
  const streaming = (options = {}) => typeWith(sequence('list:t:Orders?', 'tag*', 'ints:t:Ints?'), TYPES, { options });
  async function collect(items) {
    const all = [];
    for await (const item of items) all.push(item);
    return all;
  }

  test("decodes each item by the schema, in the client's form", async () => {
    const { client, answer, warnings } = await streaming({ convert: { long: { read: Number } } });
    answer(
      '<t:Op><list><Order><n>1</n></Order><total>2</total><Order><n>2</n></Order><Order xsi:nil="1"/></list><tag>a</tag><ints><i>5</i></ints></t:Op>',
    );
    expect(await collect(client.invokeStream('Op', {}, 'list/Order'))).toEqual([{ n: 1 }, { n: 2 }, null]);
    expect(warnings).toEqual([expect.stringContaining('<total> in Orders')]);
    expect(await collect(client.invokeStream('Op', {}, 'tag'))).toEqual(['a']);
    expect(await collect(client.invokeStream('Op', {}, 'ints'))).toEqual([5]);
  });

  test('yields before the reply has ended', async () => {
    const { wsdl } = await streaming();
    const [start] = envelope('<t:Op><list><Order><n>1</n></Order>|').split('|');
    const { url } = await serve((_, response) => response.write(start + ' '.repeat(5000)));
    const items = wsdl.client({ endpoint: url }).invokeStream('Op', {}, 'list/Order');
    expect((await items.next()).value).toEqual({ n: 1n });
    await items.return();
  });

  test('refuses a bad path or input, and names a bad item', async () => {
    const { client, answer } = await streaming();
    await expect(collect(client.invokeStream('Op', {}, 'list'))).rejects.toThrow('Go on to list/Order');
    await expect(collect(client.invokeStream('Op', {}, 'list/order'))).rejects.toThrow('Did you mean "Order"?');
    await expect(collect(client.invokeStream('Op', { tag: 1 }, 'tag'))).rejects.toThrow('Op.tag: Expected a string');
    answer('<t:Op><list><Order><n>x</n></Order></list></t:Op>');
    await expect(collect(client.invokeStream('Op', {}, 'list/Order'))).rejects.toMatchObject({
      name: 'MappingError',
      field: '[0].n',
    });
    expectTypeOf<ItemAt<{ list?: { Order: number[] } | null }, 'list/Order'>>().toEqualTypeOf<number>();
  });
});

test('each branch of a choice has its own declaration', async () => {
  const branch = (name: string, unit: string) =>
    `<sequence>${elements(`${name}:int`)}<element name="Unit" type="string" ${unit}/></sequence>`;
  const { write, read } = await typeWith(
    `<choice>${branch('Gas', 'fixed="m3"')}${branch('Power', 'fixed="kWh"')}${branch('Wood', '')}</choice>`,
  );
  expect(await write({ Power: 40 })).toBe('<Power>40</Power><Unit>kWh</Unit>');
  expect(await read('<Power>40</Power><Unit/>')).toEqual({ Power: 40, Unit: 'kWh' });
  expect(await read('<Unit/><Power>40</Power>')).toMatchObject({ Unit: 'kWh' });
  await expect(write({ Gas: 9, Unit: 'kWh' })).rejects.toThrow('fixes this value as "m3"');
  await expect(write({ Wood: 1 })).rejects.toThrow('Op.Unit: This element is required');
});

test('$type is sent even where it is the declared type', async () => {
  const { write } = await typeWith(sequence('job:t:Job', 'n:int'), '<complexType name="Job"/>');
  expect(await write({ job: { $type: 'Job' }, n: { $type: 'short', '#text': 1 } })).toBe(
    '<job xsi:type="tns:Job"/><n xsi:type="xsd:short">1</n>',
  );
});

test('a long list is written as a short one is', async () => {
  const { write } = await typeWith(sequence('n:int*'));
  const n = Array.from({ length: 60 }, (_, index) => index);
  expect(await write({ n })).toBe(n.map((value) => `<n>${value}</n>`).join(''));
});

test('an attachment for a swaRef names the plugin that it needs', async () => {
  const { write } = await typeWith(
    '<sequence><element name="page" type="i:swaRef" xmlns:i="http://ws-i.org/profiles/basic/1.1/xsd"/></sequence>',
  );
  await expect(write({ page: attachment(new Uint8Array(3)) })).rejects.toThrow('soapWithAttachments()');
});

test("a header block's required mustUnderstand is met by the helper, and is spelt 1", async () => {
  const SOAP = 'http://schemas.xmlsoap.org/soap/envelope/';
  const types =
    schema('<attribute name="mustUnderstand" type="boolean"/>', `targetNamespace="${SOAP}"`) +
    schema(
      `<element name="Op"><complexType><attribute ref="e:mustUnderstand" use="required" xmlns:e="${SOAP}"/></complexType></element>`,
    );
  const text = wsdlText(types).replace('<w:input><s:body', '<w:input><s:header message="t:M" part="p"/><s:body');
  const client = (await loadText(text)).client();
  for (const Op of [xml.mustUnderstand({}), { '@mustUnderstand': true }]) {
    expect(await client.envelopeFor('Op', {}, { soapHeaders: { Op } })).toContain('<tns:Op soap:mustUnderstand="1"/>');
  }
});

test('of overloads with the same keys, the first that takes the values is called', async () => {
  const each = (write) => ['long', 'string'].map(write).join('');
  const wsdl = await loadText(
    definitions(`${each((type) => `<w:message name="${type}"><w:part name="in0" type="xs:${type}"/></w:message>`)}
      <w:portType name="P">${each((type) => `<w:operation name="find"><w:input name="${type}" message="t:${type}"/></w:operation>`)}</w:portType>
      <w:binding name="B" type="t:P"><s:binding style="rpc"/>
        ${each((type) => `<w:operation name="find"><w:input name="${type}"><s:body use="encoded"/></w:input></w:operation>`)}</w:binding>`),
  );
  const send = (in0) => wsdl.client({ endpoint: UNUSED_ENDPOINT }).envelopeFor('find', { in0 });
  expect(await send(7)).toContain('xsd:long');
  expect(await send('rowan')).toContain('xsd:string');
  await expect(send(true)).rejects.toThrow(
    /^find\.in0: Expected an integer.* Nor does it fit the other overloads: find#2\.$/,
  );
});

test('a default is not added where the given elements fill the rounds of a group', async () => {
  const { write } = await typeWith(
    '<choice minOccurs="2" maxOccurs="2"><element name="a" type="int" maxOccurs="2" default="0"/></choice>',
  );
  expect(await write({ a: [1, 2] })).toBe('<a>1</a><a>2</a>');
});
