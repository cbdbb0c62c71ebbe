import { describe, expect, test } from 'vitest';
import { schema, sequence, typeWith } from '../build.js';

const Z = 'http://schemas.microsoft.com/2003/10/Serialization/';
const viaJson = (value) => JSON.parse(JSON.stringify(value));

describe('WCF', () => {
  const contract = (options = {}) =>
    typeWith(
      sequence('van:t:Van*'),
      `<complexType name="Van" xmlns:z="${Z}">${sequence('plate', 'tows:t:Van?')}<attribute ref="z:Id"/><attribute ref="z:Ref"/></complexType>`,
      {
        schemas: schema(
          '<attribute name="Id" type="ID"/><attribute name="Ref" type="IDREF"/>',
          `targetNamespace="${Z}"`,
        ),
        options,
      },
    );
  const REPLY = ['<van z:Id="i1"><plate>A</plate><tows z:Ref="i1"/></van><van z:Ref="i1"/>', `xmlns:z="${Z}"`] as const;
  const REQUEST = '<van ns1:Id="i1"><plate>A</plate><tows ns1:Ref="i1"/></van><van ns1:Ref="i1"/>';

  test.each([false, true])(
    'what an unknown element shares goes back with an id of its own, exact: %s',
    async (exact) => {
      const { read, write } = await contract({ exact });
      const spare = '<spare z:Id="i2"><plate>B</plate><tows z:Ref="i2"/></spare>';
      const output = await read(
        `<van z:Id="i1"><plate>A</plate>${spare}<next z:Ref="i2"/></van><van z:Ref="i2"/>`,
        REPLY[1],
      );
      const ties = (await write(exact ? viaJson(output) : output)).match(/(?<=:)(?:Id|Ref)="\w+"/g).join(' ');
      expect(ties).toBe('Id="i1" Id="i3" Ref="i3" Id="i4" Ref="i4" Id="i2" Ref="i2"');
    },
  );

  test('a shared object is one object, and goes back with one id', async () => {
    const { read, write } = await contract();
    const { van } = await read(...REPLY);
    expect(van[1]).toBe(van[0]);
    expect(van[0].tows).toBe(van[0]);
    expect(await write({ van })).toBe(REQUEST);
  });

  test('an exact output refers to it', async () => {
    const { read, write } = await contract({ exact: true });
    const output = await read(...REPLY);
    expect(output).toEqual({ van: [{ $id: '1', '@Id': 'i1', plate: 'A', tows: { $ref: '1' } }, { $ref: '1' }] });
    expect(await write(viaJson(output))).toBe(REQUEST);
    expect(await write({ van: output.van.toReversed() })).toBe(REQUEST);
    await expect(write({ van: output.van.slice(1) })).rejects.toThrow(
      'Op.van[0].$ref: No object of the input has this $id',
    );
    await expect(write({ van: [...output.van, ...viaJson(output.van)] })).rejects.toThrow('Several objects');
    await expect(write({ van: [output.van[0], { $ref: '1', plate: 'B' }] })).rejects.toThrow('no other keys');
  });

  test('two objects that came with the same id stay two', async () => {
    const { write } = await contract();
    const van = ['A', 'B'].map((plate) => ({ '@Id': 'i1', plate }));
    expect((await write({ van })).match(/Id="\w+"/g)).toEqual(['Id="i1"', 'Id="i2"']);
  });
});

describe('SOAP encoding', () => {
  const NODE = `<complexType name="Node">${sequence('n:int', 'next:t:Node?')}</complexType>`;

  test('an object that the user gives twice is written twice, and a cycle by reference', async () => {
    const { client, write } = await typeWith(sequence('a:t:Node', 'b:t:Node?'), NODE, { use: 'encoded' });
    const a = { n: 1 };
    expect(await write({ a, b: a })).not.toContain('href');
    expect(await client.envelopeFor('Op', { a: Object.assign(a, { next: a }) })).toMatch(
      /<a href="#id0"\/><\/tns:Op><multiRef id="id0" soapenc:root="0" xsi:type="tns:Node".*<next href="#id0"\/><\/multiRef>/,
    );
  });

  test('an exact output keeps a cycle through an element that the schema lacks', async () => {
    const { client, answer, echo } = await typeWith(sequence('a:t:Node'), NODE, {
      use: 'encoded',
      options: { exact: true },
    });
    answer('<t:Op><a href="#x"/></t:Op><m id="x" xsi:type="t:Node"><n>1</n><tied href="#x"/></m>');
    const output = await client.invoke('Op', { a: { n: 0 } });
    expect(output).toEqual({ a: { $id: '1', $type: 'Node', n: 1, $unknown: [{ tied: { $ref: '1' } }] } });
    expect(await echo(output)).toEqual(output);
  });

  test.each([
    ['has attributes', '<a href="#x"/>', '<m id="x" kind="loop"><next href="#x"/></m>'],
    ['has a name twice', '<a href="#x"/>', '<m id="x"><n>1</n><next href="#x"/><n>2</n></m>'],
    ['has text', '<a href="#x"/>', '<m id="x">see <next href="#x"/></m>'],
    ['has members of another namespace', '<a href="#x"/>', '<m id="x"><o:next href="#x"/></m>'],
    [
      'has a type that the schema lacks',
      '<a href="#x"/><b href="#x"/>',
      '<m id="x" xsi:type="t:New"><n>1</n><next href="#x"/></m>',
    ],
    [
      'has that type, and is met as its base first',
      '<b href="#x"/><c href="#x"/>',
      '<m id="x" xsi:type="t:New"><n>1</n></m>',
    ],
  ])('an exact output keeps a shared struct that %s', async (_, members, target) => {
    const { client, answer, echo } = await typeWith(sequence('a:anyType?', 'b:t:Node?', 'c:anyType?'), NODE, {
      use: 'encoded',
      options: { exact: true },
    });
    answer(`<t:Op>${members}</t:Op>${target}`);
    const output = viaJson(await client.invoke('Op'));
    expect((await client.envelopeFor('Op', output)).match(/<multiRef/g)).toHaveLength(1);
    expect(await echo(output)).toEqual(output);
  });

  test('a cycle of structs with their ids inline goes back as a cycle', async () => {
    const { read, echo } = await typeWith(sequence('a:anyType?'), '', { use: 'encoded' });
    const output = await read(
      '<a id="x"><next id="y"><next href="#x"/></next></a>',
      'e:encodingStyle="http://schemas.xmlsoap.org/soap/encoding/"',
    );
    const { a } = await echo(output);
    expect(a.next.next).toBe(a);
  });

  test("an array among a struct's members goes back as an array", async () => {
    const { read, echo } = await typeWith(sequence('a:anyType?'), '', { use: 'encoded' });
    const output = await read('<a><one enc:arrayType="xs:int[1]"><i>1</i></one></a>');
    expect(await echo(output)).toEqual({ a: { one: [1] } });
  });

  test('what each level shares twice is decoded once', async () => {
    const pair = `<complexType name="Pair">${sequence('a:t:Pair?', 'b:t:Pair?')}</complexType>`;
    const { client, answer } = await typeWith(sequence('a:t:Pair?'), pair, { use: 'encoded' });
    const levels = Array.from(
      { length: 60 },
      (_, n) => `<m id="p${n}"><a href="#p${n + 1}"/><b href="#p${n + 1}"/></m>`,
    );
    answer(`<t:Op><a href="#p0"/></t:Op>${levels.join('')}<m id="p60"/>`);
    const output = await client.invoke('Op');
    expect(output.a.a).toBe(output.a.b);
    expect((await client.envelopeFor('Op', output)).match(/<multiRef/g)).toHaveLength(60);
  });
});

test('where the schema has no references, a $ref is written as a copy', async () => {
  const { write } = await typeWith(sequence('a:t:A*'), `<complexType name="A">${sequence('n:int')}</complexType>`);
  expect(await write({ a: [{ $id: '1', n: 1 }, { $ref: '1' }] })).toBe('<a><n>1</n></a><a><n>1</n></a>');
});
