// Runs under a 512 MB heap. It secures a request near the size limit, has it sent back as a reply, and prints what it read.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { attachment, mtom, SoapService, xml, xs } from 'soap-hydra';
import { decrypt, encrypt, sign, verify } from 'soap-hydra/security';

const [shape, protection, calls] = process.argv.slice(2);
const file = (name) => readFileSync(new URL(`../../fixtures/security/${name}`, import.meta.url));
const [privateKey, certificate] = [file('client.key'), file('client.crt')];

// Base64 adds a third.
const size = (protection === 'sign' ? 63 : 47) * 1024 * 1024;
const filled = (unit) => Buffer.alloc(size - (size % Buffer.byteLength(unit)), unit).toString();
const ROW =
  '<Row n="1"><Id>123456</Id><Name>Shop 123456 &amp; Co, of Łódź and its surroundings</Name><Mail>c123456@example.com</Mail><Created>2020-01-02T03:04:05Z</Created><!-- checked against the register of companies and the list of those that are barred from trade --></Row>';
const BODIES = {
  rows: () => xml.raw(filled(ROW)),
  // One character beyond Latin-1 doubles the size of every copy.
  text: () => xml.raw(`<Text><![CDATA[€${filled('a long text & so on, ')}]]></Text>`),
  prose: () => ({ Text: `€${filled('a long text and so on, ')}` }),
  elements: () => xml.raw(`<Row>${'x'.repeat(size / 2_400_000 - 11)}</Row>`.repeat(2_400_000)),
  attachment: () => ({ File: attachment(Buffer.alloc(size, 'bytes')) }),
};
const READERS = {
  rows: (reply) => reply.all('Row/Id', xs.int).length,
  text: (reply) => reply.one('Text', xs.string).length,
  prose: (reply) => reply.one('Text', xs.string).length,
  elements: (reply) => reply.all('Row', xs.string).length,
  attachment: (reply) => reply.one('File', xs.base64).length,
};

let kept: [Buffer, string];
const server = createServer(async (request, response) => {
  const body = await buffer(request);
  const isFirst = !kept;
  kept ??= [body, request.headers['content-type']];
  if (isFirst && calls !== 'one') response.writeHead(202).end();
  else response.writeHead(200, { 'content-type': kept[1] }).end(kept[0]);
});
await once(server.listen(0, '127.0.0.1'), 'listening');
const endpoint = `http://127.0.0.1:${server.address().port}`;
const service = new SoapService({ endpoint, namespace: 'urn:shop', timeout: 280_000 });

const sending = [sign({ privateKey, certificate })];
if (protection !== 'sign') sending.push(encrypt({ certificate, order: protection }));
if (shape === 'attachment') sending.push(mtom());
const receiving = [verify({ certificate }), decrypt({ privateKey })];
const put = (plugins) => service.call('Put', BODIES[shape](), { plugins });
// A reply keeps its request, so this one is dropped.
if (calls !== 'one') await (async () => void (await put(sending)))();
const reply = await (calls === 'one'
  ? put([...sending, ...receiving])
  : service.call('Get', {}, { plugins: receiving }));
console.log(String(READERS[shape](reply)));
process.exit();
