import fc from 'fast-check';
import { MappingError, ParseError, xs } from 'soap-hydra';
import { expect, test } from 'vitest';
import { SEED } from '../support/arbitraries.js';
import { failure, fault, replyTo, wrapped } from '../support/soap.js';

const TYPE = 'Multipart/Related; BOUNDARY=b; type=application/xop+xml';
const include = (href) => `<x:Include xmlns:x="http://www.w3.org/2004/08/xop/include" href="${href}"/>`;
const ROOT = wrapped(`<V>\n${include('cid:a%40b')}\n</V>`);

function multipart(parts, newline = '\r\n') {
  const pieces = parts.flatMap(([headers, content]) => [['--b', ...headers, '', ''].join(newline), content, newline]);
  return Buffer.concat([...pieces, '--b--'].map((piece) => Buffer.from(piece)));
}
const withPart = (headers, content, newline?) =>
  replyTo(
    multipart(
      [
        [[], ROOT],
        [headers, content],
      ],
      newline,
    ),
    {},
    { type: TYPE },
  );

test('any bytes arrive exactly, with either line end', async () => {
  const piece = fc.oneof(
    fc.uint8Array({ maxLength: 6 }),
    fc.constantFrom('\r\n', '\r', '\n', '\r\n--bx', '--b.', '\r\n--b--x').map((text) => Buffer.from(text)),
  );
  const property = fc.asyncProperty(fc.array(piece), fc.constantFrom('\r\n', '\n'), async (pieces, newline) => {
    const bytes = new Uint8Array(Buffer.concat(pieces));
    expect((await withPart(['Content-ID: <a@b>'], bytes, newline)).one('V', xs.base64)).toEqual(bytes);
  });
  await fc.assert(property, { ...SEED, numRuns: 300 });
});

test.each([
  ['base64', 'aOk9\r\nIQ==', 'hé=!'],
  ['Quoted-Printable', 'h=E9=3d=\r\n! \r\nx', 'hé=!\r\nx'],
  ['7bit', 'h=E9', 'h=E9'],
])('reads folded headers and the transfer encoding %s', async (encoding, content, text) => {
  const reply = await withPart(
    ['content-id:', ' <a@b>', 'Content-Type: text/plain;', '\tname=x', `Content-Transfer-Encoding: ${encoding}`],
    content,
  );
  const bytes = new Uint8Array(Buffer.from(text, 'latin1'));
  expect(reply.attachments).toMatchObject([{ id: 'a@b', contentType: 'text/plain;\tname=x', bytes }]);
  expect(reply.toObject()).toEqual({ V: bytes });
});

test('reads SOAP with Attachments by href, swaRef and Content-Location', async () => {
  const root = wrapped('<V href="cid:a@b"/><V>cid:a@b</V><V href="scan.png"/>');
  const reply = await replyTo(
    multipart([
      [[], root],
      [['Content-ID: a@b', 'Content-Location: scan.png'], 'x'],
    ]),
    {},
    { type: TYPE },
  );
  expect(reply.all('V | V[1]/@href', xs.base64)).toEqual(Array(4).fill(Uint8Array.of(120)));
});

test("the root part's own charset counts, and it may be a fault", async () => {
  const body = multipart([
    [
      ['Content-Type: text/xml; charset=ISO-8859-1'],
      Buffer.from(fault('é', `<detail>${include('cid:a')}</detail>`), 'latin1'),
    ],
    [['Content-ID: <a>'], 'x'],
  ]);
  const error = await failure(replyTo(body, {}, { type: TYPE, status: 500 }));
  expect([error.reason, error.detail.one('.', xs.base64)]).toEqual(['é', Uint8Array.of(120)]);
});

test('a missing attachment is a MappingError', async () => {
  const reply = await withPart(['Content-ID: <other>'], 'x');
  expect(() => reply.one('V', xs.base64)).toThrow(MappingError);
});

test.each([
  [
    multipart([
      [[], ROOT],
      [[], 'x'],
    ]).subarray(0, -3),
    TYPE,
    /cut short/,
  ],
  [Buffer.from('No delimiter'), 'multipart/related', /no boundary/],
  [multipart([[[], ROOT]]), 'multipart/related; boundary=c', /not in it/],
  [multipart([[[], ROOT]]), `${TYPE}; start="<gone>"`, /root part/],
  [
    multipart([
      [[], ROOT],
      [['Content-Transfer-Encoding: base64'], '!!'],
    ]),
    TYPE,
    /transfer encoding/,
  ],
  [
    multipart([
      [[], ROOT],
      [['Content-Transfer-Encoding: x-uuencode'], ''],
    ]),
    TYPE,
    /transfer encoding/,
  ],
])('a broken multipart reply is a ParseError: case %#', async (body, type, message) => {
  const error = await failure(replyTo(body, {}, { type }));
  expect(error).toBeInstanceOf(ParseError);
  expect(error.message).toMatch(message);
});

test('maxParts counts the envelope too', async () => {
  const body = multipart([
    [[], ROOT],
    [[], 'x'],
  ]);
  expect((await replyTo(body, { maxParts: 2 }, { type: TYPE })).attachments).toHaveLength(1);
  expect(await failure(replyTo(body, { maxParts: 1 }, { type: TYPE }))).toMatchObject({
    name: 'LimitError',
    limit: 'maxParts',
  });
});
