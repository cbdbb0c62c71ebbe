import { runInNewContext } from 'node:vm';
import { rpc, ValidationError, type XmlRpcOptions } from 'soap-hydra';
import { describe, expect, test } from 'vitest';
import { answering, array, failureOf, member, struct } from './support.js';

const service = answering('');
const written = async (value: unknown, options?: XmlRpcOptions) =>
  /<param><value>(.*)<\/value><\/param>/s.exec(await service.envelope('put', [value], options))?.[1];
const instant = new Date('2031-07-05T06:07:08.900Z');

class Line {
  sku = 'A';
}

test('writes a whole call', async () => {
  expect(await service.envelope('a.b<c', [1, 'x'])).toBe(
    '<?xml version="1.0" encoding="UTF-8"?><methodCall><methodName>a.b&lt;c</methodName><params>' +
      '<param><value><int>1</int></value></param><param><value><string>x</string></value></param></params></methodCall>',
  );
  expect(await service.envelope('ping')).toContain('<params/>');
});

test.each<[unknown, string]>([
  [-2147483648, '<int>-2147483648</int>'],
  [-0, '<int>0</int>'],
  [2147483648, '<i8>2147483648</i8>'],
  [-(2n ** 63n), '<i8>-9223372036854775808</i8>'],
  [1.5e-9, '<double>0.0000000015</double>'],
  [1e21, '<double>1000000000000000000000.0</double>'],
  [false, '<boolean>0</boolean>'],
  ['&lt; &#65; &foo; ]]>\r', '<string>&amp;lt; &amp;#65; &amp;foo; ]]&gt;&#13;</string>'],
  [null, '<nil/>'],
  [instant, '<dateTime.iso8601>20310705T06:07:08</dateTime.iso8601>'],
  [Buffer.from('xhi').subarray(1), '<base64>aGk=</base64>'],
  [[1, []], array('<int>1</int>', '<array><data/></array>')],
  [{ 'a&b': null, left: undefined }, struct(member('a&amp;b', '<nil/>'))],
  [
    JSON.parse('{"__proto__":null,"constructor":null}'),
    struct(member('__proto__', '<nil/>'), member('constructor', '<nil/>')),
  ],
  [
    new Map([
      ['b', null],
      ['1', null],
    ]),
    struct(member('b', '<nil/>'), member('1', '<nil/>')),
  ],
  [new Line(), struct(member('sku', '<string>A</string>'))],
  [runInNewContext('({})'), '<struct/>'],
  [rpc.double(1), '<double>1.0</double>'],
  [rpc.double(-0), '<double>-0.0</double>'],
  [rpc.int(5n), '<int>5</int>'],
  [rpc.i4(5), '<i4>5</i4>'],
  [rpc.i8(5), '<i8>5</i8>'],
  [rpc.untyped(' a<'), ' a&lt;'],
  [rpc.base64('é'), '<base64>w6k=</base64>'],
  [rpc.dateTime('2031-07-05T06:07:08Z'), '<dateTime.iso8601>2031-07-05T06:07:08Z</dateTime.iso8601>'],
  [rpc.exNil(), '<ex:nil/>'],
  [rpc.exI1(-128), '<ex:i1>-128</ex:i1>'],
  [rpc.exI2(300), '<ex:i2>300</ex:i2>'],
  [rpc.exI8(1), '<ex:i8>1</ex:i8>'],
  [rpc.exFloat(2), '<ex:float>2.0</ex:float>'],
  [rpc.exBigInteger(10n ** 20n), '<ex:biginteger>100000000000000000000</ex:biginteger>'],
  [rpc.exBigDecimal('12.50'), '<ex:bigdecimal>12.50</ex:bigdecimal>'],
  [rpc.exDateTime(instant), '<ex:dateTime>2031-07-05T06:07:08.900Z</ex:dateTime>'],
  [rpc.exSerializable(Uint8Array.of(1)), '<ex:serializable>AQ==</ex:serializable>'],
  [rpc.exDom('<?xml version="1.0"?><a b="1">c</a>'), '<ex:dom><a b="1">c</a></ex:dom>'],
])('writes value %#', async (value, xml) => {
  expect(await written(value)).toBe(xml);
});

test('writes a date in the configured zone', async () => {
  expect(await written(instant, { timeZone: 'Europe/Berlin' })).toContain('>20310705T08:07:08<');
});

test('declares the ex prefix only when it is used', async () => {
  expect(await service.envelope('put', [null, 1n])).not.toContain('ex');
  const xml = await service.envelope('put', [null, 1n], { apacheExtensions: true });
  expect(xml).toContain('<methodCall xmlns:ex="http://ws.apache.org/xmlrpc/namespaces/extensions">');
  expect(xml).toMatch(/<ex:nil\/>.*<ex:i8>1</);
});

test('an object may appear twice', async () => {
  const shared = {};
  expect(await written([shared, shared])).toBe(array('<struct/>', '<struct/>'));
});

describe('a value that cannot be sent', () => {
  test.each<[unknown, RegExp]>([
    [Number.NaN, /no NaN/],
    [Number.NEGATIVE_INFINITY, /no -Infinity/],
    [() => 1, /function/],
    [Symbol('s'), /symbol/],
    [undefined, /no undefined/],
    [2n ** 63n, /64 bits/],
    [2 ** 53, /bigint/],
    [rpc.int(2 ** 31), /32 bits/],
    [rpc.int(1.5), /whole number/],
    [rpc.exI1(128), /8 bits/],
    [rpc.exFloat(1e39), /too large/],
    [rpc.exBigDecimal('1,5'), /decimal/],
    [rpc.exDom('<a>'), /Malformed/],
    [rpc.dateTime('noon'), /ISO 8601/],
    ['a\u0001', /U\+0001/],
    ['\uD800', /U\+D800/],
    [new Date(Number.NaN), /invalid/],
    [new Date('+010000-01-01'), /years/],
    [new Set([1]), /This Set/],
    [Promise.resolve(1), /Await it/],
    [new Map([[1, 1]]), /keys/],
  ])('%# names its path and cause', async (value, problem) => {
    const error = await failureOf(service.call('put', [0, { lines: [{ 'unit price': [value] }] }]));
    expect(error).toBeInstanceOf(ValidationError);
    expect(error.path).toBe('params[1].lines[0]["unit price"][0]');
    expect(error.message).toMatch(problem);
  });

  test('a cycle', async () => {
    const order = { lines: [] as object[] };
    order.lines.push({ order });
    await expect(service.call('put', [order])).rejects.toThrow(/^params\[0\]\.lines\[0\]\.order: .*cycle/);
  });

  test('a hole, endless nesting, and a bad method or list', async () => {
    await expect(service.call('put', new Array(1))).rejects.toMatchObject({ path: 'params[0]' });
    const deep = (levels: number) => JSON.parse('['.repeat(levels) + ']'.repeat(levels));
    await expect(service.call('put', [deep(5000)])).rejects.toThrow(/nested more than 256/);
    await expect(service.envelope('put', [deep(256)])).resolves.toContain('<data/>');
    await expect(service.call('')).rejects.toMatchObject({ path: 'method' });
    await expect(service.call('put', 'x' as never)).rejects.toMatchObject({ path: 'params' });
  });
});
