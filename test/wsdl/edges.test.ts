import { describe, expect, test } from 'vitest';
import { sequence, typeWith } from './build.js';

const TYPES = `<complexType name="Row">${sequence('n:int?')}</complexType><complexType name="Rows">${sequence('Row:t:Row*')}</complexType>
  <complexType name="Ints"><attribute ref="enc:arrayType" w:arrayType="xs:int[]"/></complexType>`;
const FIELDS = sequence('row:t:Row?', 'rows:t:Rows?', 'ints:t:Ints?', 'price:decimal?');
const EXACT = { options: { exact: true } };

describe.each([false, true])('what no key can hold is warned of once, with exact: %s', (exact) => {
  test.each([
    ['<row>Warning: x<n>1</n></row>', 'text between the elements of <row>'],
    ['<rows><Row/>,<Row/>,<Row/></rows>', 'text between the elements of <rows>'],
    ['<rows><item/><![CDATA[x]]></rows>', 'text between the elements of <rows>'],
    ['<ints><i>1</i>x</ints>', 'text between the elements of <ints>'],
    ['<price xsi:nil="true">5</price>', 'content beside the xsi:nil of <price>'],
    ['<row xsi:nil="true"><n>1</n></row>', 'content beside the xsi:nil of <row>'],
  ])('%s', async (inside, what) => {
    const { read, warnings } = await typeWith(FIELDS, TYPES, { options: { exact } });
    await read(inside);
    await read(inside);
    expect(warnings).toEqual([expect.stringContaining(what)]);
  });

  test('indentation, comments and the attributes of the message are nothing', async () => {
    const { read, warnings } = await typeWith(FIELDS, TYPES, { options: { exact } });
    await read('\r\n <row o:Id="1"> <!-- x -->&#32;<n xsi:type="xs:int">1</n>\t</row><price xsi:nil="1"> </price>');
    expect(warnings).toEqual([]);
  });
});

test('an attribute that the schema lacks is warned of, unless the output keeps it', async () => {
  const inside = '<row state="void"/><price currency="JPY">5</price>';
  const [usual, exact] = [await typeWith(FIELDS, TYPES), await typeWith(FIELDS, TYPES, EXACT)];
  expect(await usual.read(inside)).toEqual({ row: {}, price: '5' });
  expect(usual.warnings).toEqual([
    expect.stringContaining('the attribute state of <row>'),
    expect.stringMatching(/the attribute currency of <price>.*exact: true/),
  ]);
  expect(await exact.write(await exact.read(inside))).toBe(inside);
  expect(exact.warnings).toEqual([]);
});

test('an element that turns out to be no item is warned of alone', async () => {
  const { read, warnings } = await typeWith(FIELDS, TYPES);
  await read('<rows><Error><text>no</text></Error></rows>');
  expect(warnings).toEqual([expect.stringContaining('<Error> in Rows')]);
});

test('a subtype that the WSDL lacks goes back under its whole name', async () => {
  const { read, write } = await typeWith(FIELDS, TYPES);
  const output = await read('<row xsi:type="t:NewRow"><n>1</n></row>');
  expect(output).toEqual({ row: { $type: 'NewRow', n: 1 } });
  expect(await write(output)).toBe('<row xsi:type="tns:NewRow"><n>1</n></row>');
});

test('an unknown element in a cycle is not sent with a reference to nothing', async () => {
  const { client, answer, write } = await typeWith(FIELDS, TYPES, { use: 'encoded' });
  answer('<t:Op><row href="#x"/></t:Op><m id="x"><owner href="#x"/></m>');
  await expect(write(await client.invoke('Op', {}))).rejects.toThrow(/Op\.row\.\$unknown\[0\]: .*exact: true/);
});

describe('an exact client gives back', () => {
  const restricted = (name: string, base: string, facets: string) =>
    `<simpleType name="${name}"><restriction base="${base}">${facets}</restriction></simpleType>`;
  const [pattern, listed] = ['<pattern value="\\d{3}"/>', '<enumeration value="007"/>'];
  const types =
    restricted('Code', 'int', pattern) +
    restricted('Own', 'int', pattern + listed) +
    restricted('Heir', 't:Code', listed);
  const fields = sequence('d:double*', 'i:int?', 'code:t:Code?', 'own:t:Own?', 'heir:t:Heir?', 'any:anyType?');

  test.each([
    '<d>-0</d><d>1e400</d><d>1e-400</d><d>9007199254740993</d><d>0.1000000000000000055511</d>',
    '<code>007</code><own>007</own><heir>007</heir>',
    '<i>99999999999</i><any xsi:type="xsd:int">99999999999</any>',
  ])('%s', async (inside) => {
    const { read, write } = await typeWith(fields, types, EXACT);
    const stored = JSON.stringify(await read(inside.replace('xsd:', 'xs:')));
    expect(await write(JSON.parse(stored))).toBe(inside);
  });
});
