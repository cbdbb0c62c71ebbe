// A canned-reply server for benchmarks. It prints its loopback port and exits when its stdin closes.
//   POST /soap  ListCustomers (customers.wsdl): Count records, after DelayMs
//               ListBranches: the same, indented, with prefixes, attributes and non-Latin text
//   POST /rpc   any XML-RPC call whose first parameter is an int: that many structs
import { createServer } from 'node:http';

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join('');
const member = (name, type, text) => `<member><name>${name}</name><value><${type}>${text}</${type}></value></member>`;

const soapReply = (count) =>
  '<?xml version="1.0" encoding="utf-8"?><s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>' +
  '<ListCustomersResponse xmlns="urn:example:shop">' +
  times(
    count,
    (i) =>
      `<Customer><Id>${i}</Id><Name>Shop ${i} &amp; Co</Name><EmailAddress>c${i}@example.com</EmailAddress>` +
      '<Balance>12.50</Balance><Active>true</Active><Created>2020-01-02T03:04:05Z</Created></Customer>',
  ) +
  '</ListCustomersResponse></s:Body></s:Envelope>';

const prettyReply = (count) => `<?xml version="1.0" encoding="utf-8"?>
<soapenv:Envelope xmlns:soapenv="http://schemas.xmlsoap.org/soap/envelope/">
  <soapenv:Body>
    <ns2:ListBranchesResponse xmlns:ns2="urn:example:shop">${times(
      count,
      (i) => `
      <ns2:Customer region="Москва" rank="${i % 7}">
        <ns2:Id>${i}</ns2:Id>
        <ns2:Name>商店 ${i} &amp; Сын</ns2:Name>
        <ns2:EmailAddress>c${i}@example.com</ns2:EmailAddress>
        <ns2:Balance>12.50</ns2:Balance>
        <ns2:Active>true</ns2:Active>
        <ns2:Created>2020-01-02T03:04:05Z</ns2:Created>
      </ns2:Customer>`,
    )}
    </ns2:ListBranchesResponse>
  </soapenv:Body>
</soapenv:Envelope>`;

const rpcReply = (count) =>
  '<?xml version="1.0"?><methodResponse><params><param><value><array><data>' +
  times(
    count,
    (i) =>
      `<value><struct>${member('id', 'int', i)}${member('name', 'string', `Shop ${i} &amp; Co`)}` +
      `${member('balance', 'double', '12.5')}${member('active', 'boolean', 1)}</struct></value>`,
  ) +
  '</data></array></value></param></params></methodResponse>';

const replies = new Map();
const server = createServer({ keepAliveTimeout: 60_000 }, (request, response) => {
  let body = '';
  request
    .on('data', (chunk) => {
      body += chunk;
    })
    .on('end', () => {
      const isRpc = request.url === '/rpc';
      const count = Number((isRpc ? /<(?:int|i4)>(\d+)</ : /Count[^>]*>(\d+)</).exec(body)?.[1] ?? 1);
      const delay = Number(/DelayMs[^>]*>(\d+)</.exec(body)?.[1] ?? 0);
      const write = isRpc ? rpcReply : body.slice(0, 1000).includes('ListBranches') ? prettyReply : soapReply;
      const key = `${write.name}:${count}`;
      if (!replies.has(key)) replies.set(key, Buffer.from(write(count)));
      const reply = replies.get(key);
      const send = () =>
        response
          .writeHead(200, { 'content-type': 'text/xml; charset=utf-8', 'content-length': reply.length })
          .end(reply);
      if (delay) setTimeout(send, delay);
      else send();
    });
});
server.listen(0, '127.0.0.1', () => console.log(server.address().port));
process.stdin.on('end', () => process.exit()).resume();
