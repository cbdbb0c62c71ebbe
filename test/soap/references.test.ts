import { byType, entity, LimitError, one, ParseError, xs } from 'soap-hydra';
import { describe, expect, test } from 'vitest';
import { parseXml } from '../../src/xml/read/reader.js';
import { envelope, failure, replyTo, SOAP_12, wrapped } from '../support/soap.js';

const ENCODING = 'http://schemas.xmlsoap.org/soap/encoding/';
const encoded = (body, header = '') =>
  envelope(body, { header, attributes: `xmlns:e="${ENCODING}" s:encodingStyle="${ENCODING}"` });

test('shared targets appear at each reference, and nowhere else', async () => {
  const reply = await replyTo(
    encoded(
      '<m id="1" e:root="0"><city href="#2"/></m><R><from href="#1"/><to href="#1"> </to></R><m id="2">Ulm</m><m id="3" e:root="0"/>',
      '<H href="#2"/>',
    ),
  );
  expect(reply.toObject()).toEqual({ from: { city: 'Ulm' }, to: { city: 'Ulm' } });
  expect(reply.all('//city', xs.string)).toEqual(['Ulm', 'Ulm']);
  expect([
    reply.body.children.length,
    reply.header.one('H', xs.string),
    reply.one('name(to/city/..)', xs.string),
  ]).toEqual([1, 'Ulm', 'to']);
});

test('a target keeps its xsi:type, its prefixes and nil; a chain is followed', async () => {
  const reply = await replyTo(
    encoded(
      '<R><a href="#1"/><b href="#2"/></R><m id="1" xmlns:z="urn:example:shop" xsi:type="z:Card"><n>1</n></m><m id="2" href="#3"/><m id="3" xsi:nil="true"/>',
    ),
  );
  expect([reply.one('a', byType({ Card: entity({ n: one('n', xs.int) }) })), reply.optional('b', xs.int)]).toEqual([
    { n: 1 },
    null,
  ]);
});

test.each([
  ['inline, as PHP writes them', encoded('<R><a id="ref1"><v>1</v></a><b href="#ref1"/></R>')],
  ['without encodingStyle', envelope('<R><a href="#1"/><b href="#1"/></R><multiRef id="1"><v>1</v></multiRef>')],
  ...['x', '#x'].map((ref) => [
    `of SOAP 1.2 (${ref})`,
    envelope(`<R xmlns:e="http://www.w3.org/2003/05/soap-encoding"><a e:id="x"><v>1</v></a><b e:ref="${ref}"/></R>`, {
      namespace: SOAP_12,
    }),
  ]),
])('references %s are resolved', async (_, body) => {
  expect((await replyTo(body)).all('*/v', xs.int)).toEqual([1, 1]);
});

test('an href in business data is left alone', async () => {
  const literal = await replyTo(wrapped('<Link href="#top"/><Link href="#gone"/><Part id="top">text</Part>'));
  expect(literal.toObject().Link).toEqual([{ '@href': '#top' }, { '@href': '#gone' }]);
  const mixed = await replyTo(
    encoded('<R><a href="http://127.0.0.1/"/><a href="#top">text</a><i s:encodingStyle=""><a href="#x"/></i></R>'),
  );
  expect(mixed.all('//@href', xs.string)).toEqual(['http://127.0.0.1/', '#top', '#x']);
});

test.each([
  ['<R><a href="#9"/></R>', /#9 at \/Envelope\/Body\/R\/a is dangling/],
  ['<R><a href="#1"/></R><m id="1" href="#1"/>', /cyclic/],
  ['<R><a href="#1"/></R><m id="1"/><m id="1"/>', /ambiguous/],
])('%s is refused', async (body, message) => {
  const error = await failure(replyTo(encoded(body)));
  expect(error).toBeInstanceOf(ParseError);
  expect(error.message).toMatch(message);
});

test("a fault's references are resolved, and a bad one does not hide the fault", async () => {
  const faultWith = (target) =>
    encoded(
      `<s:Fault><faultcode>s:Server</faultcode><faultstring>No</faultstring><detail><why href="#1"/></detail></s:Fault>${target}`,
    );
  expect((await failure(replyTo(faultWith('<m id="1">x</m>')))).detail.one('why', xs.string)).toBe('x');
  expect(await failure(replyTo(faultWith('')))).toMatchObject({ name: 'SoapFault', reason: 'No' });
});

test('only repeats count against the expansion limit, and depth counts after expansion', async () => {
  const chain = (length, link) =>
    encoded(
      `<R><a href="#0"/></R>${Array.from({ length }, (_, n) => `<m id="${n}">${link(n + 1)}</m>`).join('')}<m id="${length}">end</m>`,
    );
  const single = (next) => `<a href="#${next}"/>`;
  expect((await replyTo(chain(100, single), { maxExpansionBytes: 1 })).one('string(.)', xs.string)).toBe('end');
  const deep = await replyTo(chain(600, single));
  expect(await failure(() => deep.toObject())).toMatchObject({ limit: 'maxDepth' });
  const doubling = await replyTo(
    chain(40, (next) => single(next).repeat(2)),
    { maxExpansionBytes: 100_000 },
  );
  for (const copy of [() => doubling.body.text, () => String(doubling.body), () => doubling.dom()]) {
    const error = await failure(copy);
    expect([error.constructor, error.limit]).toEqual([LimitError, 'maxExpansionBytes']);
  }
  expect(doubling.one(`a${'/a[2]'.repeat(40)}`, xs.string)).toBe('end');
});

test("a literal reply may link to its own root's id", async () => {
  const reply = await replyTo(envelope('<Page id="top"><Link href="#top"/></Page>'));
  expect(reply.toObject()).toEqual({ '@id': 'top', Link: { '@href': '#top' } });
});

test('a ref in no namespace is a reference in 1.2, and data in 1.1', async () => {
  const body = '<R><a ref="#1"/></R><multiRef id="1">7</multiRef>';
  expect((await replyTo(envelope(body, { namespace: SOAP_12 }))).toObject()).toEqual({ a: '7' });
  expect((await replyTo(encoded(body))).toObject()).toEqual({ a: { '@ref': '#1' } });
});

test.each([
  ['a prefix that the target lacks', '<p:a xmlns:p="urn:a" href="#1"/>', 'xmlns:t="urn:t" xsi:type="t:T"', 'urn:a'],
  [
    'a prefix that means another thing there',
    '<p:a xmlns:p="urn:a" href="#1"/>',
    'xmlns:p="urn:t" xsi:type="p:T"',
    'urn:a',
  ],
  ['a default namespace', '<a xmlns="urn:a" href="#1"/>', 'xmlns:t="urn:t" xsi:type="t:T"', 'urn:a'],
  ['no namespace, where the target has a default', '<a href="#1"/>', 'xmlns="urn:t" xsi:type="T"', ''],
  ['a type of its own', '<a xmlns:p="urn:t" xsi:type="p:T" href="#1"/>', 'xmlns:p="urn:other"', ''],
])('a reference with %s keeps its namespace and type', async (_, reference, attributes, namespace) => {
  const reply = await replyTo(encoded(`<R>${reference}</R><m id="1" ${attributes}><v xmlns="">1</v></m>`), {
    namespaces: { t: 'urn:t' },
  });
  expect(reply.one('*', byType({ 't:T': entity({ v: one('v', xs.int) }) }))).toEqual({ v: 1 });
  const node = reply.one('*', xs.node);
  const [written] = parseXml(String(node)).elements();
  expect([written.name.namespace, node.dom().documentElement.namespaceURI ?? '']).toEqual([namespace, namespace]);
  expect(written.resolve(written.xsi('type'))).toEqual({ namespace: 'urn:t', localName: 'T' });
  expect(written.elements()[0].name.namespace).toBe('');
});

describe("WCF's z:Ref", () => {
  const contract = (content) =>
    replyTo(envelope(`<R xmlns:z="http://schemas.microsoft.com/2003/10/Serialization/">${content}</R>`));

  test('reads as its target and not as nil, and leaves an href alone', async () => {
    const reply = await contract('<a z:Id="1">Ulm</a><b z:Ref="1" xsi:nil="true"/><c href="#1"/>');
    expect([reply.optional('b', xs.string), reply.one('c/@href', xs.string)]).toEqual(['Ulm', '#1']);
  });

  test('stays as written where it points at an element around it', async () => {
    const reply = await contract(
      '<a z:Id="i1"><n>1</n><child z:Id="i2"><n>2</n><parent z:Ref="i1"/></child></a><b z:Ref="i2"/>',
    );
    expect(reply.one('a/child/parent', xs.node).toObject()).toEqual({ '@Ref': 'i1' });
    expect(reply.all('b/n | b/parent/n', xs.int)).toEqual([2, 1]);
  });

  test('is refused when it dangles', async () => {
    await expect(contract('<b z:Ref="1" xsi:nil="true"/>')).rejects.toThrow(/dangling/);
  });
});

test('targets that stand inside each other count against the expansion limit', async () => {
  const each = (make) => Array.from({ length: 100 }, (_, id) => make(id)).join('');
  const nested = each((id) => `<m id="${id}">`) + '<v/>'.repeat(100) + each(() => '</m>');
  const body = encoded(`<R>${nested}${each((id) => `<a href="#${id}"/>`)}</R>`);
  const reply = await replyTo(body, { maxExpansionBytes: 100_000 });
  expect(await failure(() => String(reply.body))).toMatchObject({ limit: 'maxExpansionBytes' });
});
