import { describe, expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { envelope, sequence, typeWith } from './build.js';

const TYPES = `<complexType name="Row">${sequence('n:int?')}</complexType><complexType name="Rows">${sequence('Row:t:Row*')}</complexType>
  <complexType name="Tags">${sequence('tag*')}</complexType>
  <complexType name="Ints"><attribute ref="enc:arrayType" w:arrayType="xs:int[]"/></complexType>`;
const FIELDS = sequence('rows:t:Rows?', 'tags:t:Tags?', 'ints:t:Ints?', 'count:int?');

async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

async function streaming(body: string, path: string) {
  const tried = await typeWith(FIELDS, TYPES);
  tried.answer(body);
  return { ...tried, items: () => collect(tried.client.invokeStream('Op', {}, path)) };
}

describe('invokeStream gives the items that invoke does', () => {
  test.each([
    ['rows/Row', '<item><n>1</n></item>', [{ n: 1 }], 0],
    ['rows/Row', '<i0 xsi:nil="1"/><i1><n>1</n></i1><i2><n>2</n></i2>', [null, { n: 1 }, { n: 2 }], 0],
    ['rows/Row', '<Error><text>no</text></Error>', [], 1],
    ['rows/Row', '<Row><n>1</n></Row><o:Row><n>2</n></o:Row>', [{ n: 1 }], 1],
    ['rows/Row', '<t:Row><n>1</n></t:Row><t:Row/>', [{ n: 1 }, {}], 0],
    ['tags/tag', '<total>2</total><tag>a</tag><next xsi:nil="1"/>', ['a'], 2],
    ['tags/tag', '<total>2</total><page>1</page>', [], 2],
    ['tags/tag', '\n', [], 0],
  ])('%s in %s', async (path, inside, expected, strangers) => {
    const [list, key] = path.split('/');
    const { items, client, warnings } = await streaming(
      `<t:Op><${list}>${inside}</${list}><count>1</count></t:Op>`,
      path,
    );
    expect(await items()).toEqual(expected);
    expect(warnings).toHaveLength(strangers);
    expect((await client.invoke('Op', {}))[list][key]).toEqual(expected);
  });
});

test('each list of a repeated element names its items for itself, in a reply of many pieces', async () => {
  const { client, answer, warnings } = await typeWith(sequence('tags:t:Tags*'), TYPES);
  const lists = '<tags><x>a</x><x>b</x></tags><tags><tag>c</tag></tags><tags><y>d</y></tags>';
  answer(`<t:Op>${lists.repeat(3000)}</t:Op>`);
  expect((await collect(client.invokeStream('Op', {}, 'tags/tag'))).join('')).toBe('abcd'.repeat(3000));
  expect(warnings).toEqual([]);
});

test('items that only their array gives a type are read by it, in a reply of many pieces', async () => {
  const { client, answer } = await typeWith(sequence('a:enc:Array'));
  answer(`<t:Op><a enc:arrayType="xs:boolean[5000]">${'<i>false</i>'.repeat(5000)}</a></t:Op>`);
  expect(await collect(client.invokeStream('Op', { a: [] }, 'a'))).toEqual(new Array(5000).fill(false));
});

describe('a stream does not pass for empty or whole', () => {
  test.each([
    ['tags/tag', '<t:Other><tags><tag>a</tag></tags></t:Other>', 'holds <Other>, where the WSDL has <Op>'],
    ['tags/tag', '<t:Op>Access denied</t:Op>', 'it holds text'],
    ['tags/tag', '<t:Op><tags>a</tags><tags>b</tags></t:Op>', 'it holds text'],
    ['rows/Row', '<t:Op><rows><n>1</n></rows><rows><n>2</n></rows></t:Op>', 'it comes more than once'],
    [
      'tags/tag',
      '<t:Op><tags><x>1</x><x>2</x><tag>a</tag></tags></t:Op>',
      '<x> elements that were taken for the items',
    ],
    ['ints', '<t:Op><ints enc:arrayType="xs:int[1,2]"><i>1</i><i>2</i></ints></t:Op>', 'several dimensions'],
    ['ints', '<t:Op><ints><i enc:position="[1]">1</i><i enc:position="[0]">2</i></ints></t:Op>', 'out of order'],
    ['ints', '<t:Op><ints enc:offset="[2]"><i>1</i></ints></t:Op>', 'sparse'],
  ])('%s in %s', async (path, body, problem) => {
    const { items } = await streaming(body, path);
    await expect(items()).rejects.toMatchObject({ name: 'MappingError', message: expect.stringContaining(problem) });
  });

  test('where an unknown element stands in place of the list', async () => {
    const { items, warnings } = await streaming('<t:Op><count>1</count><Tags><tag>a</tag></Tags></t:Op>', 'tags/tag');
    expect(await items()).toEqual([]);
    expect(warnings).toEqual([expect.stringContaining('<Tags> in Op')]);
  });

  test('where the reply is multipart', async () => {
    const { wsdl } = await typeWith(FIELDS, TYPES);
    const { url } = await serve((_, response) =>
      response
        .writeHead(200, { 'content-type': 'multipart/related; boundary=b' })
        .end(`--b\r\nContent-Type: text/xml\r\n\r\n${envelope('<t:Op><tags>a</tags></t:Op>')}\r\n--b--`),
    );
    const items = wsdl.client({ endpoint: url }).invokeStream('Op', {}, 'tags/tag');
    await expect(collect(items)).rejects.toThrow('it holds text');
  });
});
