import { inspect } from 'node:util';
import { all, arrayOf, byType, entity, MappingError, one, ValidationError, xs } from 'soap-hydra';
import { describe, expect, test } from 'vitest';
import { failure, NS, replyTo, wrapped } from '../support/soap.js';

const replyWith = (content, options?) => replyTo(wrapped(content), options);

describe('absent values', () => {
  const content =
    '<A>1</A><B>1</B><B>2</B><N xsi:nil="1"/><Old xmlns:o="http://www.w3.org/1999/XMLSchema-instance" o:null="1"/>';

  test('one needs exactly one match', async () => {
    const reply = await replyWith(content);
    expect(reply.one('A', xs.int)).toBe(1);
    expect(() => reply.one('Z', xs.int)).toThrow(/nothing matches/);
    expect(() => reply.one('B', xs.int)).toThrow(/2 nodes match.*all\(\)/);
  });

  test('optional tells missing from nil, and refuses several', async () => {
    const reply = await replyWith(content);
    expect(['A', 'Z', 'N', 'Old'].map((path) => reply.optional(path, xs.int))).toEqual([1, undefined, null, null]);
    expect(() => reply.optional('B', xs.int)).toThrow(MappingError);
  });

  test('one and all take nil only with a nillable type', async () => {
    const reply = await replyWith(content);
    expect(['Z', 'A', 'B'].map((path) => reply.all(path, xs.int))).toEqual([[], [1], [1, 2]]);
    expect(() => reply.one('N', xs.string)).toThrow(/nil.*nillable/);
    expect(() => reply.all('N', xs.string)).toThrow(/nil.*nillable/);
    expect(reply.all('A | N', xs.int.map((n) => n * 2).nillable())).toEqual([2, null]);
    expect(
      reply.one(
        'N',
        xs.int.nillable().map((n) => n ?? 'none'),
      ),
    ).toBe('none');
  });
});

test('an unprefixed name matches the service namespace or none, and no other', async () => {
  const reply = await replyWith('<V>1</V><V xmlns="">2</V><V xmlns="urn:o">3</V>', { namespaces: { other: 'urn:o' } });
  expect(['V', 'tns:V', 'other:V', '/soap:Envelope/soap:Body/Reply/*'].map((path) => reply.all(path, xs.int))).toEqual([
    [1, 2],
    [1],
    [3],
    [1, 2, 3],
  ]);
});

test('entities nest, recur, and make your own objects', async () => {
  const category = entity(
    { name: one('@name', xs.string), children: all('Category', () => category) },
    ({ name, children }) => [name, ...children],
  );
  const reply = await replyWith(
    '<Category name="a"><Category name="b"><Category name="c"/></Category><Category name="d"/></Category>',
  );
  expect(reply.one('.', entity({ top: one('Category', category), count: one('count(.//Category)', xs.int) }))).toEqual({
    top: ['a', ['b', ['c']], ['d']],
    count: 4,
  });
});

test('a field without one, optional or all is refused when the entity is made', () => {
  expect(() => entity({ id: xs.int })).toThrow(ValidationError);
  expect(() => one('Id', undefined)).toThrow(ValidationError);
});

describe('a MappingError', () => {
  test('gives the field, the path, the text, the place and the exchange', async () => {
    const order = entity({ lines: all('Line', entity({ price: one('Price', xs.decimal) })) });
    const reply = await replyWith('<Line><Price>1</Price></Line><Line><Price>1,50</Price></Line>');
    const error = await failure(() => reply.one('.', order));
    expect(error).toMatchObject({ name: 'MappingError', field: 'lines[1].price', path: 'Price', text: '1,50' });
    expect(error.message).toBe(
      'Cannot read field lines[1].price from "Price" at /Envelope/Body/Reply/Line[2]/Price: "1,50" is not a decimal such as 12.50.',
    );
    expect([error.request, error.response]).toEqual([reply.request, reply.response]);
  });

  test.each([
    ['//Id', 'Found {urn:o}Id, the same name in another namespace: give that one a prefix'],
    ['Item/Code', 'Found {urn:k}Code, the same name in another namespace: write k:Code'],
    ['Item/@tns:ref', 'Found @ref, which is in no namespace'],
    ['item/Id', 'Found Item, which differs in case'],
    ['Item/Price', 'Found instead: Id, Code'],
    ['Item/@id', 'Found instead: @ref'],
    ['Item[@ref="2"]', '<Item> is there, but none meets the condition'],
    ['Item/k:Code/Deeper', 'There is no element there at all'],
  ])('for %s says what was there instead', async (path, hint) => {
    const reply = await replyWith('<Item ref="1"><Id xmlns="urn:o">1</Id><Code xmlns="urn:k"/></Item>', {
      namespaces: { k: 'urn:k' },
    });
    expect(() => reply.one(path, xs.string)).toThrow(hint);
  });

  test("has a converter's error as its cause", async () => {
    const reply = await replyWith('<V>{</V>');
    const error = await failure(() => reply.one('V', xs.string.map(JSON.parse)));
    expect(error).toMatchObject({ name: 'MappingError', text: '{', cause: expect.any(SyntaxError) });
  });

  test('quotes no secret', async () => {
    const reply = await replyWith('<SessionToken>hunter2</SessionToken><Card number="hunter2"/>', {
      redact: ['number'],
    });
    for (const [path, type] of [
      ['SessionToken', xs.int],
      ['Card/@number', xs.int],
      ['SessionToken', xs.string.map(BigInt)],
    ]) {
      expect(inspect(await failure(() => reply.one(path, type)))).not.toContain('hunter2');
    }
  });
});

describe('byType', () => {
  const types = { Card: entity({ last: one('Last', xs.string) }), 'o:Cash': entity({ change: one('Change', xs.int) }) };
  const options = { namespaces: { o: 'urn:o' } };

  test("chooses by xsi:type, whatever the server's prefixes", async () => {
    const reply = await replyWith(
      '<P xsi:type="Card"><Last>0042</Last></P><P xmlns:z="urn:o" xsi:type=" z:Cash "><Change>3</Change></P>',
      options,
    );
    expect(reply.all('P', byType(types))).toEqual([{ last: '0042' }, { change: 3 }]);
  });

  test('refuses another type, or none, unless it has a type for those', async () => {
    const reply = await replyWith('<P xsi:type="Cash"/><Q/>', options);
    expect(() => reply.one('P', byType(types))).toThrow(`"{${NS}}Cash" is none of the types Card, o:Cash`);
    expect(() => reply.one('Q', byType(types))).toThrow(/no xsi:type/);
    expect(
      reply.all(
        '*',
        byType(
          types,
          xs.node.map((node) => node.localName),
        ),
      ),
    ).toEqual(['P', 'Q']);
  });
});

describe('arrayOf', () => {
  const array = (items, more = '') =>
    replyWith(`<A xmlns:e="http://schemas.xmlsoap.org/soap/encoding/" e:arrayType="xsd:int[2]" ${more}>${items}</A>`);

  test('reads items of any name, in the order of their positions', async () => {
    expect((await array('<item>1</item><e:int>2</e:int>')).one('A', arrayOf(xs.int))).toEqual([1, 2]);
    expect((await array('<i e:position="[1]">2</i><i e:position="[0]">1</i>')).one('A', arrayOf(xs.int))).toEqual([
      1, 2,
    ]);
    expect((await array('<r><i>1</i></r><r/>')).one('A', arrayOf(arrayOf(xs.int)))).toEqual([[1], []]);
  });

  test('refuses to lose indexes', async () => {
    for (const reply of [await array('<i e:position="[1]">2</i>'), await array('<i>2</i>', 'e:offset="[1]"')]) {
      expect(() => reply.one('A', arrayOf(xs.int))).toThrow(/sparse or partial/);
    }
  });

  test('is an array in toObject even with one item', async () => {
    expect((await array('<i>1</i>')).toObject()).toEqual({ A: ['1'] });
  });
});

test('toObject keeps strings, attributes, repeats, nil and odd names', async () => {
  const reply = await replyWith(
    '\n <A k="1">007</A> <B>1</B><B xsi:type="xsd:int">2</B><N xsi:nil="true"/><E/><__proto__><x>1</x></__proto__>',
  );
  expect(JSON.stringify(reply.toObject())).toBe(
    '{"A":{"@k":"1","#text":"007"},"B":["1","2"],"N":null,"E":"","__proto__":{"x":"1"}}',
  );
});

test('a node has the same readers, and its name, children, text, XML and DOM', async () => {
  const node = (await replyWith('<A><B>1</B><B>2</B></A>')).one('A', xs.node);
  expect([node.localName, node.namespace, node.text, node.children.length]).toEqual(['A', NS, '12', 2]);
  expect([node.one('B[2]', xs.int), node.optional('C', xs.int), node.all('B', xs.int)]).toEqual([2, undefined, [1, 2]]);
  expect(String(node)).toMatch(/^<A xmlns="urn:example:shop" .*><B>1<\/B><B>2<\/B><\/A>$/);
  expect(node.dom().documentElement.lastChild.textContent).toBe('2');
});

test.each(['Credentials/Value', 'Password/text()', 'string(Password)', "Item[@name='token']"])(
  'an error does not quote the secret at %s',
  async (path) => {
    const reply = await replyWith(
      '<Credentials><Value>hunter2</Value></Credentials><Password>hunter2</Password><Item name="token">hunter2</Item>',
    );
    expect(inspect(await failure(() => reply.one(path, xs.int)))).not.toContain('hunter2');
  },
);

test('an error quotes a value that was only looked up by a key, and says which namesake holds it', async () => {
  const reply = await replyWith('<A/><Item key="a">x</Item><B/><Item key="b">y</Item>');
  expect(() => reply.one("Item[@key='a']", xs.int)).toThrow(/Reply\/Item\[1\]: "x"/);
  expect(() => reply.one("Item[@key='b']", xs.int)).toThrow(/Reply\/Item\[2\]: "y"/);
  expect(() => reply.one('B', xs.int)).toThrow(/Reply\/B: ""/);
});

test('each record reads what stands beside it in its own list', async () => {
  const reply = await replyWith('<L><C>1</C><R/><R/></L><L><C>2</C><R/></L><C>3</C>');
  const record = entity({ own: one('../C', xs.int), outer: one('../../C', xs.int) }, Object.values);
  expect(reply.all('L/R', record).map(String)).toEqual(['1,3', '1,3', '2,3']);
});
