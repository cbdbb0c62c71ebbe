import { xml } from 'soap-hydra';
import { describe, expect, test } from 'vitest';
import { elements, sequence, typeWith } from '../build.js';

const named = (nodes) => nodes.map(({ namespace, localName, text }) => `${namespace} ${localName} ${text}`.trim());
const ORDERS = `<complexType name="Order">${sequence('n:int?')}</complexType><complexType name="Orders">${sequence('Order:t:Order*')}</complexType>`;

describe('an element that the schema does not know', () => {
  test('is kept, with one warning for each place, and goes back where it stood', async () => {
    const { read, write, warnings } = await typeWith(
      sequence('line:t:Line*'),
      `<complexType name="Line">${sequence('a', 'c')}</complexType>`,
    );
    const line = '<line><a>1</a><b>2</b><c>3</c></line>';
    await read(line);
    const output = await read(line + line);
    expect(named(output.line[1].$unknown)).toEqual(['b 2']);
    expect(warnings).toEqual([
      'The reply to Op has <b> in Line, which the WSDL does not know. It is kept under $unknown.',
    ]);
    const bare = async (input) => (await write(input)).replace(/ xmlns:\w+="[^"]*"/g, '');
    expect(await bare(output)).toBe(line + line);
    expect(await bare(JSON.parse(JSON.stringify(output)))).toContain('<c>3</c><b>2</b>');
  });

  test('can be sent, as can an attribute or a type', async () => {
    const { write } = await typeWith(sequence('a', 'o:t:Order?'), ORDERS);
    expect(await write({ a: '1', $unknown: { b: { c: 2 }, '{urn:o}d': 3 } })).toBe(
      '<a>1</a><b><c>2</c></b><ns1:d>3</ns1:d>',
    );
    expect(await write({ a: '1', $unknown: { b: 2 }, $order: ['$unknown', 'a'] })).toBe('<b>2</b><a>1</a>');
    expect(await write({ a: '', o: { $type: '{urn:t}Rush', $attributes: { by: 'air' } } })).toContain(
      '<o by="air" xsi:type="tns:Rush"/>',
    );
    await expect(write({ a: '1', zzzz: 2 })).rejects.toThrow('put it under $unknown');
  });

  test('in place of a required choice is an error', async () => {
    const { read } = await typeWith(`<choice>${elements('Done', 'Refused')}</choice>`);
    await expect(read('<Breakdown/>')).rejects.toThrow('holds <Breakdown> and nothing that the schema knows');
  });

  test('beside the result in the Body is warned of', async () => {
    const { client, answer, warnings } = await typeWith(sequence('a?'));
    answer('<t:Op/><t:Notice/>');
    await client.invoke('Op');
    expect(warnings).toEqual([expect.stringContaining('<Notice> in the Body')]);
  });
});

describe('a list', () => {
  test.each([
    ['<order><n>1</n></order><order><n>2</n></order>', { Order: [{ n: 1 }, { n: 2 }] }],
    ['<item0><n>1</n></item0><item1><n>2</n></item1>', { Order: [{ n: 1 }, { n: 2 }] }],
    ['<error>No</error>', { Order: [], $unknown: [{ text: 'No' }] }],
    ['<error><code>5</code></error>', { Order: [], $unknown: [{ text: '5' }] }],
    ['<total/><Order/>', { Order: [{}], $unknown: [{ localName: 'total' }] }],
  ])('that holds %s', async (inside, list) => {
    const { read } = await typeWith(sequence('list:t:Orders'), ORDERS);
    expect(await read(`<list>${inside}</list>`)).toMatchObject({ list });
  });

  test('whose items stand in its place goes back so', async () => {
    const { read, write, warnings } = await typeWith(
      sequence('tags:t:Tags', 'z'),
      `<complexType name="Tags">${sequence('item*')}</complexType>`,
    );
    const reply = '<tags>a</tags><tags>b</tags><z>c</z>';
    expect(await read(reply)).toEqual({ tags: { item: ['a', 'b'], $bare: true }, z: 'c' });
    expect(await write(await read(reply))).toBe(reply);
    expect(warnings).toEqual([]);
    expect((await read('<tags>Access denied</tags><z/>')).tags.item).toEqual(['Access denied']);
    expect(warnings).toEqual([expect.stringContaining('text in <tags>, where the WSDL has a list')]);
    await expect(read('<tags>a</tags><z/><tags>b</tags>')).rejects.toThrow('more than once');
  });
});

describe('a wildcard', () => {
  const any = (namespace: string, max = 'unbounded') =>
    `<any namespace="${namespace}" minOccurs="0" maxOccurs="${max}"/>`;

  test('takes the repeat of a declared element, if it allows its namespace', async () => {
    const reply = '<Id>1</Id><Id>2</Id><Name>x</Name>';
    const after = await (await typeWith(`<sequence>${elements('Id')}${any('##local')}</sequence>`)).read(reply);
    expect([after.Id, ...named(after.$any)]).toEqual(['1', 'Id 2', 'Name x']);
    const before = await (await typeWith(`<sequence><any/>${elements('Id', 'Name')}</sequence>`)).read(reply);
    expect([before.Id, ...named(before.$any)]).toEqual(['2', 'Id 1']);
    const { read } = await typeWith(`<sequence>${elements('Id')}${any('##other')}</sequence>`);
    await expect(read(reply)).rejects.toThrow('more than once');
  });

  test.each([
    ['##any', ['urn:t a 1', 'urn:t b 1']],
    ['##local', ['a 1', 'b 1']],
    ['urn:o urn:p', ['urn:o a 1', 'urn:o b 1']],
  ])('for %s puts an object where it allows', async (namespace, expected) => {
    const { $any } = await (await typeWith(`<sequence>${any(namespace)}</sequence>`)).echo({ $any: { a: { b: 1 } } });
    expect(named([...$any, ...$any[0].children])).toEqual(expected);
  });

  test('for ##other needs to be told a namespace', async () => {
    const { echo } = await typeWith(`<sequence>${any('##other')}</sequence>`);
    await expect(echo({ $any: { a: 1 } })).rejects.toThrow('Op.$any.a: The schema wants this in another namespace');
    const { $any } = await echo({ $any: { '{urn:o}a': 1, b: { '@xmlns': 'urn:p' } } });
    expect(named($any)).toEqual(['urn:o a 1', 'urn:p b']);
  });

  test('gives nodes that survive JSON, and takes back more than it declares', async () => {
    const { read, echo } = await typeWith(`<sequence>${any('##any', '1')}${elements('z?')}</sequence>`);
    const output = await echo(JSON.parse(JSON.stringify(await read('<o:a>1</o:a><b>2</b>'))));
    expect(named(output.$any)).toEqual(['urn:o a 1', 'b 2']);
  });
});

describe('anyType', () => {
  test('is read by xsi:type at every depth, and goes back so', async () => {
    const { read, echo } = await typeWith(sequence('v:anyType'), ORDERS);
    const output = await read(
      '<v><in><ok xsi:type="xs:boolean">false</ok><o xsi:type="t:Order"><n>3</n></o></in><odd xsi:type="xs:int">n/a</odd></v>',
    );
    expect(output.v).toEqual({ in: { ok: false, o: { $type: 'Order', n: 3 } }, odd: 'n/a' });
    expect((await echo(output)).v.in.o).toEqual({ $type: 'Order', n: 3 });
  });

  test('is what an extension of it with an empty sequence holds', async () => {
    const { read } = await typeWith(
      '<complexContent><extension base="anyType"><sequence/></extension></complexContent>',
    );
    expect(named((await read('<Peak>1280</Peak>')).$any)).toEqual(['Peak 1280']);
  });
});

test('a required element or attribute can be left out', async () => {
  const { write } = await typeWith(
    `<sequence>${elements('a')}<choice>${elements('b', 'c')}</choice><element name="d" default="x"/></sequence><attribute name="k" use="required"/>`,
  );
  const omit = xml.omit();
  expect(await write({ '@k': omit, a: omit, b: omit, c: '1', d: omit })).toBe('<c>1</c>');
  expect(await write({ '@k': omit, a: '1', b: omit, d: omit })).toBe('<a>1</a>');
  expect(await write({ $unchecked: true, c: '2', b: '1' })).toBe('<b>1</b><c>2</c>');
  await expect(write({ '@k': '', c: '1' })).rejects.toThrow(
    'Op.a: This element is required. If the server does without it, pass xml.omit().',
  );
});

test.each([
  ['##targetNamespace', {}, '<k xmlns="urn:t"/><l xmlns="urn:t"/><m xmlns="urn:o"/>'],
  ['##targetNamespace', { exact: true }, '<k/><l xmlns="urn:t"/><m xmlns="urn:o"/>'],
  ['##any', {}, '<k/><l/><m xmlns="urn:o"/>'],
])('ready XML goes in a namespace that the wildcard %s allows, with %j', async (namespace, options, sent) => {
  const { write } = await typeWith(`<sequence><any namespace="${namespace}"/></sequence>`, '', { options });
  expect(await write({ $any: ['<k/>', xml.raw('<l/>'), '<m xmlns="urn:o"/>'] })).toBe(sent);
});

test("xml.raw() under $unknown has the form of the type's own elements", async () => {
  const { write } = await typeWith('<sequence><element name="a" form="qualified" minOccurs="0"/></sequence>');
  expect(await write({ $unknown: xml.raw('<k/>') })).toBe('<k xmlns="urn:t"/>');
});
