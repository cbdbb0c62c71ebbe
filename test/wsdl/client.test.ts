import { addressing, attachment, Hydra, MappingError, mtom, SoapFault, SoapService, xml, xs } from 'soap-hydra';
import { DeclaredFault, loadWsdl } from 'soap-hydra/wsdl';
import { describe, expect, test } from 'vitest';
import {
  answering,
  bodyOf,
  DEPOT,
  definitions,
  envelope,
  loadText,
  SHOP,
  schema,
  sequence,
  typeWith,
  wsdlText,
} from './build.js';

const shop = await loadWsdl(SHOP);
const depot = await loadWsdl(DEPOT);
const FOUND =
  '<GetCustomerResponse xmlns="urn:example:shop"><Customer id="9007199254740993"><Name>Ann</Name><Balance>12.50</Balance></Customer></GetCustomerResponse>';
const fault = (detail) =>
  envelope(`<e:Fault><faultcode>e:Client</faultcode><faultstring>No</faultstring><detail>${detail}</detail></e:Fault>`);

describe('ports', () => {
  test('operations lists each SOAP port, and skips the others', () => {
    const row = { service: 'ShopService', style: 'document' };
    expect(shop.operations).toEqual([
      { ...row, port: 'ShopSoap', name: 'GetCustomer', soapAction: 'urn:example:shop/GetCustomer', soapVersion: '1.1' },
      {
        ...row,
        port: 'ShopSoap',
        name: 'SaveCustomer',
        soapAction: 'urn:example:shop/SaveCustomer',
        soapVersion: '1.1',
      },
      { ...row, port: 'ShopSoap', name: 'Ping', soapAction: '', soapVersion: '1.1' },
      {
        ...row,
        port: 'ShopSoap12',
        name: 'GetCustomer',
        soapAction: 'urn:example:shop/GetCustomer',
        soapVersion: '1.2',
      },
      { ...row, port: 'ShopSoap12', name: 'Ping', soapAction: null, soapVersion: '1.2' },
    ]);
  });

  test.each([{ port: 'ShopSoap12' }, { service: 'ShopService', version: '1.2' }])(
    '%o speaks SOAP 1.2',
    async (choice) => {
      const { url, requests } = await answering(envelope(FOUND));
      await shop.client({ ...choice, endpoint: url }).invoke('GetCustomer', { Id: 1 });
      expect(requests[0].headers['content-type']).toBe(
        'application/soap+xml; charset=utf-8; action="urn:example:shop/GetCustomer"',
      );
    },
  );

  test('a wrong name gets the right one', async () => {
    expect(() => shop.client({ port: 'shopsoap' })).toThrow('Did you mean "ShopSoap"?');
    expect(() => shop.client({ service: 'Other' })).toThrow('Expected one of: ShopService');
    await expect(shop.client().invoke('getCustomer')).rejects.toThrow('Did you mean "GetCustomer"?');
    await expect(shop.client({ port: 'ShopSoap12' }).invoke('SaveCustomer')).rejects.toThrow(
      'belongs to the port ShopSoap',
    );
  });

  test('without a service, the caller gives the address', async () => {
    const wsdl = await loadText(
      wsdlText(schema('<element name="Op" type="int"/>')).replace(/<w:service.*<\/w:service>/, ''),
    );
    expect(wsdl.operations).toMatchObject([{ service: null, port: null, name: 'Op' }]);
    expect(() => wsdl.client()).toThrow('endpoint: The WSDL gives this port no usable address');
    const { url } = await answering(envelope('<t:Op>6</t:Op>'));
    expect(await wsdl.client({ endpoint: url }).invoke('Op', 5)).toBe(6);
  });
});

describe('document/literal', () => {
  test('a wrapped call sends its action, and gives exact values, headers and the reply', async () => {
    const { url, requests } = await answering(envelope(FOUND, '<Quota xmlns="urn:example:common">41</Quota>'));
    const hydra = new Hydra();
    const client = (await loadWsdl(SHOP, { hydra })).client({ endpoint: url });
    const { output, headers, reply } = await client.invokeWithReply('GetCustomer', { Id: 7 });
    expect(client).toBeInstanceOf(SoapService);
    expect(requests[0].headers.soapaction).toBe('"urn:example:shop/GetCustomer"');
    expect(output).toEqual({ Customer: { '@id': 9007199254740993n, Name: 'Ann', Balance: '12.50', Tag: [] } });
    expect(headers).toEqual({ Quota: 41 });
    expect(reply.one('Customer/Name', xs.string)).toBe('Ann');
    expect(hydra.stats().operations.GetCustomer.count).toBe(1);
  });

  test('a bare call puts each element in the namespace of its own schema', async () => {
    expect(bodyOf(await shop.client().envelopeFor('SaveCustomer', { Address: { City: 'Oslo' }, Name: 'Ann' }))).toBe(
      '<tns:Customer><tns:Name>Ann</tns:Name><tns:Address><ns1:City>Oslo</ns1:City></tns:Address></tns:Customer>',
    );
  });

  test('several parts, or none, go by their part names', async () => {
    const types = schema('<element name="Op" type="int"/><element name="Other" type="int"/>');
    const withParts = (parts) => loadText(wsdlText(types).replace('<w:part name="p" element="t:Op"/>', parts));
    const two = await withParts('<w:part name="p" element="t:Op"/><w:part name="q" element="t:Other"/>');
    const { url, requests } = await answering(envelope('<t:Op>3</t:Op><t:Other>4</t:Other>'));
    expect(await two.client({ endpoint: url }).invoke('Op', { q: 2, p: 1 })).toEqual({ p: 3, q: 4 });
    expect(bodyOf(requests[0].text)).toBe('<tns:Op>1</tns:Op><tns:Other>2</tns:Other>');
    expect(await (await withParts('')).client().envelopeFor('Op')).toContain('<soap:Body/>');
  });

  test('bad input sends nothing, and a one-way call gives undefined', async () => {
    const { url, requests } = await answering('', 202);
    const client = shop.client({ endpoint: url });
    await expect(client.invoke('GetCustomer', { id: 1 })).rejects.toMatchObject({
      name: 'ValidationError',
      path: 'GetCustomer.id',
    });
    expect(requests).toEqual([]);
    expect(await client.invoke('Ping')).toBeUndefined();
    await expect(client.invoke('GetCustomer', { Id: 1 })).rejects.toThrow(
      'is empty, where the WSDL has <GetCustomerResponse>',
    );
  });

  test("another operation's reply is refused", async () => {
    const { url } = await answering(envelope('<t:Maintenance/>'));
    await expect(shop.client({ endpoint: url }).invoke('GetCustomer', { Id: 1 })).rejects.toThrow(MappingError);
  });

  test('an attachment stands for binary data only', async () => {
    const client = shop.client({ plugins: [mtom()] });
    const Photo = attachment(new Uint8Array(3), { id: 'a@b' });
    expect(await client.envelopeFor('SaveCustomer', { Name: '', Photo })).toMatch(
      /<tns:Photo><xop:Include [^>]*href="cid:a@b"/,
    );
    await expect(client.envelopeFor('SaveCustomer', { Name: Photo })).rejects.toThrow('binary data');
  });
});

describe('header parts', () => {
  const Session = { Ticket: 't', Account: 1 };
  const WRITTEN = '<ns1:Session><ns1:Account>1</ns1:Account><ns1:Ticket>t</ns1:Ticket></ns1:Session>';

  test("are written by the schema, beside undeclared ones, and the call's wins", async () => {
    const client = shop.client({ soapHeaders: async () => ({ Session: { Account: 0, Ticket: 'old' }, Trace: 'x' }) });
    const sent = await client.envelopeFor('GetCustomer', { Id: 1 }, { soapHeaders: { Session } });
    expect(sent).toContain(`<soap:Header>${WRITTEN}<Trace xmlns="urn:example:shop">x</Trace></soap:Header>`);
    expect(await client.envelopeFor('Ping')).toContain('<ns1:Account>0</ns1:Account><ns1:Ticket>old');
  });

  test('are checked, and can be marked mustUnderstand', async () => {
    const send = (block) => shop.client().envelopeFor('GetCustomer', { Id: 1 }, { soapHeaders: { Session: block } });
    await expect(send({ Account: 1 })).rejects.toThrow('Header.Session.Ticket: This element is required');
    expect(await send(xml.mustUnderstand(Session))).toContain(WRITTEN.replace('>', ' soap:mustUnderstand="1">'));
  });
});

describe('faults', () => {
  const failure = async (detail) => {
    const client = shop.client({ endpoint: (await answering(fault(detail), 500)).url });
    return client.invoke('GetCustomer', { Id: 7 }).catch((error) => error);
  };

  test("a declared one's detail is decoded", async () => {
    const error = await failure('<Missing xmlns="urn:example:shop"><Id>7</Id></Missing>');
    expect(error).toBeInstanceOf(SoapFault);
    expect(error).toMatchObject({ faultName: 'NotFound', data: { Id: 7n }, reason: 'No', response: { status: 500 } });
    expect([shop.client().isFault(error, 'NotFound'), shop.client().isFault(error, 'Other')]).toEqual([true, false]);
  });

  test.each(['<Other/>', '<Missing xmlns="urn:example:shop"><Id>x</Id></Missing>'])(
    '%s stays a plain fault',
    async (detail) => {
      const error = await failure(detail);
      expect(error).toBeInstanceOf(SoapFault);
      expect(error).not.toBeInstanceOf(DeclaredFault);
    },
  );
});

describe('rpc', () => {
  test('literal parts are unqualified, in a wrapper of the namespace that the binding gives', async () => {
    const { url, requests } = await answering(envelope('<o:anything><return>3</return></o:anything>'));
    expect(await depot.client({ endpoint: url }).invoke('add', { b: 2, a: 1 })).toEqual({ sum: 3 });
    expect(requests[0].text).toContain('xmlns:ns1="urn:example:sums"><soap:Body><ns1:add><a>1</a><b>2</b></ns1:add>');
  });

  test('encoded values name their types, and references in the reply are followed', async () => {
    const { url, requests } = await answering(
      envelope(`<t:restockResponse><restocked enc:arrayType="t:Item[2]"><i href="#a"/><i href="#a"/></restocked></t:restockResponse>
        <multiRef id="a"><count>2</count><sku>s</sku><note xsi:nil="true"/></multiRef>`),
    );
    const client = depot.client({ endpoint: url });
    const item = { sku: 's', count: 2, note: null };
    expect(await client.invoke('restock', { items: [{ sku: 's', count: 1 }], factor: 2 })).toEqual({
      restocked: [item, item],
    });
    expect(bodyOf(requests[0].text)).toBe(
      '<tns:restock soap:encodingStyle="http://schemas.xmlsoap.org/soap/encoding/"><items xsi:type="soapenc:Array" soapenc:arrayType="tns:Item[1]">' +
        '<item xsi:type="tns:Item"><sku xsi:type="xsd:string">s</sku><count xsi:type="xsd:int">1</count></item></items><factor xsi:type="xsd:int">2</factor></tns:restock>',
    );
    await expect(client.invoke('restock', { items: [] })).rejects.toThrow('restock.factor: This element is required');
  });

  test.each([
    [
      'xs:int[,]',
      [
        [1, 2, 3],
        [4, 5, 6],
      ],
      'xsd:int[2,3]',
    ],
    ['xs:int[][]', [[1], [2, 3]], 'xsd:int[][2]'],
    ['xs:anyType[]', [1, 'a', null, [true]], 'xsd:anyType[4]'],
    ['xs:string[]', [], 'xsd:string[0]'],
  ])('an array of %s', async (arrayType, v, announced) => {
    const array = `<complexType name="A"><complexContent><restriction base="enc:Array"><attribute ref="enc:arrayType" w:arrayType="${arrayType}"/></restriction></complexContent></complexType>`;
    const { write, echo } = await typeWith(sequence('v:t:A'), array, { use: 'encoded' });
    expect(await write({ v })).toContain(`soapenc:arrayType="${announced}"`);
    expect(await echo({ v })).toEqual({ v });
  });

  test('overloads are told apart by their parts', async () => {
    const both = (make) => ['a', 'b'].map(make).join('');
    const wsdl = await loadText(
      definitions(`${both((n) => `<w:message name="${n}"><w:part name="${n}" type="xs:int"/></w:message>`)}
      <w:portType name="P">${both((n) => `<w:operation name="f"><w:input name="${n}" message="t:${n}"/></w:operation>`)}</w:portType>
      <w:binding name="B" type="t:P"><s:binding style="rpc"/>${both((n) => `<w:operation name="f"><w:input name="${n}"><s:body/></w:input></w:operation>`)}</w:binding>`),
    );
    const client = wsdl.client({ endpoint: 'http://127.0.0.1:9/' });
    expect(bodyOf(await client.envelopeFor('f', { b: 1 }))).toBe('<tns:f><b>1</b></tns:f>');
    expect(bodyOf(await client.envelopeFor('f', { a: 1 }))).toBe('<tns:f><a>1</a></tns:f>');
  });
});

describe('WS-Addressing', () => {
  const NS =
    'xmlns:p="http://www.w3.org/ns/ws-policy" xmlns:am="http://www.w3.org/2007/05/addressing/metadata" xmlns:aw="http://www.w3.org/2006/05/addressing/wsdl" xmlns:u="urn:u"';
  const policy = (content) => `<p:Policy ${NS} u:Id="id">${content}</p:Policy>`;
  const USING = `<aw:UsingAddressing ${NS}/>`;
  const send = async (parts, options?) =>
    (await loadText(wsdlText(schema('<element name="Op" type="int"/>'), parts))).client(options).envelopeFor('Op', 1);
  const actions = (sent) => Array.from(sent.matchAll(/<wsa:Action[^>]*>([^<]*)/g), ([, action]) => action);

  test.each([
    ['the default pattern', { binding: USING }, ['urn:t:P:OpRequest']],
    ['the SOAP action', { binding: policy('<am:Addressing/>'), action: 'urn:soap' }, ['urn:soap']],
    [
      'a declared action',
      {
        top: policy('<p:ExactlyOne><p:All><aw:UsingAddressing/></p:All></p:ExactlyOne>'),
        binding: `<p:PolicyReference ${NS} URI="#id"/>`,
        input: `${NS} am:Action="urn:own"`,
        action: 'urn:soap',
      },
      ['urn:own'],
    ],
    ['an optional assertion', { binding: policy('<am:Addressing p:Optional="true"/>') }, []],
    ['one of two alternatives', { binding: policy('<p:ExactlyOne><am:Addressing/><p:All/></p:ExactlyOne>') }, []],
    ['required="false"', { binding: USING.replace('/>', ' w:required="false"/>') }, []],
    ['an action alone', { input: `${NS} aw:Action="urn:own"` }, []],
    [
      'a policy that refers to itself',
      { top: policy('<p:PolicyReference URI="#id"/>'), binding: `<p:PolicyReference ${NS} URI="#id"/>` },
      [],
    ],
  ])('%s', async (_, parts, expected) => {
    expect(actions(await send(parts))).toEqual(expected);
  });

  test("the 2004 policy picks that version, and the user's plugin replaces the automatic one", async () => {
    const binding = policy('<UsingAddressing xmlns="http://schemas.xmlsoap.org/ws/2004/08/addressing/policy"/>');
    expect(await send({ binding })).toContain('xmlns:wsa="http://schemas.xmlsoap.org/ws/2004/08/addressing"');
    const sent = await send({ binding: USING }, { plugins: [addressing({ to: 'urn:to' })] });
    expect([actions(sent), sent.includes('urn:to')]).toEqual([['urn:t:P:OpRequest'], true]);
  });
});

test('an empty element is an error where a value is due, or null on request', async () => {
  const { url } = await answering(envelope(FOUND.replace('12.50', '').replace('Ann', '')));
  const get = (options) => shop.client({ endpoint: url, ...options }).invoke('GetCustomer', { Id: 1 });
  await expect(get({})).rejects.toThrow('emptyAsNull: true reads it as null');
  expect(await get({ emptyAsNull: true })).toMatchObject({ Customer: { Name: '', Balance: null } });
});

test("a hand-written call takes the WSDL's namespace and action", async () => {
  const { url, requests } = await answering(envelope(FOUND));
  expect((await shop.client({ endpoint: url }).call('GetCustomer', { Id: 1 })).one('//Name', xs.string)).toBe('Ann');
  expect(requests[0].headers.soapaction).toBe('"urn:example:shop/GetCustomer"');
});
