import fc from 'fast-check';
import { MappingError, ValidationError, xml } from 'soap-hydra';
import { describe, expect, test } from 'vitest';
import { sequence, typeWith } from './build.js';

const MOMENT = new Date('2031-04-05T06:07:08.000Z');
const BYTES = new Uint8Array([1, 255]);

test.each([
  ['string', ' a<&\r\n', ' a&lt;&amp;&#13;\n', ' a<&\r\n'],
  ['token', 'a  b', 'a  b', 'a b'],
  ['boolean', false, 'false', false],
  ['int', -5, '-5', -5],
  ['unsignedInt', 4294967295, '4294967295', 4294967295],
  ['long', 9007199254740993n, '9007199254740993', 9007199254740993n],
  ['long', '-9223372036854775808', '-9223372036854775808', -9223372036854775808n],
  ['integer', 7, '7', 7n],
  ['decimal', '12345678901234567890.10', '12345678901234567890.10', '12345678901234567890.10'],
  ['decimal', 1e-7, '0.0000001', '0.0000001'],
  ['double', -Infinity, '-INF', -Infinity],
  ['dateTime', MOMENT, '2031-04-05T06:07:08.000Z', MOMENT],
  ['dateTime', '2031-04-05T08:07:08+02:00', '2031-04-05T08:07:08+02:00', MOMENT],
  ['date', MOMENT, '2031-04-05', '2031-04-05'],
  ['time', '06:07:08', '06:07:08', '06:07:08'],
  ['duration', 'P1DT2H', 'P1DT2H', 'P1DT2H'],
  ['base64Binary', BYTES, 'Af8=', BYTES],
  ['hexBinary', BYTES, '01FF', BYTES],
  ['QName', '{urn:o}Name', 'ns1:Name', '{urn:o}Name'],
  ['NMTOKENS', ['a', 'b'], 'a b', ['a', 'b']],
  ['enc:int', 3, '3', 3],
])('%s: %o', async (type, input, text, output) => {
  const { write, echo } = await typeWith(sequence(`v:${type}`));
  expect(await write({ v: input })).toBe(`<v>${text}</v>`);
  expect(await echo({ v: input })).toEqual({ v: output });
});

test.each([
  ['string', 5, 'Expected a string, but got a number'],
  ['string', ['a'], 'but got an array'],
  ['string', 'a\0', 'U+0000'],
  ['string', null, 'does not allow null'],
  ['boolean', 'yes', 'true or false'],
  ['int', '5', 'but got a string'],
  ['int', 1.5, 'an integer from -2147483648 up to 2147483647'],
  ['unsignedByte', 256, 'up to 255'],
  ['long', 2 ** 53, 'as a bigint'],
  ['long', 2n ** 63n, 'up to 9223372036854775807'],
  ['decimal', '1,5', 'a decimal'],
  ['decimal', Number.NaN, 'a decimal'],
  ['dateTime', '2031-02-30T00:00:00Z', 'a dateTime'],
  ['dateTime', new Date(Number.NaN), 'an invalid Date'],
  ['date', '05/04/2031', '2031-04-05'],
  ['base64Binary', 'Af8=', 'bytes'],
  ['QName', 'nowhere:Name', 'a name'],
  ['NMTOKENS', ['a b'], 'hold a space'],
])('%s refuses %o', async (type, input, message) => {
  const { write } = await typeWith(sequence(`v:${type}`));
  const error = await write({ v: input }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ValidationError);
  expect(error).toMatchObject({ path: 'Op.v', message: expect.stringContaining(message) });
});

test('any text survives', async () => {
  const { echo } = await typeWith(`${sequence('v')}<attribute name="a" type="string"/>`);
  const text = fc.string({ unit: fc.constantFrom(...'a <>&"\'\r\n\t]é🍵\u2028', '&lt;', ']]>') });
  await fc.assert(
    fc.asyncProperty(text, async (v) => void expect(await echo({ v, '@a': v })).toEqual({ v, '@a': v })),
    { seed: 7, numRuns: 40 },
  );
});

describe('derived simple types', () => {
  const TYPES = `
    <simpleType name="Colour"><restriction base="string"><enumeration value="Red"/><enumeration value="Green"/></restriction></simpleType>
    <simpleType name="Level"><restriction base="int"><enumeration value="01"/><enumeration value="2"/></restriction></simpleType>
    <simpleType name="Colours"><list itemType="t:Colour"/></simpleType>
    <simpleType name="Limit"><union memberTypes="int"><simpleType><restriction base="string"><enumeration value="none"/></restriction></simpleType></union></simpleType>`;
  const types = () =>
    typeWith(sequence('c:t:Colour?', 'n:t:Level?', 'l:t:Colours?', 'u:t:Limit?', 'ls:t:Colours*'), TYPES);

  test('an enumeration refuses other values, and names the likely one', async () => {
    const { write } = await types();
    expect(await write({ n: 1 })).toBe('<n>1</n>');
    await expect(write({ c: 'green' })).rejects.toThrow(
      'Op.c: The schema does not list this value. Did you mean "Green"?',
    );
    await expect(write({ n: 3 })).rejects.toThrow('Expected one of: 01, 2.');
  });

  test('a value that the vendor added can be read, and sent with xml.raw', async () => {
    const { echo } = await types();
    expect(await echo({ c: xml.raw('Blue') })).toEqual({ c: 'Blue', ls: [] });
  });

  test('a list is an array, also when its element repeats', async () => {
    const { write, echo } = await types();
    const input = { l: ['Red', 'Green'], ls: [['Red'], []] };
    expect(await write(input)).toMatch(/^<l>Red Green<\/l><ls>Red<\/ls><ls/);
    expect(await echo(input)).toEqual(input);
    await expect(write({ l: ['Red', 'Grene'] })).rejects.toThrow('Did you mean "Green"?');
  });

  test('a union takes any of its members, and is read as text', async () => {
    const { write, echo } = await types();
    expect(await write({ u: 'none' })).toBe('<u>none</u>');
    expect(await echo({ u: 5 })).toMatchObject({ u: '5' });
    await expect(write({ u: 'many' })).rejects.toThrow(ValidationError);
  });
});

test('nil is null both ways', async () => {
  const { write, echo, read } = await typeWith(
    '<sequence><element name="v" type="int" nillable="true"/><element name="w" type="int" minOccurs="0"/></sequence>',
  );
  expect(await write({ v: null })).toBe('<v xsi:nil="true"/>');
  expect(await echo({ v: null })).toEqual({ v: null });
  expect(await read('<v>1</v><w xsi:nil="1"/>')).toEqual({ v: 1, w: null });
  await expect(write({})).rejects.toThrow('Op.v: This element is required. Pass null to send it as nil.');
});

test('defaults and fixed values fill in', async () => {
  const { write, read, wsdl } = await typeWith(`
    <sequence><element name="d" type="int" default="5"/><element name="f" type="string" fixed="x"/><element name="o" type="int" default="6" minOccurs="0"/></sequence>
    <attribute name="a" type="boolean" default="1"/><attribute name="v" type="decimal" fixed="1.0" use="required"/>`);
  expect(await write({})).toBe('<d>5</d><f>x</f>');
  expect(await wsdl.client().envelopeFor('Op')).toContain('<tns:Op v="1.0">');
  expect(await read('<d/><f/>')).toEqual({ d: 5, f: 'x', '@a': true, '@v': '1.0' });
  await expect(write({ f: 'y' })).rejects.toThrow('Op.f: The schema fixes this value as "x"');
  await expect(write({ '@v': 2 })).rejects.toThrow('Op.@v: The schema fixes');
});

test('a bad value in a reply is a MappingError with its place', async () => {
  const { read } = await typeWith(
    sequence('line:t:Line*'),
    `<complexType name="Line">${sequence('n:int', 'pin:int?')}</complexType>`,
  );
  const error = await read('<line><n>1</n></line><line><n>many</n></line>').catch((thrown) => thrown);
  expect(error).toBeInstanceOf(MappingError);
  expect(error).toMatchObject({ field: 'line[1].n', path: 'Op/line/n', text: 'many', response: { status: 200 } });
  expect(error.message).toContain('/Envelope/Body/Op/line[2]/n');
  await expect(read('<line><n>1</n><pin>s3cret</pin></line>')).rejects.toThrow('"[redacted]"');
  await expect(read('<line><n>1</n><n>2</n></line>')).rejects.toThrow('more than once');
  await expect(read('<line><n><b>1</b></n></line>')).rejects.toThrow('holds elements');
  await expect(read('<line>text</line>')).rejects.toThrow('where the schema has elements');
});
