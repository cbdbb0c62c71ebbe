import { DOMParser } from '@xmldom/xmldom';
import fc from 'fast-check';
import { SoapService, ValidationError, xml } from 'soap-hydra';
import { describe, expect, test } from 'vitest';
import { parseXml } from '../../src/xml/read/reader.js';
import { SEED, xmlText } from '../support/arbitraries.js';
import { answering, failure, NS, SOAP_11, SOAP_12, wrapped } from '../support/soap.js';

const create = (options = {}) => new SoapService({ endpoint: 'http://127.0.0.1/', namespace: NS, ...options });

/** The content of the Body, after a check that the whole envelope is well-formed. */
async function bodyOf(values, options = {}, operation = 'Op') {
  const text = await create(options).envelope(operation, values);
  parseXml(text);
  return /:Body>(.*)<\/\w+:Body>/s.exec(text)[1];
}
const childrenOf = async (values, options?) => (await bodyOf(values, options)).replace(/^<[^>]*>|<[^>]*>$/g, '');

test('writes the whole envelope in each version', async () => {
  expect(await create().envelope('Ping')).toBe(
    `<?xml version="1.0" encoding="UTF-8"?><soap:Envelope xmlns:soap="${SOAP_11}"><soap:Body><Ping xmlns="${NS}"/></soap:Body></soap:Envelope>`,
  );
  expect(await create({ version: '1.2', envelopePrefix: 'env' }).envelope('Ping')).toContain(
    `<env:Envelope xmlns:env="${SOAP_12}"><env:Body>`,
  );
});

describe('a body', () => {
  test.each([
    [{ B: 1, A: [true, undefined, 'x'], U: undefined, E: '', O: {}, L: [] }, '<B>1</B><A>true</A><A>x</A><E></E><O/>'],
    [{ N: null, M: [null] }, '<N xsi:nil="true"/><M xsi:nil="true"/>'],
    [{ P: { '#text': 5, '@cur': 'EUR', '@no': undefined } }, '<P cur="EUR">5</P>'],
    [{ P: { '@k': 1, '#text': null } }, '<P k="1" xsi:nil="true"/>'],
    [
      { N: [2n ** 64n, 1e21, -1.5e-7, -0] },
      '<N>18446744073709551616</N><N>1000000000000000000000</N><N>-0.00000015</N><N>0</N>',
    ],
    [
      { D: [new Date(0), new Date('+010000-01-01T00:00:00Z')] },
      '<D>1970-01-01T00:00:00.000Z</D><D>10000-01-01T00:00:00.000Z</D>',
    ],
    [{ B: Buffer.from('xhix').subarray(1, 3) }, '<B>aGk=</B>'],
    [{ C: xml.cdata('a]]>b') }, '<C><![CDATA[a]]]]><![CDATA[>b]]></C>'],
    [{ R: xml.raw('<?xml version="1.0"?><a xsi:nil="1"/>text') }, '<R><a xsi:nil="1"/>text</R>'],
    [{ '#content': [{ A: 1 }, { B: 2 }, { A: 3 }, xml.raw('<C/>')] }, '<A>1</A><B>2</B><A>3</A><C/>'],
    [{ T: xml.typed('tns:Card', { Last: 1 }) }, '<T xsi:type="tns:Card"><Last>1</Last></T>'],
    [{ T: { '@xsi:type': 'tns:Card' } }, '<T xsi:type="tns:Card"/>'],
    [{ T: xml.typed('xsd:double', -1 / 0) }, '<T xsi:type="xsd:double">-INF</T>'],
    [{ T: xml.typed('xsd:date', new Date(0)) }, '<T xsi:type="xsd:date">1970-01-01</T>'],
    [{ T: xml.typed('xsd:hexBinary', Uint8Array.of(171)) }, '<T xsi:type="xsd:hexBinary">AB</T>'],
    [
      { 'p:A': { 'p:B': 1, '@xmlns:p': 'urn:p', '@xml:lang': 'en' } },
      '<p:A xmlns:p="urn:p" xml:lang="en"><p:B>1</p:B></p:A>',
    ],
    [{ A: { '@xmlns': '', B: 1 } }, '<A xmlns=""><B>1</B></A>'],
    [
      JSON.parse('{"class":1,"constructor":2,"__proto__":3,"toString":4}'),
      '<class>1</class><constructor>2</constructor><__proto__>3</__proto__><toString>4</toString>',
    ],
  ])('case %#', async (values, expected) => {
    expect(await childrenOf(values)).toBe(expected);
  });

  test('keeps the name of the operation as given', async () => {
    expect(await bodyOf({}, {}, 'CreateOrder_x0028_Xml_x0029_')).toBe(`<CreateOrder_x0028_Xml_x0029_ xmlns="${NS}"/>`);
  });

  test('is the same when it is too large for one template', async () => {
    const rows = Array.from({ length: 100 }, (_, id) => ({ '@id': id, Name: id % 2 ? `a&${id}` : undefined }));
    const expected = rows.map((_, id) =>
      id % 2 ? `<Row id="${id}"><Name>a&amp;${id}</Name></Row>` : `<Row id="${id}"/>`,
    );
    expect(await childrenOf({ List: { '@k': '<', Row: rows } })).toBe(`<List k="&lt;">${expected.join('')}</List>`);
  });

  test('can be built by a callback, under the same rules', async () => {
    const build = (builder) => {
      builder.att('k', '&lt;').ele('A').txt('&#65;').up().com('note').ele('tns:B').dat('<');
      builder.ele('urn:o', 'C').att('urn:a', 'a:k', '1').ele('D');
      builder.ele('urn:p', 'p:E');
    };
    expect(await bodyOf(build)).toBe(
      `<Op xmlns="${NS}" k="&amp;lt;"><A>&amp;#65;</A><!--note--><tns:B><![CDATA[<]]></tns:B>` +
        '<C xmlns="urn:o" xmlns:a="urn:a" a:k="1"><D/></C><p:E xmlns:p="urn:p"/></Op>',
    );
  });
});

describe('for picky servers', () => {
  test.each([
    [{ qualified: false }, '<tns:Op><A><B>1</B></A></tns:Op>'],
    [{ prefix: 'm' }, '<m:Op><m:A><m:B>1</m:B></m:A></m:Op>'],
    [{ prefix: 'm', qualified: false }, '<m:Op><A><B>1</B></A></m:Op>'],
    [{ wrapper: false }, `<A xmlns="${NS}"><B>1</B></A>`],
    [{ wrapper: 'OpRequest' }, `<OpRequest xmlns="${NS}"><A><B>1</B></A></OpRequest>`],
    [{ wrapper: 'v:Op', namespaces: { v: 'urn:v' }, qualified: false }, '<v:Op><A><B>1</B></A></v:Op>'],
    [{ namespace: '' }, '<Op><A><B>1</B></A></Op>'],
  ])('%j, for a service or a call', async (options, expected) => {
    expect(await bodyOf({ A: { B: 1 } }, options)).toBe(expected);
    expect(await create().envelope('Op', { A: { B: 1 } }, options)).toContain(expected);
  });

  test('rpc/encoded has encodingStyle, types and arrays', async () => {
    const values = { n: 1, big: 2 ** 40, x: 0.5, s: 'a', list: xml.array('xsd:int', [1, null]) };
    expect(await bodyOf(values, { use: 'encoded' })).toBe(
      '<tns:Op soap:encodingStyle="http://schemas.xmlsoap.org/soap/encoding/"><n xsi:type="xsd:int">1</n>' +
        '<big xsi:type="xsd:long">1099511627776</big><x xsi:type="xsd:double">0.5</x><s xsi:type="xsd:string">a</s>' +
        '<list xsi:type="soapenc:Array" soapenc:arrayType="xsd:int[2]"><item xsi:type="xsd:int">1</item>' +
        '<item xsi:nil="true" xsi:type="xsd:int"/></list></tns:Op>',
    );
    expect(await bodyOf(values, { use: 'encoded', version: '1.2' })).toContain(
      'soapenc:itemType="xsd:int" soapenc:arraySize="2"',
    );
  });

  test('an array may hold arrays', async () => {
    expect(await childrenOf({ a: xml.array('xsd:int[]', [xml.array('xsd:int', [1])]) }, { use: 'encoded' })).toContain(
      'soapenc:arrayType="xsd:int[][1]"',
    );
  });

  test("header blocks come from the method, the service and the call, and the call's win", async () => {
    class Vendor extends SoapService {
      protected override async soapHeaders(operation) {
        return { A: operation, B: 'method' };
      }
    }
    const service = new Vendor({
      endpoint: 'http://127.0.0.1/',
      namespace: NS,
      prefix: 'm',
      soapHeaders: async () => ({ C: { D: 1 } }),
    });
    expect(await service.envelope('Op', {}, { soapHeaders: { B: 'call' } })).toContain(
      '<soap:Header><m:A>Op</m:A><m:C><m:D>1</m:D></m:C><m:B>call</m:B></soap:Header>',
    );
  });

  test.each([
    ['1.1', 'soap:mustUnderstand="1" soap:actor="urn:a"'],
    ['1.2', 'soap:mustUnderstand="true" soap:role="urn:a"'],
  ])('mustUnderstand is spelled as %s wants', async (version, attributes) => {
    const service = create({ version, soapHeaders: { H: xml.mustUnderstand({ V: 1 }, 'urn:a') } });
    expect(await service.envelope('Op')).toContain(`<H xmlns="${NS}" ${attributes}><V>1</V></H>`);
  });
});

test('any text arrives as it was passed, by our reader and by another', async () => {
  const service = create();
  const property = fc.asyncProperty(xmlText, async (text) => {
    const written = await service.envelope('Op', {
      V: [{ '@k': text, '#text': text }, xml.cdata(text), (builder) => builder.txt(text)],
    });
    const ours = parseXml(written).elements()[0].elements()[0].elements()[0].elements();
    expect([ours[0].attribute('k'), ...ours.map((element) => element.text())]).toEqual([text, text, text, text]);
    const [theirs] = new DOMParser({ onError: () => {} })
      .parseFromString(written, 'text/xml')
      .getElementsByTagName('V');
    expect([theirs.getAttribute('k'), theirs.textContent]).toEqual([text, text]);
  });
  await fc.assert(property, { ...SEED, numRuns: 500 });
});

describe('a ValidationError, before anything is sent', () => {
  const cycle = { A: {} };
  cycle.A.Back = cycle;

  test.each([
    [{ Lines: [{}, { Price: Number.NaN }] }, 'Op.Lines[1].Price', /NaN has no meaning/],
    [{ A: 1 / 0 }, 'Op.A', /Infinity/],
    [{ A: { '@when': new Date('no') } }, 'Op.A.@when', /Date is invalid/],
    [{ A: 'a\u0001' }, 'Op.A', /U\+0001 at index 1/],
    [{ A: '\uD83C' }, 'Op.A', /U\+D83C/],
    [{ A: xml.cdata('\uFFFF') }, 'Op.A', /U\+FFFF/],
    [{ 'a b': 1 }, 'Op.a b', /not a legal XML name/],
    [{ 'a><b': 1 }, 'Op.a><b', /not a legal XML name/],
    [{ 1: 1 }, 'Op.1', /not a legal XML name/],
    [{ '@a="1" b': 1 }, 'Op.@a="1" b', /not a legal XML name/],
    [{ 'p:A': 1 }, 'Op.p:A', /prefix "p" is unknown/],
    [{ A: xml.typed('p:T', 1) }, 'Op.A', /prefix "p" is unknown/],
    [{ '@k': null }, 'Op.@k', /An attribute takes/],
    [{ '@xmlns:p': 'u', '@xmlns:q': 'u', '@p:k': 1, '@q:k': 2 }, 'Op.@q:k', /another prefix/],
    [{ A: [[1]] }, 'Op.A[0]', /array needs an element name/],
    [{ A: new Map([['a', 1]]) }, 'Op.A', /This Map has no XML form/],
    [{ A: Promise.resolve(1) }, 'Op.A', /Await it/],
    [{ A: Symbol('a') }, 'Op.A', /This symbol has no XML form/],
    [{ A: () => 5 }, 'Op.A', /what it returns is not sent/],
    [{ A: (_) => ({ B: 1 }) }, 'Op.A', /what it returns is not sent/],
    [{ A: xml.raw('<a>') }, 'Op.A', /well-formed/],
    [{ A: xml.raw('</A><A>') }, 'Op.A', /well-formed/],
    [{ A: (builder) => builder.ele('a b') }, 'Op.A', /illegal name/],
    [{ A: (builder) => builder.txt('\u0001') }, 'Op.A.#content', /U\+0001/],
    [{ A: async () => {} }, 'Op.A', /synchronous/],
    [cycle, 'Op.A.Back', /contains itself/],
    [[{ A: 1 }], 'Op', /A body is an object/],
  ])('case %#', async (values, path, message) => {
    const { service, requests } = await answering(wrapped(''));
    const error = await failure(service.call('Op', values));
    expect(error).toBeInstanceOf(ValidationError);
    expect(error).toMatchObject({ path, message: expect.stringMatching(message) });
    expect(requests).toEqual([]);
  });

  test('for a bad header block or operation', async () => {
    await expect(create({ soapHeaders: { H: '\0' } }).call('Op')).rejects.toMatchObject({ path: 'Header.H' });
    await expect(create().call('two words')).rejects.toThrow(ValidationError);
    await expect(create().call('Op', '<a/>', { wrapper: false })).rejects.toThrow(/xml\.raw/);
  });

  test.each([
    [{ endpoint: undefined }, 'endpoint'],
    [{ endpoint: 'example.com/soap' }, 'endpoint'],
    [{ namespace: undefined }, 'namespace'],
    [{ version: 1.2 }, 'version'],
    [{ prefix: 'a:b' }, 'prefix'],
    [{ namespaces: { soap: 'urn:other' } }, 'namespaces'],
    [{ namespaces: { p: '' } }, 'namespaces.p'],
    [{ requestEncoding: 'klingon' }, 'requestEncoding'],
    [{ replyEncoding: 'klingon' }, 'replyEncoding'],
    [{ timeZone: 'Berlin' }, 'timeZone'],
    [{ maxDepth: 0 }, 'maxDepth'],
    [{ hydra: { maxConcurrency: 2 } }, 'hydra'],
    [{ plugins: [() => {}] }, 'plugins'],
  ])('for the option %j', async (options, path) => {
    expect(await failure(() => create(options))).toMatchObject({ name: 'ValidationError', path });
  });
});

test.each([
  ['a plain object', { '@xmlns': 'urn:other', B: 1 }],
  ['mustUnderstand', xml.mustUnderstand({ '@xmlns': 'urn:other', B: 1 })],
  ['typed', xml.typed('tns:T', { '@xmlns': 'urn:other', B: 1 })],
  ['a callback', (builder) => builder.att('xmlns', 'urn:other').ele('B')],
])('an element is in the default namespace that %s declares on it', async (_, value) => {
  for (const options of [{}, { prefix: 'm' }, { qualified: false }]) {
    const text = await create(options).envelope('Op', { A: value }, { soapHeaders: { A: value } });
    const [header, body] = parseXml(text).elements()[0].elements();
    const written = [header.elements()[0], body.elements()[0].elements()[0]];
    const namespaces = written.flatMap((element) => [element, ...element.elements()]).map(({ name }) => name.namespace);
    expect(namespaces, text).toEqual(Array(4).fill('urn:other'));
  }
});

test.each([
  ['the end of CDATA in ready XML', xml.raw('a]]>b')],
  ['a reserved namespace', { '@xmlns:p': 'http://www.w3.org/XML/1998/namespace' }],
  ['a missing type', xml.typed(undefined, 1)],
  ['a missing item type', xml.array(undefined, [1])],
  ['a reserved name in a builder', (builder) => builder.ele('urn:a', 'xmlns')],
  ['a builder that climbs out of its element', (builder) => builder.up().ele('Lost')],
])('refuses %s', async (_, value) => {
  const error = await failure(bodyOf({ A: value }));
  expect([error.constructor, error.path]).toEqual([ValidationError, expect.stringMatching(/^Op\.A/)]);
});

test('ready XML may hold CDATA, and is not bound by the limits on replies', async () => {
  const deep = `${'<a>'.repeat(600)}<![CDATA[x]]>${'</a>'.repeat(600)}`;
  expect(await create().envelope('Op', xml.raw(deep))).toContain(deep);
});

test.each([
  ['Europe/Berlin', '2031-04-05T23:07:08Z', '2031-04-06', '01:07:08.000', '+02:00'],
  ['America/St_Johns', '2031-01-01T01:00:00Z', '2030-12-31', '21:30:00.000', '-03:30'],
  ['Europe/London', '2031-01-01T01:00:00Z', '2031-01-01', '01:00:00.000', 'Z'],
  ['Europe/Berlin', '1850-01-01T00:00:00Z', '1850-01-01', '00:54:00.000', '+00:54'],
])('in %s, %s is written on the clock of the zone, with its offset', async (timeZone, instant, day, time, offset) => {
  const date = new Date(instant);
  const written = await childrenOf(
    { A: [date, xml.typed('xsd:date', date), xml.typed('xsd:time', date)] },
    { timeZone },
  );
  expect(written.match(/(?<=>)[^<]+/g)).toEqual([`${day}T${time}${offset}`, day + offset, time + offset]);
  expect(new Date(`${day}T${time}${offset}`)).toEqual(date);
});

test('xml.omit() leaves out an element, an item or an attribute', async () => {
  expect(await childrenOf({ A: xml.omit(), B: [1, xml.omit()], C: { '@d': xml.omit() } })).toBe('<B>1</B><C/>');
});
