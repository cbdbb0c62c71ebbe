// Runs under a 512 MB heap, and prints what becomes of each large or hostile reply.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { gzipSync } from 'node:zlib';
import { SoapService, xs } from 'soap-hydra';

const MIB = 1024 * 1024;
const HEAD =
  '<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body s:encodingStyle="http://schemas.xmlsoap.org/soap/encoding/">';
const body = (...pieces) =>
  Buffer.concat([HEAD, ...pieces, '</s:Body></s:Envelope>'].map((piece) => Buffer.from(piece)));
const filled = (unit, size = 60 * MIB) => Buffer.alloc(size - (size % unit.length), unit);
const numbered = (count, make) => Array.from({ length: count }, (_, n) => make(n)).join('');
const RECORD =
  '<Row><Id>123456</Id><Name>Shop 123456 &amp; Co</Name><Mail>c123456@example.com</Mail><Balance>12.50</Balance><Active>true</Active><Created>2020-01-02T03:04:05Z</Created></Row>';

const REPLIES = {
  large: () => [body('<R>', filled('x', 65 * MIB), '</R>')],
  compressed: () => [Buffer.concat(Array(100).fill(gzipSync(filled(' ', 20 * MIB)))), { 'content-encoding': 'gzip' }],
  deep: () => [body(filled('<a>'))],
  siblings: () => [body('<R>', filled('<a/>'), '</R>')],
  mixed: () => [body('<R>', filled('<a>xy<b/>xy</a>xy'), '</R>')],
  attributes: () => [
    body(
      '<R',
      numbered(1_500_000, (n) => ` a${n}="xy"`),
      '/>',
    ),
  ],
  namespaces: () => [body('<R>', filled('<a xmlns:p="urn:p"/>'), '</R>')],
  names: () => [
    body(
      '<R>',
      numbered(3_000_000, (n) => `<a${n}/>`),
      '</R>',
    ),
  ],
  references: () => [
    body(
      '<R href="#0"/>',
      numbered(40, (n) => `<m id="${n}">${`<a href="#${n + 1}"/>`.repeat(9)}</m>`),
      '<m id="40"/>',
    ),
  ],
  parts: () => [filled('--b\r\n\r\nx\r\n'), { 'content-type': 'multipart/related; boundary=b' }],
  entities: () => [
    Buffer.concat([
      Buffer.from(`<!DOCTYPE a [<!ENTITY e0 "x">${numbered(30, (n) => `<!ENTITY e${n + 1} "&e${n};&e${n};">`)}]>`),
      body('<R>&e30;</R>'),
    ]),
  ],
  escapes: () => [body('<R>', filled('x&lt;'), '</R>')],
  manyEscapes: () => [body('<R>', filled(`<Row><Id>1</Id>${'x&lt;'.repeat(200)}</Row>`), '</R>')],
  lineEnds: () => [body('<R>', filled('x\r'), '</R>')],
  cdata: () => [body('<R>', filled('<![CDATA[xy]]>xy'), '</R>')],
  blankLines: () => [Buffer.concat([filled('\n'), Buffer.from('<')])],
  longName: () => [body('<p:', Buffer.alloc(40 * MIB, 'я'), '/>')],
  spacedBase64: () => [
    Buffer.concat(
      ['--b\r\nContent-Transfer-Encoding: base64\r\n\r\n', filled('I C A g '), '\r\n--b--'].map((piece) =>
        Buffer.from(piece),
      ),
    ),
    { 'content-type': 'multipart/related; boundary=b' },
  ],
  allowed: () => [body('<R>', filled(RECORD, 56 * MIB), '</R>')],
};

const server = createServer((request, response) => {
  const [bytes, headers] = REPLIES[request.url.slice(1)]();
  response.writeHead(200, headers).end(bytes);
});
await once(server.listen(0, '127.0.0.1'), 'listening');

const outcome = await new SoapService({
  endpoint: `http://127.0.0.1:${server.address().port}/${process.argv[2]}`,
  namespace: '',
})
  .call('Op')
  .then((reply) => `read ${reply.all('Row/Id', xs.int).length || reply.one('.', xs.node).text.length}`)
  .catch((error) => error.limit ?? error.name);
console.log(outcome);
process.exit();
