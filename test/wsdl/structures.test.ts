import { xml } from 'soap-hydra';
import { describe, expect, test } from 'vitest';
import { elements, schema, sequence, typeWith } from './build.js';

describe('sequence and all', () => {
  test.each(['sequence', 'all'])('%s is written in schema order, whatever the keys', async (group) => {
    const { write } = await typeWith(`<${group}>${elements('a', 'b?', 'c')}</${group}>`);
    expect(await write({ c: '3', b: undefined, a: '1' })).toBe('<a>1</a><c>3</c>');
  });

  test('errors have the path and the likely name', async () => {
    const { write } = await typeWith(
      sequence('Line:t:Line*'),
      `<complexType name="Line">${sequence('Quantity:int')}<attribute name="id"/></complexType>`,
    );
    const lines = (line) => write({ Line: [{ Quantity: 1 }, line] });
    await expect(lines({ Quantiyt: 1 })).rejects.toThrow(
      'Op.Line[1].Quantiyt: The schema has no such key. Did you mean "Quantity"?',
    );
    await expect(lines({ Quantity: 1, id: 'a' })).rejects.toThrow('Did you mean "@id"?');
    await expect(lines({ zzz: 1 })).rejects.toThrow('Expected one of: Quantity, @id.');
    await expect(lines({})).rejects.toThrow('Op.Line[1].Quantity: This element is required.');
    await expect(lines(undefined)).rejects.toThrow('cannot hold undefined');
    await expect(lines(new Map())).rejects.toThrow('Expected an object, but got a Map');
  });

  test('limits on repeats hold, and a repeated element is always an array', async () => {
    const { write, read } = await typeWith(
      `<sequence><element name="a" type="int" minOccurs="2" maxOccurs="3"/>${elements('b*')}<element name="c" maxOccurs="0"/></sequence>`,
    );
    await expect(write({ a: [1] })).rejects.toThrow('at least 2');
    await expect(write({ a: [1, 2, 3, 4] })).rejects.toThrow('at most 3');
    await expect(write({ a: [1, 2], c: '' })).rejects.toThrow('no such key');
    expect(await read('<a>1</a>')).toEqual({ a: [1], b: [] });
  });

  test('an optional sequence is all or nothing', async () => {
    const { write } = await typeWith(
      `<sequence>${elements('a')}<sequence minOccurs="0">${elements('b', 'c')}</sequence></sequence>`,
    );
    expect(await write({ a: '1' })).toBe('<a>1</a>');
    await expect(write({ a: '1', c: '3' })).rejects.toThrow('Op.b: This element is required');
    await expect(write({ a: '1', b: '3' })).rejects.toThrow('Op.c: This element is required');
  });

  test('a name that comes twice is an array', async () => {
    const { write, echo } = await typeWith(sequence('a', 'b', 'a?'));
    expect(await write({ a: ['1', '3'], b: '2' })).toBe('<a>1</a><b>2</b><a>3</a>');
    expect(await echo({ a: ['1', '3'], b: '2' })).toEqual({ a: ['1', '3'], b: '2' });
  });

  test('an optional group leaves a shared name to what follows it', async () => {
    const { write } = await typeWith(
      `<sequence><sequence minOccurs="0">${elements('a', 'b')}</sequence>${elements('b')}</sequence>`,
    );
    expect(await write({ b: ['1'] })).toBe('<b>1</b>');
  });

  test("keys such as __proto__ and constructor are only keys, and a class's instance is an input", async () => {
    const { echo, write } = await typeWith(sequence('__proto__?', 'constructor?', 'a?'));
    const output = await echo(JSON.parse('{"__proto__": "p", "constructor": "c"}'));
    expect(Object.entries(output)).toEqual([
      ['__proto__', 'p'],
      ['constructor', 'c'],
    ]);
    expect(
      await write(
        new (class {
          a = '1';
        })(),
      ),
    ).toBe('<a>1</a>');
  });
});

describe('choice', () => {
  test('takes exactly one branch', async () => {
    const { write } = await typeWith(`<choice>${elements('a')}${sequence('b', 'c')}${sequence('d', 'c')}</choice>`);
    expect(await write({ c: '2', d: '1' })).toBe('<d>1</d><c>2</c>');
    await expect(write({})).rejects.toThrow('Op: The schema requires one of: a, b, d.');
    await expect(write({ a: '', b: '', c: '' })).rejects.toThrow('Op.a: The schema allows either this or b, not both.');
    await expect(write({ b: '' })).rejects.toThrow('Op.c: This element is required');
  });

  test('a repeated choice keeps an unusual order in $order', async () => {
    const { write, read } = await typeWith(`<choice maxOccurs="unbounded">${elements('a:int', 'b:int')}</choice>`);
    expect(await read('<a>1</a><a>2</a><b>3</b>')).toEqual({ a: [1, 2], b: [3] });
    const mixed = await read('<a>1</a><b>3</b><a>2</a>');
    expect(mixed).toEqual({ a: [1, 2], b: [3], $order: ['a', 'b', 'a'] });
    expect(await write(mixed)).toBe('<a>1</a><b>3</b><a>2</a>');
    await expect(write({ a: [1], $order: ['a', 'b'] })).rejects.toThrow('once for each of its values');
  });

  test('a repeated sequence is written round by round, and a gap in it is not lost', async () => {
    const { write, read } = await typeWith(`<sequence maxOccurs="unbounded">${elements('k', 'v?')}</sequence>`);
    expect(await write({ k: ['a', 'b'], v: ['1', '2'] })).toBe('<k>a</k><v>1</v><k>b</k><v>2</v>');
    expect(await read('<k>a</k><k>b</k><v>2</v>')).toEqual({ k: ['a', 'b'], v: ['2'], $order: ['k', 'k', 'v'] });
    await expect(write({ k: ['a'], v: ['1'], $order: ['v', 'k'] })).rejects.toThrow('in this order');
  });
});

test('groups, attribute groups and refs keep the namespace of their own schema', async () => {
  const other = schema(
    `<group name="G">${sequence('g')}</group><element name="e" type="int"/><attribute name="n" type="int"/>
     <attributeGroup name="A"><attribute name="plain" use="required"/><attribute ref="o:n"/></attributeGroup>`,
    'targetNamespace="urn:o" elementFormDefault="qualified"',
  );
  const { wsdl, echo, write } = await typeWith(
    `<sequence><group ref="o:G"/><element ref="o:e"/><element name="q" type="int" form="qualified"/><element name="e" type="int"/></sequence>
     <attributeGroup ref="o:A"/><attribute ref="xml:lang"/>`,
    '',
    { schemas: other },
  );
  const input = { g: 'x', e: 1, q: 2, ':e': 3, '@plain': 'p', '@n': 4, '@lang': 'en' };
  expect(await wsdl.client().envelopeFor('Op', input)).toContain(
    'xmlns:ns1="urn:o"><soap:Body><tns:Op plain="p" ns1:n="4" xml:lang="en"><ns1:g>x</ns1:g><ns1:e>1</ns1:e><tns:q>2</tns:q><e>3</e>',
  );
  expect(await echo(input)).toEqual(input);
  await expect(write({ ...input, '@plain': undefined })).rejects.toThrow('Op.@plain: This attribute is required.');
});

describe('derivation', () => {
  const PETS = `
    <complexType name="Pet" abstract="true">${sequence('name', 'age:int?')}<attribute name="tag"/></complexType>
    <complexType name="Dog"><complexContent><extension base="t:Pet">${sequence('tricks:int')}</extension></complexContent></complexType>
    <complexType name="Stray"><complexContent><restriction base="t:Pet">${sequence('name')}<attribute name="tag" use="prohibited"/></restriction></complexContent></complexType>`;

  test('an abstract type needs $type, which becomes xsi:type', async () => {
    const { write, echo } = await typeWith(sequence('pet:t:Pet'), PETS);
    const pet = { tricks: 2, $type: 'Dog', name: 'Rex', '@tag': 't' };
    expect(await write({ pet })).toBe('<pet tag="t" xsi:type="tns:Dog"><name>Rex</name><tricks>2</tricks></pet>');
    expect(await echo({ pet })).toEqual({ pet });
    await expect(write({ pet: { name: '' } })).rejects.toThrow(
      'Op.pet.$type: The type Pet is abstract. Name one of: Dog, Stray.',
    );
    await expect(write({ pet: { $type: 'dog' } })).rejects.toThrow('Did you mean "Dog"?');
  });

  test('a restriction replaces the content, and can prohibit an attribute', async () => {
    const { write } = await typeWith(sequence('pet:t:Stray'), PETS);
    await expect(write({ pet: { name: '', age: 1 } })).rejects.toThrow('Op.pet.age');
    await expect(write({ pet: { name: '', '@tag': '' } })).rejects.toThrow('Op.pet.@tag');
  });

  test('a subtype that the vendor added is read as its base, and keeps its name', async () => {
    const { read } = await typeWith(sequence('pet:t:Pet'), PETS);
    expect(await read('<pet xsi:type="t:Cat"><name>Tom</name><lives>9</lives></pet>')).toEqual({
      pet: { $type: 'Cat', name: 'Tom', $unknown: [expect.objectContaining({ localName: 'lives' })] },
    });
  });

  test('simple content has its text under #text, and the text alone will do', async () => {
    const { write, echo } = await typeWith(
      sequence('price:t:Money'),
      '<complexType name="Money"><simpleContent><extension base="decimal"><attribute name="currency"/></extension></simpleContent></complexType>',
    );
    const price = { '#text': '1.50', '@currency': 'EUR' };
    expect(await echo({ price })).toEqual({ price });
    expect(await write({ price: 2 })).toBe('<price>2</price>');
    await expect(write({ price: { '@currency': 'EUR' } })).rejects.toThrow('Op.price.#text');
  });

  test('members of a substitution group stand for its head', async () => {
    const { write, read } = await typeWith(
      '<sequence><element ref="t:shape" maxOccurs="unbounded"/></sequence>',
      `<element name="shape" type="int" abstract="true"/><element name="box" substitutionGroup="t:shape"/><element name="cube" type="short" substitutionGroup="t:box"/>`,
    );
    expect(await write({ cube: [2], box: [1] })).toBe('<tns:box>1</tns:box><tns:cube>2</tns:cube>');
    expect(await read('<t:cube>2</t:cube>')).toEqual({ box: [], cube: [2] });
    await expect(write({ shape: [1] })).rejects.toThrow('no such key');
  });

  test('anyType goes by xsi:type, and is plain data without one', async () => {
    const { echo, read } = await typeWith(sequence('v:anyType*'), PETS);
    const v = [5, 'text', true, { $type: 'Dog', name: 'Rex', tricks: 1 }];
    expect(await echo({ v: [...v, { $type: 'decimal', '#text': '1.10' }] })).toEqual({ v: [...v, '1.10'] });
    expect(await read('<v><a>1</a></v>')).toEqual({ v: [{ a: '1' }] });
  });
});

test('a type may contain itself, and a value may not', async () => {
  const { echo, write } = await typeWith(
    sequence('node:t:Node'),
    `<complexType name="Node">${sequence('next:t:Node?')}</complexType>`,
  );
  expect(await echo({ node: { next: { next: {} } } })).toEqual({ node: { next: { next: {} } } });
  const node = {};
  await expect(write({ node: Object.assign(node, { next: node }) })).rejects.toThrow('contain itself');
});

test('wildcards take objects, XML and nodes, and give nodes', async () => {
  const { write, echo } = await typeWith(
    `<sequence>${elements('a')}<any minOccurs="0" maxOccurs="unbounded"/></sequence><anyAttribute/>`,
  );
  const output = await echo({
    a: '1',
    $any: [{ b: 2 }, '<c xmlns="urn:o">3</c>', xml.raw('<d/>')],
    $attributes: { '{urn:o}x': 'y' },
  });
  expect(output.$any.map((node) => [node.namespace, node.localName, node.text])).toEqual([
    ['urn:t', 'b', '2'],
    ['urn:o', 'c', '3'],
    ['', 'd', ''],
  ]);
  expect(output.$attributes).toEqual({ '{urn:o}x': 'y' });
  expect(await write({ a: '', $any: output.$any[1] })).toContain('>3</c>');
  await expect(write({ a: '', $any: 'text' })).rejects.toThrow('Op.$any: Expected elements');
});

test('mixed content keeps its text in place', async () => {
  const { write, read } = await typeWith(
    sequence('p:t:P'),
    `<complexType name="P" mixed="true">${sequence('b*')}</complexType>`,
  );
  const output = await read('<p>one <b>two</b> <b>three</b>.</p>');
  expect(output).toEqual({
    p: { '#text': ['one ', ' ', '.'], b: ['two', 'three'], $order: ['#text', 'b', '#text', 'b', '#text'] },
  });
  expect(await write(output)).toBe('<p>one <b>two</b> <b>three</b>.</p>');
  expect(await write({ p: 'a < b' })).toBe('<p>a &lt; b</p>');
});

test('replies may add, reorder, leave out and misqualify elements', async () => {
  const { read } = await typeWith(sequence('a:int', 'b:int', 'c:int?'));
  expect(await read('<new><a>9</a></new><t:b>2</t:b><a>1</a>')).toEqual({ a: 1, b: 2, $unknown: [expect.anything()] });
  expect(await read('<o:a>9</o:a><a>1</a><o:c>other</o:c>')).toEqual({
    a: 1,
    $unknown: [expect.anything(), expect.anything()],
  });
});

test('what the schema lacks fails only the input that needs it', async () => {
  const { write, read } = await typeWith(
    `<sequence>${elements('a:t:Gone?', 'b:t:Orphan?', 'c:t:Loop?')}<element ref="o:lost" minOccurs="0"/></sequence>`,
    `<complexType name="Orphan"><complexContent><extension base="o:Base"/></complexContent></complexType>
     <simpleType name="Loop"><restriction base="t:Loop"/></simpleType>`,
  );
  await expect(write({ a: '' })).rejects.toThrow('does not define the type t:Gone');
  await expect(write({ b: {} })).rejects.toThrow('does not define the type o:Base');
  await expect(write({ c: '' })).rejects.toThrow('does not define the type t:Loop');
  await expect(write({ lost: '' })).rejects.toThrow('does not define the element o:lost');
  expect(await read('<a><x>1</x></a>')).toEqual({ a: { x: '1' } });
});

test('a name that XML does not allow is never written', async () => {
  const { write } = await typeWith('<sequence><element name="a&gt;&lt;b" type="string"/></sequence>');
  await expect(write({ 'a><b': '' })).rejects.toThrow('a name that XML does not allow');
});
