import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { HttpError, Hydra, LimitError, ParseError, SecurityError } from 'soap-hydra';
import { loadWsdl } from 'soap-hydra/wsdl';
import { describe, expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { bodyOf, definitions, folderWith, loadText, SHOP, schema, sequence, wsdlText } from './build.js';

const OP = '<element name="Op" type="int"/>';
const importing = (location: string) =>
  wsdlText(schema(`<import namespace="urn:t" schemaLocation="${location}"/>`, ''));
const written = async (loading, input) => bodyOf(await (await loading).client().envelopeFor('Op', input));
const hosting = (files) =>
  serve(({ url }, response) => (files[url] === undefined ? response.writeHead(404).end() : response.end(files[url])));

describe('imports', () => {
  test('wsdl:import, xsd:import and include are followed from each file, with cycles and chameleons', async () => {
    const folder = folderWith({
      'main.wsdl': definitions('<w:import location="sub dir/rest.wsdl"/>'),
      'sub dir/rest.wsdl': importing('..\\xsd\\t.xsd').replace('<w:types>', '<w:import location="../main.wsdl"/>$&'),
      'xsd/t.xsd': schema(`<import namespace="urn:o" schemaLocation="o.xsd"/><include schemaLocation="any.xsd"/>
        <element name="Op"><complexType>${sequence('mine:t:Pair', 'theirs:o:Pair')}</complexType></element>`),
      'xsd/o.xsd': schema(
        '<import namespace="urn:t" schemaLocation="t.xsd"/><include schemaLocation="any.xsd"/>',
        'targetNamespace="urn:o"',
      ),
      'xsd/any.xsd': `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" elementFormDefault="qualified"><xs:include schemaLocation="any.xsd"/>
        <xs:simpleType name="N"><xs:restriction base="xs:int"/></xs:simpleType>
        <xs:complexType name="Pair"><xs:sequence><xs:element name="n" type="N"/></xs:sequence></xs:complexType></xs:schema>`,
    });
    expect(
      await written(loadWsdl(pathToFileURL(join(folder, 'main.wsdl'))), { mine: { n: 1 }, theirs: { n: 2 } }),
    ).toBe('<tns:Op><mine><tns:n>1</tns:n></mine><theirs><ns1:n>2</ns1:n></theirs></tns:Op>');
  });

  test('a redefinition builds on the original', async () => {
    const folder = folderWith({
      'a.wsdl': wsdlText(
        schema(
          `<redefine schemaLocation="b.xsd"><complexType name="T"><complexContent><extension base="t:T">${sequence('b')}</extension></complexContent></complexType></redefine>`,
        ),
      ),
      'b.xsd': schema(`<element name="Op" type="t:T"/><complexType name="T">${sequence('a')}</complexType>`),
    });
    expect(await written(loadWsdl(join(folder, 'a.wsdl')), { b: '2', a: '1' })).toBe(
      '<tns:Op><a>1</a><b>2</b></tns:Op>',
    );
  });

  test('the standard schemas need no fetch', async () => {
    const { url, requests } = await hosting({});
    const known = [
      'http://schemas.xmlsoap.org/soap/encoding/',
      'http://www.w3.org/XML/1998/namespace',
      'http://www.w3.org/2005/05/xmlmime',
    ];
    const imports = known.map((namespace) => `<import namespace="${namespace}" schemaLocation="${url}/x"/>`).join('');
    const text = wsdlText(schema(`${imports}<element name="Op" xmlns:m="${known[2]}" type="m:base64Binary"/>`));
    const wsdl = loadWsdl(join(folderWith({ 'a.wsdl': text }), 'a.wsdl'));
    expect(await written(wsdl, { '#text': new Uint8Array([1]), '@contentType': 'a/b' })).toBe(
      '<tns:Op ns1:contentType="a/b">AQ==</tns:Op>',
    );
    expect(requests).toEqual([]);
  });

  test('a missing one is named with the file that asked for it', async () => {
    const folder = folderWith({
      'a.wsdl': importing('b.xsd'),
      'b.xsd': schema('<include schemaLocation="gone.xsd"/>'),
    });
    await expect(loadWsdl(join(folder, 'a.wsdl'))).rejects.toThrow(
      `Cannot load ${join(folder, 'gone.xsd')}, which ${join(folder, 'b.xsd')} imports: there is no such file.`,
    );
    const { url } = await hosting({ '/a': importing('gone.xsd') });
    const error = await loadWsdl(`${url}/a`).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(HttpError);
    expect(error.message).toContain(`${url}/gone.xsd, which ${url}/a imports: the server answered HTTP 404`);
  });

  test('offline fetches nothing, and imports maps a location, a folder or a namespace', async () => {
    const { url, requests } = await hosting({});
    const folder = folderWith({ 'a.wsdl': importing(`${url}/v1/t.xsd`), 'copy/t.xsd': schema(OP) });
    const [entry, copy] = [join(folder, 'a.wsdl'), join(folder, 'copy/t.xsd')];
    await expect(loadWsdl(entry, { offline: true })).rejects.toThrow('the offline option is set');
    for (const imports of [
      { [`${url}/v1/t.xsd`]: copy },
      { [`${url}/v1/`]: `${folder}/copy/` },
      { 'urn:t': copy },
      () => copy,
    ]) {
      expect(await written(loadWsdl(entry, { offline: true, imports }), 1)).toBe('<tns:Op>1</tns:Op>');
    }
    expect(requests).toEqual([]);
  });

  test('an endless chain ends at maxDocuments', async () => {
    const { url } = await serve((request, response) =>
      response.end(definitions(`<w:import location="${request.url}x"/>`)),
    );
    await expect(loadWsdl(url, { maxDocuments: 5 })).rejects.toThrow(LimitError);
  });
});

describe('over HTTP', () => {
  test('imports start from where a redirect led, and so does an address without a host', async () => {
    const files = {
      '/new/a': importing('t.xsd').replace(/location="http[^"]*"/, 'location="/soap"'),
      '/new/t.xsd': schema(OP),
    };
    const { url, requests } = await serve((request, response) =>
      request.url === '/old'
        ? response.writeHead(302, { location: '/new/a' }).end()
        : response.end(files[request.url] ?? request.text),
    );
    expect(await (await loadWsdl(`${url}/old`)).client().invoke('Op', 4)).toBe(4);
    expect(requests.at(-1).url).toBe('/soap');
  });

  test('a remote document cannot make it read a local file', async () => {
    const folder = folderWith({ 't.xsd': schema(OP), 'copy/x': '' });
    const file = pathToFileURL(join(folder, 't.xsd'));
    const { url } = await hosting({
      '/file': importing(file.href),
      '/path': importing(file.pathname),
      '/up': importing('/v1/..%2Ft.xsd'),
    });
    await expect(loadWsdl(`${url}/file`)).rejects.toThrow(SecurityError);
    await expect(loadWsdl(`${url}/path`)).rejects.toThrow('HTTP 404');
    await expect(loadWsdl(`${url}/up`, { imports: { [`${url}/v1/`]: `${folder}/copy/` } })).rejects.toThrow(
      'Expected a path',
    );
    const local = folderWith({ 'a.wsdl': definitions(`<w:import location="${url}/file"/>`) });
    await expect(loadWsdl(join(local, 'a.wsdl'))).rejects.toThrow(SecurityError);
  });

  const credentials = { auth: { type: 'basic', username: 'u', password: 'secret' }, headers: { 'X-Key': 'k' } };
  test.each([
    ['the options', (url) => loadWsdl(url, credentials)],
    ['the hydra', (url) => loadWsdl(url, { hydra: new Hydra(credentials) })],
    ['the URL', (url) => loadWsdl(url.replace('//', '//u:secret@'), { headers: credentials.headers })],
  ])("credentials from %s go only to the WSDL's origin", async (_, load) => {
    const other = await hosting({ '/t.xsd': schema(OP) });
    const files = { '/b.xsd': schema(`<include schemaLocation="${other.url}/t.xsd"/>`) };
    const own = await hosting(files);
    files['/a'] = importing(`${own.url}/b.xsd`);
    await load(`${own.url}/a`);
    const seen = ({ requests }) => requests.map(({ headers }) => [headers.authorization, headers['x-key']]);
    expect(seen(own)).toEqual(Array(2).fill(['Basic dTpzZWNyZXQ=', 'k']));
    expect(seen(other)).toEqual([[undefined, undefined]]);
  });

  test('a failure shows no secret of the URL', async () => {
    const { url } = await hosting({});
    const { message } = await loadWsdl(`${url.replace('//', '//u:secret@')}/a?token=secret`).catch((error) => error);
    expect(message).toMatch(/^Cannot load http:.*404/);
    expect(message).not.toContain('secret');
  });
});

test.each([
  ['<!DOCTYPE html><html><p>Sign in', 'an HTML page'],
  ['<description xmlns="http://www.w3.org/ns/wsdl"/>', 'WSDL 2.0 is not supported'],
  [schema(OP), 'is not a WSDL 1.1'],
  ['<a>\n<b></a>', 'line 2'],
  [wsdlText('').replace('binding="t:B"', 'binding="t:Gone"'), 'the binding "t:Gone"'],
])('a document that is no WSDL is refused: %#', async (text, message) => {
  const error = await loadText(text).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ParseError);
  expect(error.message).toContain(message);
});

describe('the same WSDL, saved otherwise', () => {
  const text = readFileSync(SHOP, 'utf8');
  const large = text.replace('<types>', `<!--${'<x> '.repeat(5000)}--><types>`);

  test.each([
    ['UTF-16', Buffer.from(`\uFEFF${text.replace('UTF-8', 'UTF-16')}`, 'utf16le')],
    ['Latin-1 with CRLF', Buffer.from(text.replace('UTF-8', 'ISO-8859-1').replaceAll('\n', '\r\n'), 'latin1')],
    ['with a DOCTYPE', large.replace('<definitions', '<!DOCTYPE definitions [<!ENTITY a "b">]>$&')],
    ['with a long comment', large],
    [
      'with markup in comments and CDATA',
      large.replaceAll('<xs:sequence>', '$&<!-- </xs:complexType> --><![CDATA[</xs:element>]]>'),
    ],
    [
      'with soap:operation not empty or not first',
      large.replace(/(<soap:operation [^>]*)\/>/g, '<!-- -->$1></soap:operation>'),
    ],
  ])('%s', async (_, content) => {
    const [plain, variant] = await Promise.all([loadWsdl(SHOP), loadText(content)]);
    expect(variant.operations).toEqual(plain.operations);
    expect(await variant.generate()).toBe(await plain.generate());
  });

  test.each([
    ['</xs:sequence>', '</xs:choice>'],
    ['Such as', 'Such & as'],
    ['name="City"', 'name=City'],
  ])('a mistake inside a definition is found at its line: %s as %s', async (right, wrong) => {
    const [small, long] = await Promise.all(
      [text, large].map((whole) => loadText(whole.replace(right, wrong)).catch((error) => error)),
    );
    expect(long).toBeInstanceOf(ParseError);
    expect(long.line).toBe(small.line);
  });
});
