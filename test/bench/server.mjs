// A canned-reply server for benchmarks. It prints its loopback port and exits when its stdin closes.
//   POST /soap  ListCustomers (customers.wsdl): Count records, after DelayMs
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
      const key = `${isRpc}:${count}`;
      if (!replies.has(key)) replies.set(key, Buffer.from((isRpc ? rpcReply : soapReply)(count)));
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
