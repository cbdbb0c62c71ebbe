import { readFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { HttpError, ParseError, XmlRpcFault } from 'soap-hydra';
import { describe, expect, test } from 'vitest';
import { array, failureOf, fault, faultStruct, member, read, readValue, response, struct } from './support.js';

const LONG = 'x'.repeat(300);

test.each<[string, unknown]>([
  ['<int> +007 </int>', 7],
  ['<int>4294967296</int>', 4294967296],
  ['<i8>9007199254740991</i8>', 9007199254740991],
  ['<i8>-9007199254740992</i8>', -9007199254740992n],
  ['<double>1.5E-3</double>', 0.0015],
  ['<double>-inf</double>', Number.NEGATIVE_INFINITY],
  ['<double>Infinity</double>', Number.POSITIVE_INFINITY],
  ['<double>nan</double>', Number.NaN],
  ['<boolean>\n0\n</boolean>', false],
  ['<boolean>True</boolean>', true],
  ['<string> 007 </string>', ' 007 '],
  ['true', 'true'],
  ['<string>&#65;&#x1F600;&#13;&amp;lt;&amp;#65;&apos;&#010;</string>', "A😀\r&lt;&#65;'\n"],
  ['<string>a\r\nb\rc\u2028\u0085</string>', 'a\nb\nc\u2028\u0085'],
  ['a<![CDATA[&lt;<b>]]>&lt;<!-- <int>1</int> -->z', 'a&lt;<b><z'],
  [`<string>a<?note don't?>b</string>`, 'ab'],
  [`<string>${LONG}&amp;lt;]]&gt;&#13;\r\n<!-- c -->${LONG}<![CDATA[&]]></string>`, `${LONG}&lt;]]>\r\n${LONG}&`],
  [`${' '.repeat(300)}<int >1</int\n>`, 1],
  ['<string xml:space="preserve" note="a/>b">c</string>', 'c'],
  ['<base64/>', new Uint8Array()],
  ['<base64>aG\r\n\tk=&#10;</base64>', Uint8Array.of(104, 105)],
  ['<nil></nil>', null],
  ['<ex:nil/>', null],
  ['<x:i1 xmlns:x="http://ws.apache.org/xmlrpc/namespaces/extensions">-1</x:i1>', -1],
  ['<ex:i2>300</ex:i2>', 300],
  ['<ex:i8>9007199254740993</ex:i8>', 9007199254740993n],
  ['<ex:float>0.5</ex:float>', 0.5],
  ['<ex:biginteger>100000000000000000000</ex:biginteger>', 10n ** 20n],
  ['<ex:bigdecimal>12.50</ex:bigdecimal>', '12.50'],
  ['<ex:dateTime>2031-04-05T08:07:08.250+02:00</ex:dateTime>', new Date('2031-04-05T06:07:08.250Z')],
  ['<ex:serializable>AQ==</ex:serializable>', Uint8Array.of(1)],
  [
    '<ex:dom><constructor a="1">&lt;<![CDATA[b]]><!--c--></constructor></ex:dom>',
    '<constructor a="1">&lt;<![CDATA[b]]><!--c--></constructor>',
  ],
  [array('<ex:dom/>', '<int>1</int>'), ['', 1]],
  ['<array/>', []],
  ['<array><value>a</value></array>', ['a']],
  ['<struct><member><value>b</value><name> a </name></member></struct>', { ' a ': 'b' }],
  [struct(member('', 'a'), member('then', 'b'), member('', 'c')), { '': 'c', ['then' as string]: 'b' }],
])('reads %s', async (xml, value) => {
  expect(await readValue(xml)).toStrictEqual(value);
});

test('a struct is a plain object whose members are all its own', async () => {
  const names = ['__proto__', 'constructor', 'toString', 'hasOwnProperty'];
  const value = await readValue(struct(...names.map((name) => member(name, struct(member('polluted', 'yes'))))));
  expect(Object.getPrototypeOf(value)).toBe(Object.prototype);
  expect(Object.entries(value as object)).toEqual(names.map((name) => [name, { polluted: 'yes' }]));
  expect({}).not.toHaveProperty('polluted');
});

describe('dates', () => {
  const date = (text: string, timeZone?: string) =>
    readValue(`<dateTime.iso8601>${text}</dateTime.iso8601>`, { timeZone });

  test.each([
    '20310405T06:07:08',
    '20310405T060708',
    ' 2031-04-05 06:07:08 ',
    '20310405T06:07:08.000Z',
    '20310405T06:07:08,0z',
    '20310405T08:07:08+0200',
    '20310405T01:07:08-05',
    '2031-04-05T11:37:08+05:30',
  ])('%s', async (text) => {
    expect(await date(text)).toEqual(new Date('2031-04-05T06:07:08Z'));
  });

  test('the configured zone applies where the text names none', async () => {
    expect(await date('20310705T08:00:00', 'Europe/Berlin')).toEqual(new Date('2031-07-05T06:00:00Z'));
    expect(await date('20310705T08:00:00Z', 'Europe/Berlin')).toEqual(new Date('2031-07-05T08:00:00Z'));
    await expect(date('20311026T02:30:00', 'Europe/Berlin')).rejects.toThrow(/occurred twice/);
  });

  test('a day alone, an early year and the zero date', async () => {
    expect(await date('20310405')).toEqual(new Date('2031-04-05Z'));
    expect(await date('00010101T00:00:00')).toEqual(new Date('0001-01-01T00:00:00Z'));
    expect(await date('00000000T00:00:00Z')).toBeNull();
  });
});

test.each([
  '',
  ' \n',
  '<methodResponse><params/></methodResponse>',
  '<methodResponse><params><param/></params></methodResponse>',
])('the reply %j has no result', async (xml) => {
  expect(await read(xml, { status: 202 })).toBeUndefined();
});

test('passes over what XML allows around the root', async () => {
  const root = response('ok').replace(/<\?.*?>/, '');
  const xml = `\n <?xml version='1.0'?><!-- <a> --><!DOCTYPE methodResponse SYSTEM "none.dtd"><?pi '?>${root}<!-- z -->\n`;
  expect(await read(xml, { replyHeaders: { 'content-type': 'text/html' } })).toBe('ok');
});

test.each<[string, RegExp]>([
  [response('<int>1.5</int>'), /"1.5" is not a valid <int>/],
  [response('<int/>'), /"" is not a valid <int>/],
  [response('<int>0x10</int>'), /not a valid/],
  [response(`<i8>${'9'.repeat(10_001)}</i8>`), /over 10000 digits/],
  [response('<double>1,5</double>'), /not a valid <double>/],
  [response('<boolean>2</boolean>'), /not a valid <boolean>/],
  [response('<base64>a$==</base64>'), /not a valid <base64>/],
  [response('<dateTime.iso8601>20310230T00:00:00</dateTime.iso8601>'), /not a valid/],
  [response('<nil>x</nil>'), /not a valid <nil>/],
  [response('<money>1</money>'), /<money> is no known type/],
  [response('<constructor/>'), /<constructor> is no element/],
  [response('<__proto__/>'), /<__proto__> is no element/],
  [response('<toString/>'), /no known type/],
  [response('<string>a<b>c</b></string>'), /<string> cannot hold <b>/],
  [response('a<int>1</int>'), /both text and a type/],
  [response('<int>1</int><int>2</int>'), /two values/],
  [response('<struct>a</struct>'), /cannot hold text/],
  [response('<struct><member><name>a</name></member></struct>'), /needs a name and a value/],
  [response('<struct><member><name/><name/><value/></member></struct>'), /two names/],
  [response('a</value></param><param><value>b'), /2 results/],
  [response('a</value></param></params><params><param><value>b'), /repeated/],
  ['<methodResponse/>', /neither/],
  ['<methodCall/>', /root element is <methodCall>/],
  [response('<int>1</i4>'), /Malformed/],
  [response('a & b'), /Malformed/],
  [response('&nbsp;'), /undefined entity/],
  [response('a ]]> b'), /Malformed/],
  [response('a') + response('b'), /Malformed/],
  [`<!DOCTYPE a [<!ENTITY e "x">]>${response('&e;').slice(21)}`, /DOCTYPE/],
])('refuses reply %#', async (xml, problem) => {
  const error = await failureOf(read(xml));
  expect(error).toBeInstanceOf(ParseError);
  expect(error.message).toMatch(problem);
  expect(error.line).toBe(1);
  expect(error.response.status).toBe(200);
});

test('errors give line, column and path', async () => {
  const inside = (value: string) =>
    `\r\n${response(array('<ex:dom><a/></ex:dom>', struct(member('id', `\r\n\n  ${value}`))))}`;
  const invalid = await failureOf(read(inside('<int>x</int>')));
  expect(invalid).toMatchObject({ line: 4, column: 3 });
  expect(invalid.message).toContain('in result[1].id.');
  expect(await failureOf(read(inside('<int>1</i4>')))).toMatchObject({ line: 4, column: 13 });
});

test('an error does not quote a secret member', async () => {
  const error = await failureOf(readValue(struct(member('pin', '<int>12x4</int>'))));
  expect(error.message).not.toContain('12x4');
});

test('no truncated reply gives a result', async () => {
  const xml = response(array('<int>1</int>', struct(member('a', '<![CDATA[b]]>'))));
  for (let length = 1; length < xml.length; length += 1) {
    expect(await failureOf(read(xml.slice(0, length)))).toBeInstanceOf(ParseError);
  }
});

test('a page is an HttpError in an error status, and a ParseError in a 2xx', async () => {
  const page = '<html><body><form><input type="password"></form></body></html>';
  expect(await failureOf(read(page, { status: 503 }))).toBeInstanceOf(HttpError);
  expect(await failureOf(read('', { status: 500 }))).toBeInstanceOf(HttpError);
  expect(await failureOf(readValue('a', { status: 500 }))).toBeInstanceOf(HttpError);
  expect(await failureOf(read(page))).toMatchObject({
    name: 'ParseError',
    message: expect.stringMatching(/login page/),
  });
});

describe('lenient', () => {
  test.each([
    ['a warning before', `<br /><b>Warning</b>: x in y.php\n${response('a')}`, 'a'],
    ['text after', `${response('a')}\nDone in 3 s\0`, 'a'],
    ['a control character', response('a\u0001\u001b'), 'a\u0001\u001b'],
    ['a reference to one', response('a&#1;&#x0;'), 'a\u0001\0'],
  ])('is named for %s, and reads it', async (_name, xml, value) => {
    await expect(read(xml)).rejects.toThrow(/lenient: true/);
    expect(await read(xml, { lenient: true })).toBe(value);
  });

  test('serves faults too, and still refuses truncation', async () => {
    const xml = `Notice: x\n${fault(faultStruct(4, 'a\u0007'))}`;
    expect(await failureOf(read(xml, { lenient: true }))).toMatchObject({ code: 4, reason: 'a\u0007' });
    expect(await failureOf(read(xml.slice(0, -1), { lenient: true }))).toBeInstanceOf(ParseError);
  });
});

describe('faults', () => {
  test.each<[string, number | string, string]>([
    [faultStruct(-1, 'No'), -1, 'No'],
    [struct(member('faultString', 'Trace'), member('faultCode', 'Access denied')), 'Access denied', 'Trace'],
    [struct(member('faultCode', '<i4>3</i4>'), member('faultString', '<base64>w6k=</base64>')), 3, 'é'],
    ['Only text', 0, 'Only text'],
    ['<struct/>', 0, ''],
  ])('%s', async (value, code, reason) => {
    for (const status of [200, 500]) {
      const error = await failureOf(read(fault(value), { status }));
      expect(error).toBeInstanceOf(XmlRpcFault);
      expect(error).toMatchObject({ name: 'XmlRpcFault', code, reason });
    }
  });

  test('keeps added members, and a quoted secret out of its message', async () => {
    const reason = 'Bad: &lt;password&gt;hunter2&lt;/password&gt;';
    const error = await failureOf(
      read(fault(faultStruct(1, reason).replace('<member>', `${member('id', '7')}<member>`))),
    );
    expect(error.detail.id).toBe('7');
    expect(error.message).not.toContain('hunter2');
  });
});

describe('a fixture as people save it', () => {
  const clean = readFileSync(new URL('../../fixtures/xmlrpc/product.xml', import.meta.url), 'utf8');
  const declaring = (encoding: string) => clean.replace('UTF-8', encoding);

  test.each<[string, Uint8Array]>([
    ['clean', Buffer.from(clean)],
    ['with a BOM', Buffer.from(`\uFEFF${clean}`)],
    ['with CRLF', Buffer.from(clean.replaceAll('\n', '\r\n'))],
    ['as UTF-16LE', iconv.encode(clean, 'utf-16le', { addBOM: true })],
    ['as UTF-16BE without a BOM', iconv.encode(declaring('UTF-16'), 'utf-16be')],
    ['as windows-1252', iconv.encode(declaring('windows-1252'), 'windows-1252')],
  ])('%s', async (_name, bytes) => {
    expect(await read(bytes)).toEqual({
      größe: 'Süßholz, 3 €\nzweite Zeile',
      stock: 12,
      added: new Date('2031-04-05T06:07:08Z'),
    });
  });

  test('in a code page that it does not declare', async () => {
    const bytes = iconv.encode(clean, 'windows-1252');
    await expect(read(bytes)).rejects.toThrow(/not valid UTF-8.*replyEncoding/);
    expect(await read(bytes, { replyEncoding: 'windows-1252' })).toEqual(await read(clean));
  });
});
