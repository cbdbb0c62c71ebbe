import { describe, expect, test } from 'vitest';
import { elements, schema, sequence, typeWith } from '../build.js';

const marking = (mark: string) => ({ read: (given) => ({ [mark]: given }), write: (value) => value[mark] });

describe('convert', () => {
  const TYPES = `<simpleType name="Amount"><restriction base="decimal"/></simpleType><simpleType name="Rates"><list itemType="decimal"/></simpleType>
    <complexType name="Base">${sequence('due:date?')}<attribute name="id" type="int"/></complexType>
    <complexType name="Order"><complexContent><extension base="t:Base">${sequence('sum:t:Amount*')}</extension></complexContent></complexType>
    <complexType name="Money"><simpleContent><extension base="decimal"/></simpleContent></complexType>`;
  const converting = (convert) =>
    typeWith(sequence('order:t:Order?', 'rates:t:Rates?', 'money:t:Money?', 'n:int?'), TYPES, { options: { convert } });

  test.each([
    ['decimal', '<order><sum>1,5</sum></order>', { order: { sum: [{ x: '1,5' }] } }],
    [
      'decimal',
      '<rates>1 2</rates><money>3</money>',
      { rates: [{ x: '1' }, { x: '2' }], money: { '#text': { x: '3' } } },
    ],
    ['Amount', '<order><sum>1</sum></order><rates>2</rates>', { order: { sum: [{ x: '1' }] }, rates: ['2'] }],
    ['Money', '<money>3</money>', { money: { x: { '#text': '3' } } }],
    ['Money/#text', '<money>3</money>', { money: { '#text': { x: '3' } } }],
    ['Base/due', '<order><due>05.04.2031</due></order>', { order: { due: { x: '05.04.2031' }, sum: [] } }],
    ['Order/@id', '<order id="A1"/>', { order: { '@id': { x: 'A1' }, sum: [] } }],
    ['Op/n', '<n>X</n>', { n: { x: 'X' } }],
    ['*/order', '<order/>', { order: { x: { sum: [] } } }],
  ])('%s covers %s in both directions', async (key, inside, output) => {
    const { read, write } = await converting({ [key]: marking('x') });
    expect(await read(inside)).toEqual(output);
    expect(await write(output)).toBe(inside);
  });

  test('a field counts for more than its type, nil stays null, and either direction may be left out', async () => {
    const { read, write, wsdl } = await converting({ int: marking('type'), 'Op/n': { read: (text) => `#${text}` } });
    expect(await read('<order id="1"><due xsi:nil="true"/></order><n>2</n>')).toEqual({
      order: { '@id': { type: '1' }, due: null, sum: [] },
      n: '#2',
    });
    expect(await write({ n: 2 })).toBe('<n>2</n>');
    expect(await wsdl.client().envelopeFor('Op', { order: { '@id': 1 } })).toContain('id="1"');
  });

  test('a failure has its place and its cause', async () => {
    const cause = new RangeError('no');
    const fail = () => {
      throw cause;
    };
    const { read, write } = await converting({ int: { read: fail, write: fail }, date: { write: () => 5 } });
    await expect(read('<n>1</n>')).rejects.toMatchObject({ name: 'MappingError', field: 'n', cause });
    await expect(write({ n: 1 })).rejects.toMatchObject({ name: 'ValidationError', path: 'Op.n', cause });
    await expect(write({ order: { due: 1 } })).rejects.toThrow(
      'Op.order.due: Its conversion gave a value that does not fit',
    );
  });

  test.each([
    [{ 'Order/Due': marking('x') }, 'Did you mean "Order/due"?'],
    [{ 'xsd:decimal': marking('x') }, 'Leave out the prefix'],
    [{ decimal: Number }, 'Expected an object with a read function'],
  ])('%o is refused', async (convert, message) => {
    await expect(converting(convert)).rejects.toThrow(message);
  });
});

describe('a spelling', () => {
  const MOMENT = new Date('2031-04-05T06:07:00Z');

  test.each([
    ['decimal', ['0E-8'], '0.00000000'],
    ['decimal', ['2.5E-7', '25e-8'], '0.00000025'],
    ['decimal', ['-1.2E+3'], '-1200'],
    ['boolean', ['True', 'TRUE'], true],
    ['int', ['1000.0', '1E3'], 1000],
    ['double', ['-Infinity', '-inf'], Number.NEGATIVE_INFINITY],
    [
      'dateTime',
      ['2031-04-05 06:07:00', '2031-04-05T08:07:00+0200', '2031-04-05 08:07:00 +02', '2031-04-05t06:07z'],
      MOMENT,
    ],
    ['date', ['2031-04-05T00:00:00'], '2031-04-05'],
    ['time', ['06:07'], '06:07:00'],
  ])('of %s such as %j is read', async (type, texts, value) => {
    const { read } = await typeWith(sequence(`v:${type}*`));
    expect(await read(texts.map((text) => `<v>${text}</v>`).join(''))).toEqual({ v: texts.map(() => value) });
  });

  test.each([
    ['int', '1.000'],
    ['decimal', '1,5'],
    ['decimal', '1E999999999'],
    ['boolean', 'Y'],
    ['date', '2031-04-05T23:00:00'],
    ['dateTime', '04/05/2031'],
  ])('of %s such as %s is an error that names the option', async (type, text) => {
    const { read } = await typeWith(sequence(`v:${type}`));
    await expect(read(`<v>${text}</v>`)).rejects.toThrow(`convert: { ${type}: { read } }`);
  });

  test('of digits given as text is kept', async () => {
    expect(await (await typeWith(sequence('v:integer'))).write({ v: '000123' })).toBe('<v>000123</v>');
  });

  test('of nothing but spaces is empty', async () => {
    const content = sequence('n:int', 'd:date', 's');
    const reply = '<n> </n><d>\n </d><s> </s>';
    expect(await (await typeWith(content, '', { options: { emptyAsNull: true } })).read(reply)).toEqual({
      n: null,
      d: null,
      s: ' ',
    });
    await expect((await typeWith(content)).read(reply)).rejects.toThrow('emptyAsNull');
  });

  test("of an empty attribute does not make its element's content null", async () => {
    const attributes = '<attribute name="id" type="int"/><attribute name="unit"/>';
    const types = `<complexType name="Row">${attributes}</complexType>
      <complexType name="Sum"><simpleContent><extension base="decimal">${attributes}</extension></simpleContent></complexType>`;
    const { read } = await typeWith(sequence('sum:t:Sum*', 'row:t:Row'), types, { options: { emptyAsNull: true } });
    expect(await read('<sum id="">12.5</sum><sum id=""/><row id=" " unit="kg"/>')).toEqual({
      sum: [{ '#text': '12.5' }, null],
      row: { '@unit': 'kg' },
    });
  });

  test('that xsi:type gives another encoding is decoded by that', async () => {
    const { read } = await typeWith(sequence('s?', 'b:base64Binary?'));
    const reply = '<s xsi:type="xs:base64Binary">VHJvbXPDuA==</s><b xsi:type="xs:hexBinary">01FF</b>';
    expect(await read(reply)).toEqual({ s: 'Tromsø', b: new Uint8Array([1, 255]) });
    await expect(read('<s xsi:type="enc:base64">/w==</s>')).rejects.toThrow('holds no UTF-8 text');
  });

  test('of a Date has the offset of timeZone, except in a date with a pattern', async () => {
    const day =
      '<simpleType name="Day"><restriction base="date"><pattern value="\\d{4}-\\d\\d-\\d\\d"/></restriction></simpleType>';
    const { write } = await typeWith(sequence('a:dateTime', 'b:date', 'c:time', 'd:t:Day'), day, {
      options: { timeZone: 'Europe/Berlin' },
    });
    const date = new Date('2031-04-05T23:07:08Z');
    expect(await write({ a: date, b: date, c: date, d: date })).toBe(
      '<a>2031-04-06T01:07:08.000+02:00</a><b>2031-04-06+02:00</b><c>01:07:08.000+02:00</c><d>2031-04-06</d>',
    );
  });
});

describe('apachesoap:Map', () => {
  const APACHE = 'http://xml.apache.org/xml-soap';
  const defined = schema(
    `<complexType name="Map"><sequence><element name="item" minOccurs="0" maxOccurs="unbounded"><complexType><sequence>
      <element name="key" nillable="true"/><element name="value" nillable="true"/></sequence></complexType></element></sequence></complexType>`,
    `targetNamespace="${APACHE}"`,
  );
  const content = `<sequence xmlns:a="${APACHE}">${elements('declared:a:Map', 'open:anyType?')}</sequence>`;
  const map = new Map<unknown, unknown>([
    [1, 'one'],
    ['list', [true]],
    ['inner', new Map([['__proto__', null]])],
  ]);

  test.each([defined, ''])('is a Map both ways, whether or not the WSDL defines it: %#', async (schemas) => {
    const { echo, read } = await typeWith(content, '', { schemas, use: 'encoded', options: { maps: true } });
    expect(await echo({ declared: map, open: map })).toEqual({ declared: map, open: map });
    await expect(read('<declared><item><key>a</key></item><item><key>a</key></item></declared>')).rejects.toThrow(
      'without maps',
    );
  });

  test('is its items by default', async () => {
    const { echo } = await typeWith(content, '', { schemas: defined, use: 'encoded' });
    expect(await echo({ declared: new Map([[1, 'one']]) })).toEqual({ declared: { item: [{ key: 1, value: 'one' }] } });
  });
});
