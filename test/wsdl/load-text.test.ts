import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { ParseError, SecurityError } from 'soap-hydra';
import { loadWsdl } from 'soap-hydra/wsdl';
import { describe, expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { folderWith, loadText, SHOP, schema, wsdlText } from './build.js';

const TEXT = readFileSync(SHOP, 'utf8');
const BARE = TEXT.replace(/^<\?xml.*\?>\s*/, '');
const NOTE = 'This XML file does not appear to have any style information associated with it.\n';
const expected = await (await loadWsdl(SHOP)).generate();
const XSD = schema('<element name="Op" type="int"/>');
const importing = (location: string) =>
  wsdlText(schema(`<import namespace="urn:t" schemaLocation="${location}"/>`, ''));
const sample = async (loading) => (await loading).sample('Op');

describe('a WSDL from text or bytes', () => {
  test.each([
    ['text', TEXT],
    ['text with a byte order mark', `\uFEFF${TEXT}`],
    ['text that starts with a line break', `\n  ${TEXT}`],
    ['text that was once UTF-16', TEXT.replace('UTF-8', 'UTF-16')],
    ['a Buffer', Buffer.from(TEXT)],
    ['an ArrayBuffer', new TextEncoder().encode(TEXT).buffer],
    ['UTF-16', Buffer.from(`\uFEFF${TEXT}`, 'utf16le')],
  ])('%s', async (_, source) => {
    expect(await (await loadWsdl(source)).generate()).toBe(expected);
  });

  test('reads no local file without a folder, unless imports names it', async () => {
    const file = join(folderWith({ 't.xsd': XSD }), 't.xsd');
    for (const location of ['package.json', file, pathToFileURL(file).href]) {
      const error = await loadWsdl(importing(location)).catch((thrown) => thrown);
      expect(error).toBeInstanceOf(SecurityError);
      expect(error.message).toContain('Set the folder option');
    }
    expect(await sample(loadWsdl(importing('t.xsd'), { imports: { 't.xsd': file } }))).toBeTypeOf('number');
  });

  test('bytes are never taken for a path', async () => {
    await expect(loadWsdl(Buffer.from(SHOP))).rejects.toThrow('Cannot load the given WSDL: it is not XML.');
  });

  test('reads inside its folder, through links too, and nothing outside', async () => {
    const root = folderWith({
      'in/sub/t.xsd': XSD,
      'in/on.xsd': schema('<include schemaLocation="../t.xsd"/>'),
      'in/a.wsdl': importing('../t.xsd'),
      'in-too/t.xsd': XSD,
      't.xsd': XSD,
    });
    const folder = join(root, 'in');
    symlinkSync(join(root, 't.xsd'), join(folder, 'out.xsd'));
    symlinkSync(root, join(folder, 'up'));
    symlinkSync(join(folder, 'sub/t.xsd'), join(folder, 'near.xsd'));
    symlinkSync(folder, join(root, 'alias'));
    for (const location of ['sub/t.xsd', 'sub\\t.xsd', 'near.xsd', join(folder, 'sub/t.xsd')]) {
      expect(await sample(loadWsdl(importing(location), { folder }))).toBeTypeOf('number');
      expect(await sample(loadWsdl(importing(location), { folder: pathToFileURL(join(root, 'alias')) }))).toBeTypeOf(
        'number',
      );
    }
    const outside = ['../t.xsd', '..\\t.xsd', '%2e%2e/t.xsd', '../in-too/t.xsd', '../absent.xsd', join(root, 't.xsd')];
    for (const location of [...outside, 'out.xsd', 'up/t.xsd', 'on.xsd']) {
      await expect(loadWsdl(importing(location), { folder }), location).rejects.toThrow(SecurityError);
    }
    await expect(loadWsdl(join(folder, 'a.wsdl'), { folder })).rejects.toThrow(SecurityError);
    await expect(loadWsdl(SHOP, { folder })).rejects.toThrow(SecurityError);
    await expect(loadWsdl(TEXT, { folder: join(root, 't.xsd') })).rejects.toThrow('folder: Expected');
  });

  test('fetches remote imports, without credentials', async () => {
    const { url, requests } = await serve((_, response) => response.end(XSD));
    const auth = { type: 'basic', username: 'u', password: 'secret' } as const;
    expect(await sample(loadWsdl(importing(`${url}/t.xsd`), { auth }))).toBeTypeOf('number');
    expect(requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
  });
});

describe('a WSDL that went through other hands', () => {
  test.each([
    ["a browser's note", NOTE + BARE],
    [
      'a note in another language, above the declaration',
      `Mit dieser XML-Datei sind keine Style-Informationen verknüpft.\r\n${TEXT}`,
    ],
    ["Internet Explorer's dashes", `  ${TEXT.replace(/^( *)(<(?:definitions|types|message|binding)\b)/gm, '$1- $2')}`],
    ['a code fence', `\`\`\`xml\n${TEXT}\n\`\`\`\n`],
    ['the HTTP headers', `HTTP/1.1 200 OK\r\nContent-Type: text/xml\r\n\r\n${TEXT}`],
  ])('is read with %s, as a file and as text', async (_, text) => {
    expect(await (await loadText(text)).generate()).toBe(expected);
    expect(await (await loadWsdl(text)).generate()).toBe(expected);
  });

  test('a mistake keeps its line, and the browser is named', async () => {
    const broken = BARE.replace('Such as', 'Such & as');
    const [plain, copied] = await Promise.all(
      [broken, NOTE + broken].map((text) => loadText(text).catch((error) => error)),
    );
    expect(copied.line).toBe(plain.line + 1);
    expect(copied.message).toContain("a browser's view");
  });

  const bytes = (start: string) => Buffer.from(`${start}\xff\xfe\x80 rest`, 'latin1');
  test.each([
    [bytes('PK\x03\x04'), 'a zip archive. Unpack it'],
    [bytes(`PK\x03\x04${'\0'.repeat(26)}[Content_Types].xml`), 'an office document'],
    [gzipSync(TEXT), 'a gzip file'],
    [bytes('7z\xbc\xaf'), 'a compressed archive'],
    [Buffer.from(`${'a.wsdl'.padEnd(257, '\0')}${'ustar'.padEnd(255, '\0')}${TEXT}`), 'a tar archive'],
    [bytes('%PDF-1.7\n'), 'a PDF'],
    [`{\\rtf1\\ansi ${BARE}}`, 'rich text'],
    [`From: <Saved by Blink>\r\n\r\n${TEXT}`, 'a browser has archived'],
    [`Subject: The WSDL\r\nMIME-Version: 1.0\r\n\r\n${TEXT}`, 'a mail'],
    ['version https://git-lfs.github.com/spec/v1\n', 'git lfs pull'],
    ['\n', 'it is empty'],
    [JSON.stringify(TEXT), 'JSON'],
    [BARE.replaceAll('<', '&lt;'), 'escaped'],
    ['<!-- saved from url=(0014)about:internet -->\n<html><p>', 'an HTML page'],
    ['<e:Envelope xmlns:e="urn:e"/>', 'a SOAP message'],
    ['<discovery xmlns="http://schemas.xmlsoap.org/disco/"/>', 'contractRef'],
    [XSD, 'give the WSDL that imports it'],
    [BARE.replace(/\sxmlns(?::\w+)?="[^"]*"/g, ''), "a browser's view"],
    ['<definitions name="Shop"/>', "a browser's view"],
    [BARE.replace('name="City"', 'name=“City”'), 'typographic quotes'],
  ])('what cannot be read is named: %#', async (content, words) => {
    const error = await loadText(content).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ParseError);
    expect(error.message).toContain(words);
    expect(error.message).not.toContain('Set encoding');
  });
});
