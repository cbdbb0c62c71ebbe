import { xml } from 'soap-hydra';
import { describe, expect, test } from 'vitest';
import { answering, bodyOf, definitions, elements, envelope, loadText, schema, sequence, typeWith } from './build.js';
import { UNUSED_ENDPOINT } from './support.js';

/** A client of the operation `Op`, whose messages have these parts, for a server that gives this Body. */
async function clientWith(types: string, parts: string, { style = 'rpc', faults = {}, reply = '' } = {}) {
  const declared = Object.entries(faults);
  const wsdl = await loadText(
    definitions(`<w:types>${types}</w:types><w:message name="M">${parts}</w:message>
      ${declared.map(([name, part]) => `<w:message name="${name}"><w:part name="fault" ${part}/></w:message>`).join('')}
      <w:portType name="P"><w:operation name="Op"><w:input message="t:M"/><w:output message="t:M"/>
        ${declared.map(([name]) => `<w:fault name="${name}" message="t:${name}"/>`).join('')}</w:operation></w:portType>
      <w:binding name="B" type="t:P"><s:binding style="${style}"/><w:operation name="Op"/></w:binding>`),
  );
  const client = wsdl.client({ endpoint: reply ? (await answering(envelope(reply))).url : UNUSED_ENDPOINT });
  return { client, call: () => client.invoke('Op', wsdl.sample('Op')) };
}

describe('a term leaves enough for those after it', () => {
  test('in a repeated group of one name', async () => {
    const { echo, write } = await typeWith(
      '<sequence minOccurs="2" maxOccurs="2"><element name="a" type="int" minOccurs="2" maxOccurs="3"/></sequence>',
    );
    expect(await echo({ a: [1, 2, 3, 4] })).toEqual({ a: [1, 2, 3, 4] });
    await expect(write({ a: [1, 2, 3] })).rejects.toThrow('at least');
  });

  test('in the two wildcards of a .NET DataSet', async () => {
    const { write } = await typeWith(
      '<sequence><any namespace="urn:s" minOccurs="0" maxOccurs="unbounded"/><any namespace="urn:d"/></sequence>',
    );
    expect(await write({ $any: ['<s xmlns="urn:s"/>', '<d xmlns="urn:d"/>'] })).toBe(
      '<s xmlns="urn:s"/><d xmlns="urn:d"/>',
    );
  });

  test('and where only $order can say how, the error and the sample say so', async () => {
    const { wsdl, write } = await typeWith(sequence('a*', 'b', 'a'));
    await expect(write({ a: ['1'], b: '2' })).rejects.toThrow('give $order');
    expect(await write({ a: ['1'], b: '2', $order: ['b', 'a'] })).toBe('<b>2</b><a>1</a>');
    expect(await write(wsdl.sample('Op'))).toBe('<a>text</a><b>text</b><a>text</a>');
  });
});

test("a class's getters are sent, and its methods are not", async () => {
  class Order {
    get total() {
      return 3;
    }
    note() {}
  }
  const { write } = await typeWith(sequence('total:int?', 'note?', 'constructor?'));
  expect(await write(new Order())).toBe('<total>3</total>');
});

test.each([
  ['int string', '007', '007'],
  ['boolean int', '1', '1'],
  ['double boolean', '12345678901234567890.50', '12345678901234567890.50'],
  ['int date', 7, '7'],
  ['date dateTime', new Date('2031-04-05T06:07:08Z'), expect.stringContaining('2031-04-05T06:07:08')],
])('a union of %s sends %o whole', async (members, a, text) => {
  const { echo } = await typeWith(
    sequence('a:t:U'),
    `<simpleType name="U"><union memberTypes="${members}"/></simpleType>`,
  );
  expect(await echo({ a })).toEqual({ a: text });
});

test("a QName's default keeps the namespace that it has in the schema", async () => {
  const { echo, read } = await typeWith(
    '<sequence><element name="a" type="QName" default="o:x"/></sequence><attribute name="q" type="QName" fixed="o:y" use="required"/>',
  );
  const expected = { '@q': '{urn:o}y', a: '{urn:o}x' };
  expect(await echo({})).toEqual(expected);
  expect(await read('<a/>', 'xmlns:o="urn:other"')).toEqual(expected);
});

describe('types', () => {
  test('an extension of anyType keeps its open content', async () => {
    const { read } = await typeWith(
      '<complexContent><extension base="anyType"><attribute name="k"/></extension></complexContent>',
    );
    expect(await read('<x/>', 'k="1"')).toMatchObject({ '@k': '1', $any: [{ localName: 'x' }] });
  });

  test('a restriction can give simple content a type of its own', async () => {
    const { echo } = await typeWith(
      '<simpleContent><restriction base="t:B"><simpleType><restriction base="int"/></simpleType></restriction></simpleContent>',
      '<complexType name="B" mixed="true"/>',
    );
    expect(await echo(5)).toEqual({ '#text': 5 });
  });

  test.each([
    '<attribute ref="enc:arrayType" w:arrayType="xs:int[]"/>',
    '<complexContent><restriction base="enc:Array"><sequence><attribute ref="enc:arrayType" w:arrayType="xs:int[]"/></sequence></restriction></complexContent>',
  ])('an array is known by its arrayType: %s', async (content) => {
    const { echo } = await typeWith(sequence('a:t:A'), `<complexType name="A">${content}</complexType>`, {
      use: 'encoded',
    });
    expect(await echo({ a: [1, 2] })).toEqual({ a: [1, 2] });
  });

  test('one is found in a schema that lacks its targetNamespace', async () => {
    const types = schema(`<complexType name="A">${sequence('a:int')}</complexType>`, '');
    const { call } = await clientWith(types, '<w:part name="p" type="t:A"/>', { reply: '<t:R><p><a>1</a></p></t:R>' });
    expect(await call()).toEqual({ p: { a: 1 } });
  });
});

describe('a reply loses nothing unnoticed', () => {
  test('when a list comes as an encoded array', async () => {
    const { read } = await typeWith(sequence('id:int*'));
    expect(await read('<item>1</item><item>2</item>', 'enc:arrayType="xs:int[2]"')).toEqual({ id: [1, 2] });
  });

  test('when it has other content altogether', async () => {
    const { read } = await typeWith(sequence('a:int', 'b?'));
    await expect(read('<result><a>1</a></result>')).rejects.toMatchObject({
      name: 'MappingError',
      message: expect.stringContaining('holds <result> and nothing that the schema knows'),
    });
  });

  const types = schema(
    `<element name="A"><complexType>${sequence('a:int?')}</complexType></element>${elements('B:int')}`,
  );
  const parts = '<w:part name="x" element="t:A"/><w:part name="y" element="t:B"/>';

  test.each([
    '<t:A><a>1</a></t:A><t:B>2</t:B>',
    '<x><t:A><a>1</a></t:A></x><y><t:B>2</t:B></y>',
    '<x><a>1</a></x><y>2</y>',
  ])('when rpc parts that are elements come as %s', async (inside) => {
    const { call } = await clientWith(types, parts, { reply: `<t:R>${inside}</t:R>` });
    expect(await call()).toEqual({ x: { a: 1 }, y: 2 });
  });

  test('and an element added to the Body is not taken for a part', async () => {
    const { call } = await clientWith(types, parts, {
      style: 'document',
      reply: '<t:New><a>5</a></t:New><t:B>2</t:B>',
    });
    expect(await call()).toMatchObject({ y: 2, $unknown: [{ localName: 'New' }] });
  });
});

test.each([
  ['<t:B xsi:type="t:T"/>', 'Second'],
  ['<o:A/>', 'Foreign'],
  ['<t:A xsi:type="t:T"/>', 'First'],
])('of faults that share a type or a local name, %s is %s', async (entry, faultName) => {
  const types =
    schema(`<complexType name="T"/>${elements('A:t:T', 'B:t:T')}`) +
    schema(elements('A:t:T'), 'targetNamespace="urn:o"');
  const { call } = await clientWith(types, '', {
    faults: { First: 'element="t:A"', Second: 'element="t:B"', Foreign: 'element="o:A"' },
    reply: `<e:Fault><faultcode>e:Server</faultcode><faultstring>No</faultstring><detail>${entry}</detail></e:Fault>`,
  });
  await expect(call()).rejects.toMatchObject({ faultName });
});

test('the members of an rpc value that the schema leaves open are unqualified', async () => {
  const { client } = await clientWith('', '<w:part name="p" type="enc:Struct"/>');
  const write = async (p: unknown) => bodyOf(await client.envelopeFor('Op', { p }));
  expect(await write({ '@id': 1, k: { l: 2 } })).toBe('<tns:Op><p id="1"><k><l>2</l></k></p></tns:Op>');
  expect(await write(xml.typed('tns:T', { k: 1 }))).toBe('<tns:Op><p xsi:type="tns:T"><k>1</k></p></tns:Op>');
});

test('null in place of the parts is a ValidationError', async () => {
  const { client } = await clientWith('', '', { style: 'document' });
  await expect(client.envelopeFor('Op', null)).rejects.toMatchObject({ name: 'ValidationError' });
});
