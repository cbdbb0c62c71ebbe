import { appendFileSync, mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { MIMEType } from 'node:util';
import { attachment, mtom, soapWithAttachments, ValidationError } from 'soap-hydra';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parseContentType } from '../../src/service/content-type.js';
import { readMultipart } from '../../src/soap/mime/read.js';
import { plainReply, shop, shopWith } from '../security/support.js';

const BYTES = new Uint8Array([...Array(256).keys(), 13, 10, 45, 45, 13, 10, 13]);

function temporaryFile() {
  const folder = mkdtempSync(join(tmpdir(), 'soap-hydra-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'file'), BYTES);
  return join(folder, 'file');
}

function unpack({ headers, body }) {
  const { root, others } = readMultipart(body, parseContentType(headers['content-type']));
  expect(Number(headers['content-length'])).toBe(body.length);
  const parameters = Object.fromEntries(new MIMEType(headers['content-type']).params);
  return { headers, parameters, root, xml: Buffer.from(root.bytes).toString(), parts: others };
}

async function send(plugin, body, options = {}) {
  const { service, requests } = await shopWith(plainReply(), { plugins: [plugin], action: 'urn:put' });
  await service.call('Put', body, options);
  return unpack(requests[0]);
}

describe.each([
  [
    'MTOM',
    mtom(),
    (href) => `<File><xop:Include xmlns:xop="http://www.w3.org/2004/08/xop/include" href="${href}"/></File>`,
  ],
  ['SwA', soapWithAttachments(), (href) => `<File href="${href}"/>`],
])('%s', (_, plugin, reference) => {
  test('sends bytes, a Blob, a file and nothing', async () => {
    const file = temporaryFile();
    const sources = [
      BYTES,
      new Blob([BYTES], { type: 'image/png' }),
      { file },
      { file: pathToFileURL(file) },
      new Uint8Array(),
    ];
    const { xml, parts } = await send(plugin, { File: sources.map((source) => attachment(source)) });
    expect(parts.map(({ bytes }) => bytes)).toEqual([BYTES, BYTES, BYTES, BYTES, new Uint8Array()]);
    expect(parts.slice(0, 2).map(({ contentType }) => contentType)).toEqual(['application/octet-stream', 'image/png']);
    expect(xml).toContain(parts.map(({ id }) => reference(`cid:${id}`)).join(''));
  });

  test('an id is percent-encoded in its reference only', async () => {
    const { xml, parts } = await send(plugin, { File: attachment(BYTES, { id: 'a/b%41&@c' }) });
    expect(parts[0].headers['content-id']).toBe('<a/b%41&@c>');
    expect(xml).toContain(reference('cid:a%2Fb%2541%26@c'));
  });

  test('a retry reads the file again, and nothing is cached', async () => {
    const { service, requests } = await shopWith(
      (_request, number) => (number === 1 ? { status: 503, body: '' } : plainReply()),
      {
        plugins: [plugin],
        idempotent: true,
        cache: true,
        retry: { delay: 1 },
      },
    );
    const body = { File: attachment({ file: temporaryFile() }) };
    await service.call('Put', body);
    await service.call('Put', body);
    expect(requests.map((request) => unpack(request).parts[0].bytes)).toEqual([BYTES, BYTES, BYTES]);
  });

  test.each([
    ['grows', (file) => appendFileSync(file, 'more'), /changed size/],
    ['shrinks', (file) => truncateSync(file, 1), /changed size/],
    ['is deleted', (file) => rmSync(file), /ENOENT/],
  ])('a file that %s breaks the request', async (_name, change, message) => {
    const { service, requests } = await shopWith(plainReply(), { plugins: [plugin] });
    const file = temporaryFile();
    const body = { File: attachment({ file }) };
    change(file);
    await expect(service.call('Put', body)).rejects.toThrow(message);
    expect(requests).toEqual([]);
  });

  test('refuses two in one element, one id for two parts, and a content type of two lines', async () => {
    const [one, two] = [1, 2].map(() => attachment(BYTES, { id: 'a' }));
    await expect(send(plugin, { File: { '#content': [one, attachment(BYTES)] } })).rejects.toThrow(
      /element of its own/,
    );
    await expect(send(plugin, { File: [one, two] })).rejects.toThrow(/same id/);
    await expect(send(plugin, { File: attachment(BYTES, { id: 'envelope@soap-hydra' }) })).rejects.toThrow(/same id/);
    await expect(send(plugin, { File: one }, { contentType: 'text/xml; a=b\r\nX: y' })).rejects.toThrow(
      ValidationError,
    );
  });
});

describe('MTOM', () => {
  test('SOAP 1.1 keeps its SOAPAction, and is multipart even without an attachment', async () => {
    const { headers, parameters, root, xml } = await send(mtom(), { Small: new Uint8Array([1]) });
    expect(headers.soapaction).toBe('"urn:put"');
    expect(parameters).toMatchObject({ type: 'application/xop+xml', 'start-info': 'text/xml', start: `<${root.id}>` });
    expect(root.contentType).toBe('application/xop+xml; charset=utf-8; type="text/xml"');
    expect(xml).toContain('<Small>AQ==</Small>');
  });

  test('SOAP 1.2 has its action where each kind of server looks', async () => {
    const { parameters, root } = await send(mtom(), {}, { version: '1.2' });
    expect(parameters).toMatchObject({ 'start-info': 'application/soap+xml; action="urn:put"', action: 'urn:put' });
    expect(new MIMEType(root.contentType).params.get('type')).toBe(parameters['start-info']);
  });

  test.each([undefined, 'text/xml'])(
    'the root part names its encoding, with the contentType %s',
    async (contentType) => {
      const { root } = await send(mtom(), { Name: 'é' }, { requestEncoding: 'ISO-8859-1', contentType });
      expect(root.contentType).toContain('charset=ISO-8859-1');
      expect(Buffer.from(root.bytes).toString('latin1')).toContain('<Name>é</Name>');
    },
  );

  test('an attachment that is used twice becomes two parts', async () => {
    const part = attachment(BYTES);
    const { xml, parts } = await send(mtom(), { File: [part, part] });
    expect(parts.map(({ bytes }) => bytes)).toEqual([BYTES, BYTES]);
    expect(xml.match(/(?<=cid:)[^"]+/g)).toEqual(parts.map(({ id }) => id));
  });

  test('its element may have attributes', async () => {
    const { xml } = await send(mtom(), { File: { '@kind': 'scan', '#content': attachment(BYTES) } });
    expect(xml).toContain('<File kind="scan"><xop:Include');
  });
});

describe('SwA', () => {
  test("sends a call's attachments, each once, with their file names", async () => {
    const [plain, accented] = ['a "b".pdf', "é's.pdf"].map((filename) => attachment(BYTES, { filename }));
    const body = { File: [plain, plain], Ref: accented.href };
    const { parameters, root, xml, parts } = await send(soapWithAttachments(), body, {
      attachments: [plain, accented],
    });
    expect([parameters.type, root.contentType]).toEqual(['text/xml', 'text/xml; charset=utf-8']);
    expect(xml).toContain(`<Ref>cid:${parts[1].id}</Ref>`);
    expect(parts.map(({ headers }) => headers['content-disposition'])).toEqual([
      'attachment; filename="a \\"b\\".pdf"',
      "attachment; filename*=UTF-8''%C3%A9%27s.pdf",
    ]);
  });

  test('a request without attachments is plain XML', async () => {
    const { service, requests } = await shopWith(plainReply(), { plugins: [soapWithAttachments()] });
    await service.call('Put');
    expect(requests[0].headers['content-type']).toBe('text/xml; charset=utf-8');
  });
});

test('an attachment needs one of the plugins', async () => {
  await expect(shop().call('Put', { File: attachment(BYTES) })).rejects.toThrow(/Put.File: .*mtom\(\)/);
  await expect(shop().call('Put', {}, { attachments: [attachment(BYTES)] })).rejects.toThrow(/mtom\(\)/);
});

test.each([
  ['a path as a string', 'scan.pdf', {}],
  ['a missing file', { file: 'no such file' }, {}],
  ['a folder', { file: tmpdir() }, {}],
  ['an id in brackets', BYTES, { id: '<a>' }],
  ['a line break in the type', BYTES, { contentType: 'a/b\r\nX: y' }],
  ['a line break in the name', BYTES, { filename: 'a\nb' }],
])('%s is refused at once', (_, source, options) => {
  expect(() => attachment(source, options)).toThrow(ValidationError);
});
