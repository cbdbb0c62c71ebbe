import fc from 'fast-check';
import { all, entity, MappingError, one, optional, xs } from 'soap-hydra';
import { describe, expect, test } from 'vitest';
import { SEED } from '../support/arbitraries.js';
import { envelope, failure, replyTo } from '../support/soap.js';

const encoded = (body) => envelope(body, { attributes: 's:encodingStyle="http://schemas.xmlsoap.org/soap/encoding/"' });
const contract = (content) =>
  envelope(`<R xmlns:z="http://schemas.microsoft.com/2003/10/Serialization/">${content}</R>`);
const each = (count, write) => Array.from({ length: count }, (_, index) => write(index));

describe('a bean that points at its parent', () => {
  const xml = encoded(`<R><return href="#0"/></R>
    <multiRef id="0"><name>inbox</name><cover href="#1"/></multiRef>
    <multiRef id="1"><name>front</name><folder href="#0"/></multiRef>`);

  test.each([
    ['return/cover/name', ['front']],
    ['return/cover/folder/cover/folder/name', ['inbox']],
    ['//name', ['inbox', 'front']],
    ['//folder/name', ['inbox']],
    ['//*/name', ['inbox', 'front']],
    ['return/cover//name', ['front']],
    ['return/cover/folder//name', ['inbox', 'front']],
  ])('%s', async (path, expected) => {
    const reply = await replyTo(xml);
    expect([reply.all(path, xs.string), reply.all(`(${path})`, xs.string)]).toEqual([expected, expected]);
  });

  test('shows the way back as it was written, where all is copied out', async () => {
    const reply = await replyTo(xml);
    expect(reply.toObject()).toEqual({
      return: { name: 'inbox', cover: { name: 'front', folder: { '@href': '#0' } } },
    });
    expect(String(reply.one('return', xs.node))).toContain('<name>front</name><folder href="#0"/>');
    expect([reply.one('string(return)', xs.string), reply.dom().documentElement.textContent.trim()]).toEqual([
      'inboxfront',
      'inboxfront',
    ]);
  });

  test('is a cycle of objects for a recursive entity', async () => {
    const folder = entity({ name: one('name', xs.string), cover: one('cover', () => page) });
    const page = entity({ folder: one('folder', folder) });
    const inbox = (await replyTo(xml)).one('return', folder);
    expect(inbox.name).toBe('inbox');
    expect(inbox.cover.folder).toBe(inbox);
  });

  test('is refused where a converter would get half an object, each time', async () => {
    const folder = entity({ cover: one('cover', entity({ folder: one('folder', () => folder) })) }, Object.freeze);
    const reply = await replyTo(xml);
    for (let round = 0; round < 2; round += 1) {
      const error = await failure(() => reply.one('return', folder));
      expect(error).toBeInstanceOf(MappingError);
      expect(error.message).toMatch(/cover\.folder .* leads back/);
    }
  });
});

test("WCF's nil link to a parent is null for an optional field with a converter", async () => {
  const node = entity({ up: optional('Up', () => node), down: optional('Down', () => node) }, (fields) => ({
    ...fields,
  }));
  const reply = await replyTo(contract('<Top z:Id="1"><Down z:Id="2"><Up z:Ref="1" xsi:nil="true"/></Down></Top>'));
  expect(reply.one('Top', node)).toEqual({ down: { up: null } });
});

test('a reply may be its own target', async () => {
  expect((await replyTo(encoded('<R id="1"><n>1</n><self href="#1"/></R>'))).one('self/self/n', xs.int)).toBe(1);
});

describe('six pupils who share four classes', () => {
  const written = new Set();
  const once = (tag, id, content) =>
    written.has(id) ? `<${tag} z:Ref="${id}"/>` : written.add(id) && `<${tag} z:Id="${id}">${content()}</${tag}>`;
  const pupil = (n) => once('Pupil', `p${n}`, () => `<Name>pupil ${n}</Name>${each(4, lesson).join('')}`);
  const lesson = (n) => once('Class', `c${n}`, () => `<Title>class ${n}</Title>${each(6, pupil).join('')}`);
  const xml = contract(each(6, pupil).join(''));
  const names = each(6, (n) => `pupil ${n}`);
  const read = () => replyTo(xml, { maxExpansionBytes: 1_000_000 });

  test('steps follow every reference', async () => {
    const reply = await read();
    expect(reply.all('Pupil/Name', xs.string)).toEqual(names);
    expect(reply.all('Pupil[6]/Class[2]/Pupil/Name', xs.string)).toEqual(names);
    expect(reply.one('count(Pupil/Class/Pupil)', xs.int)).toBe(6 * 4 * 6);
  });

  test.each([
    '//Name',
    '//Pupil/Name',
    '//Class//Name',
    'Pupil[4]//Name',
    '(//Name)',
    '//Pupil[Name != ""][true()]/Name',
  ])('%s visits each once', async (path) => {
    expect((await read()).all(path, xs.string).sort()).toEqual(names.slice(path === '//Class//Name' ? 1 : 0));
  });

  test('entities and toObject() make one object of each', async () => {
    const reply = await read();
    const person = entity({ name: one('Name', xs.string), classes: all('Class', () => course) });
    const course = entity({ pupils: all('Pupil', person) });
    const pupils = reply.all('Pupil', person);
    expect(pupils.map(({ name }) => name)).toEqual(names);
    expect(pupils[5].classes[3].pupils[2]).toBe(pupils[2]);
    expect(reply.toObject().Pupil.map(({ Name }) => Name)).toEqual(names);
  });

  test('what has to copy everything meets the limit, and the reply stays readable', async () => {
    const reply = await read();
    expect(await failure(() => reply.one('string(.)', xs.string))).toMatchObject({ limit: 'maxExpansionBytes' });
    expect(reply.one('Pupil[6]/Class[4]/Title', xs.string)).toBe('class 3');
  });
});

test('on any graph a path ends, and finds the same by both engines', async () => {
  const child = fc.tuple(fc.constantFrom('a', 'b'), fc.nat(3)).map(([name, id]) => `<${name} href="#${id}"/>`);
  const graph = fc
    .array(fc.array(child, { maxLength: 3 }), { minLength: 4, maxLength: 4 })
    .map((nodes) => nodes.map((children, id) => `<m id="${id}"><v>${id}</v>${children.join('')}</m>`).join(''));
  const path = fc.constantFrom('//v', '//a/v', 'a/*/*/v', 'a/*//v', '//b/*/v', 'a/b//a/v');
  const property = fc.asyncProperty(graph, path, async (targets, source) => {
    const reply = await replyTo(
      encoded(
        `<R><a href="#0"/></R>${targets.replaceAll('<m ', '<m e:root="0" xmlns:e="http://schemas.xmlsoap.org/soap/encoding/" ')}`,
      ),
    );
    const [simple, full] = [source, `(${source})`].map((either) => new Set(reply.all(either, xs.int)));
    expect(full).toEqual(simple);
  });
  await fc.assert(property, { ...SEED, numRuns: 150 });
});
