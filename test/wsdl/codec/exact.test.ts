import { soapWithAttachments } from 'soap-hydra';
import { describe, expect, test } from 'vitest';
import { schema, sequence, typeWith } from '../build.js';

const exact = (content: string, others = '', more = {}) =>
  typeWith(content, others, { ...more, options: { exact: true } });

test.each([
  ['dateTime', '2031-04-05T06:07:08.1234567+02:00', '2031-04-05T06:07:08.1234567+02:00'],
  ['date', '0000-00-00', '0000-00-00'],
  ['long', '9007199254740993', '9007199254740993'],
  ['base64Binary', 'Af8=', 'Af8='],
  ['double', '-INF', '-INF'],
  ['double', '2.5', 2.5],
  ['int', '5', 5],
  ['int', '', ''],
  ['boolean', 'false', false],
])('%s %j is %j', async (type, text, v) => {
  const { read, write } = await exact(sequence(`v:${type}`));
  expect(await read(`<v>${text}</v>`)).toEqual({ v });
  expect((await write({ v })).replace(/<[^>]*>/g, '')).toBe(text);
});

test('a number or boolean that is neither is still an error, and so are mistakes in the input', async () => {
  const { read, write } = await exact(sequence('b:boolean', 'n:int?'));
  await expect(read('<b>N</b>')).rejects.toThrow('is not a boolean');
  await expect(write({ b: true, n: 'many' })).rejects.toThrow('Op.n: Expected an integer');
  await expect(write({ n: 1 })).rejects.toThrow('Op.b: This element is required');
  await expect(write({ b: true, m: 1 })).rejects.toThrow('no such key');
});

test('defaults are not filled in, and a missing element stays missing', async () => {
  const { read, write } = await exact(
    '<sequence><element name="d" type="string" default="EUR"/></sequence><attribute name="a" default="1"/>',
  );
  expect(await read('<d/>')).toEqual({ d: '' });
  expect(await read('')).toEqual({ $unchecked: true });
  expect(await write({ $unchecked: true })).toBe('');
});

test('a nil element keeps its attributes', async () => {
  const { read, write } = await exact(
    sequence('v:t:V*'),
    '<complexType name="V"><attribute name="why" type="int"/></complexType>',
  );
  const output = await read('<v xsi:nil="true" why="3"/><v xsi:nil="true"/>');
  expect(output).toEqual({ v: [{ $nil: true, '@why': 3 }, null] });
  expect(await write(output)).toBe('<v why="3" xsi:nil="true"/><v xsi:nil="true"/>');
});

describe('under anyType', () => {
  test('a value keeps its type, or its lack of one', async () => {
    const { read, echo } = await exact(
      sequence('v:anyType*'),
      '<simpleType name="date"><restriction base="string"/></simpleType>',
    );
    const output = await read(
      '<v xsi:type="xs:decimal">1.50</v><v xsi:type="xs:double">52.0</v><v xsi:type="t:date">a</v><v xsi:type="xs:date">b</v><v xsi:type="o:guid">c</v><v>d</v>',
    );
    expect(output.v).toEqual([
      { $type: 'decimal', '#text': '1.50' },
      { $type: 'double', '#text': '52.0' },
      { $type: 'date', '#text': 'a' },
      { $type: 'xsd:date', '#text': 'b' },
      { $type: '{urn:o}guid', '#text': 'c' },
      { '#text': 'd' },
    ]);
    expect(await echo(output)).toEqual(output);
  });

  test('an array keeps the type of its items, and a struct its members', async () => {
    const { read, write, echo } = await exact(sequence('v:anyType'), '', { use: 'encoded' });
    const output = await read(
      '<v xsi:type="enc:Struct"><grid enc:arrayType="xs:int[1,2]"><i>1</i><i>2</i></grid><none enc:arrayType="xs:string[][0]"/></v>',
    );
    expect(output.v).toEqual({
      $type: 'soapenc:Struct',
      grid: { $type: 'int[,]', '#text': [[1, 2]] },
      none: { $type: 'string[][]', '#text': [] },
    });
    expect((await write(output)).match(/arrayType="[^"]*"/g)).toEqual([
      'arrayType="xsd:int[1,2]"',
      'arrayType="xsd:string[][0]"',
    ]);
    expect((await echo(output)).v.none).toEqual(output.v.none);
  });
});

test('a subtype that the WSDL lacks goes back whole', async () => {
  const { read, write } = await exact(
    sequence('pet:t:Pet'),
    `<complexType name="Pet" abstract="true">${sequence('name')}</complexType>`,
  );
  const output = await read('<pet xsi:type="t:Cat"><lives>9</lives><name>Tom</name></pet>');
  expect(await write(output)).toBe('<pet xsi:type="tns:Cat"><lives>9</lives><name>Tom</name></pet>');
});

test('an attachment is its bytes in base64, and goes back as a part where only that will do', async () => {
  const apache = schema(
    '<element name="scan" type="a:DataHandler" xmlns:a="http://xml.apache.org/xml-soap"/>',
    'targetNamespace="urn:o"',
  );
  const content =
    '<sequence><element ref="o:scan"/><element name="page" type="i:swaRef" xmlns:i="http://ws-i.org/profiles/basic/1.1/xsd"/></sequence>';
  const options = { exact: true, plugins: [soapWithAttachments()] };
  const { echo, write } = await typeWith(content, '', { schemas: apache, options });
  const input = { scan: 'Af8=', page: 'YWJj' };
  expect(await write(input)).toMatch(/^<ns1:scan href="cid:[^"]+"\/><page>cid:[^<]+<\/page>$/);
  expect(await echo(input)).toEqual(input);
});

test.each([
  ['<restriction base="string"><enumeration value="A"/></restriction>', 'A  '],
  [
    '<restriction><simpleType><list itemType="int"/></simpleType><pattern value="[0-9]{3} [0-9]{3}"/></restriction>',
    '007 010',
  ],
])('a padded value goes back padded: %#', async (restriction, v) => {
  const { read, write } = await exact(sequence('v:t:V'), `<simpleType name="V">${restriction}</simpleType>`);
  expect(await read(`<v>${v}</v>`)).toEqual({ v });
  expect(await write({ v })).toBe(`<v>${v}</v>`);
});

test('an array goes back with the dimensions that it came with, though the WSDL declares one', async () => {
  const ints = '<complexType name="Ints"><attribute ref="enc:arrayType" w:arrayType="xs:int[]"/></complexType>';
  const { read, write } = await exact(sequence('v:t:Ints?'), ints, { use: 'encoded' });
  const output = await read('<v enc:arrayType="xs:int[2,1]"><i>1</i><i>2</i></v>');
  expect(output).toEqual({ v: [[1], [2]] });
  expect(await write(output)).toContain('arrayType="xsd:int[2,1]"');
  await expect(write({ v: [[1], 2] })).rejects.toThrow('Op.v[1]: Expected an array');
});

test.each([
  ['enc:Array', 'xs:decimal', '1.50', '<item xsi:type="xsd:decimal">1.50</item>'],
  ['enc:Array', 't:N', '<n>1</n>', '<item xsi:type="tns:N"><n xsi:type="xsd:long">1</n></item>'],
  ['anyType', 'o:New', '<n>1</n>', '<item xsi:type="ns1:New"><n>1</n></item>'],
  ['anyType', 'xs:long', '1', 'arrayType="xsd:long[1]"><item xsi:type="xsd:long">1</item>'],
])('an item under %s keeps the type %s that only its array names', async (declared, type, content, sent) => {
  const others = `<complexType name="N">${sequence('n:long')}</complexType>`;
  const { read, write } = await exact(sequence(`a:${declared}`), others, { use: 'encoded' });
  expect(await write(await read(`<a enc:arrayType="${type}[1]"><i>${content}</i></a>`))).toContain(sent);
});
