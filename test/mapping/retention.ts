// Keeps one small thing from each of several large replies, and prints what share of them stays in memory.
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { entity, Hydra, one, SoapService, XmlRpcService, xs } from 'soap-hydra';
import { loadWsdl } from 'soap-hydra/wsdl';

const [REPLIES, SIZE] = [12, 400_000];
const ID = '3f2b8c1e-7a44-4d1b-9c55-000000000001';
const PADDING = 'A'.repeat(SIZE);
let serial = 0;

const envelope = (body) =>
  `<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/"><e:Body>${body}</e:Body></e:Envelope>`;
const soap = (content, prolog = '') => prolog + envelope(`<R>${content}<Scan>${PADDING}</Scan></R>`);
const rpc = (value) =>
  `<methodResponse><params><param><value><struct><member><name>${ID}</name><value>${value}</value></member><member><name>scan</name><value><array><data>${`<value>${'A'.repeat(185)}</value>`.repeat(SIZE / 200)}</data></array></value></member></struct></value></param></params></methodResponse>`;

let answer = '';
const hydra = new Hydra({ transport: async () => ({ status: 200, headers: {}, body: Buffer.from(answer) }) });
const service = new SoapService({ endpoint: 'http://127.0.0.1/', namespace: '', hydra });
const rpcService = new XmlRpcService({ endpoint: 'http://127.0.0.1/', hydra });
const client = (await loadWsdl(fileURLToPath(new URL('../bench/customers.wsdl', import.meta.url)))).client({ hydra });

function reply(content, prolog?) {
  answer = soap(content, prolog);
  return service.call('Get');
}

async function rpcValue(value) {
  answer = rpc(value);
  return (await rpcService.call('get'))[ID];
}

const WAYS = {
  text: async () => (await reply(`<Id>${ID}</Id>`)).one('Id', xs.string),
  escaped: async () => (await reply(`<Id>${ID}&amp;${ID}</Id>`)).one('Id', xs.string),
  cdata: async () => (await reply(`<Id><![CDATA[${ID}]]></Id>`)).one('Id', xs.string),
  mixed: async () => (await reply(`<Id>${ID}<b/></Id>`)).one('Id/text()', xs.string),
  attribute: async () => (await reply(`<Id a="${ID}"/>`)).one('Id/@a', xs.string),
  decimal: async () => (await reply('<Id> 12345678901234567890.50 </Id>')).one('Id', xs.decimal),
  entity: async () => (await reply(`<Id>${ID}</Id>`)).one('.', entity({ id: one('Id', xs.string) })),
  object: async () => (await reply(`<Id a="${ID}">${ID}</Id>`)).one('Id', xs.node).toObject(),
  markup: async () => String((await reply(`<Id>${ID}<!--${ID}--></Id>`)).one('Id', xs.node)),
  dom: async () => (await reply(`<Id>${ID}</Id>`)).one('Id', xs.node).dom(),
  name: async () => (await reply(`<Id-${ID}-${serial++}/>`)).one('*[1]', xs.node).localName,
  namespace: async () => (await reply(`<a xmlns="${ID.repeat(20)}"/>`)).one('*[1]', xs.node).namespace,
  reference: async () =>
    (await reply(`<Id href="#1" e:encodingStyle="http://schemas.xmlsoap.org/soap/encoding/"/><m id="1">${ID}</m>`)).one(
      'Id',
      xs.string,
    ),
  substring: async () => (await reply('')).one('substring(Scan, 1, 36)', xs.string),
  'compiled path': async () => (await reply('<Id>1</Id>')).one(`count(Id[contains(., '${serial++}')])`, xs.int),
  'path to the parent': async () => (await reply('<Id/>')).one('Id', entity({ n: one('../Id', xs.string) })),
  'read by saxes': async () => (await reply(`<Id>${ID}</Id>`, '<!DOCTYPE a SYSTEM "a">')).one('Id', xs.string),
  streamed: async () => {
    answer = soap(`<Id>${ID}</Id>`);
    for await (const id of service.stream('Get', {}, 'Id', xs.string)) return id;
  },
  invoke: async () => {
    const customer = `<Customer><Name>${ID}</Name><EmailAddress>${PADDING}</EmailAddress></Customer>`;
    answer = envelope(`<ListCustomersResponse xmlns="urn:example:shop">${customer}</ListCustomersResponse>`);
    return (await client.invoke('ListCustomers', { Count: 1 })).Customer[0].Name;
  },
  'XML-RPC': () => rpcValue(`<string>${ID}</string>`),
  'XML-RPC CDATA': () => rpcValue(`<![CDATA[${ID}]]>`),
  'XML-RPC DOM': () => rpcValue(`<ex:dom><a>${ID}</a></ex:dom>`),
};

async function used() {
  for (let round = 0; round < 2; round += 1) {
    globalThis.gc();
    await sleep(5);
  }
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

const shares = {};
for (const [name, keep] of Object.entries(WAYS)) {
  const kept = [await keep()];
  const before = await used();
  while (kept.length <= REPLIES) kept.push(await keep());
  shares[name] = ((await used()) - before) / (kept.length * SIZE);
}
console.log(JSON.stringify(shares));
