import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { listen } from 'soap';
import { serve } from '../support/server.js';
import { ROOT } from './support.js';

export const TICKET = 'ticket-4711';

const refuse = (faultstring: string, detail?: object) => {
  throw { Fault: { faultcode: 'soap:Client', faultstring, detail, statusCode: 500 } };
};

function GetCustomer({ Id }, _callback, headers) {
  if (headers?.Session?.Ticket !== TICKET) refuse('Bad ticket');
  if (Number(Id) === 404) refuse('No such customer', { Missing: { attributes: { xmlns: 'urn:example:shop' }, Id } });
  return { Customer: { Name: `Customer ${Id}` } };
}

/** The shop of fixtures/wsdl/shop.wsdl, served by the `soap` package for the current test. Gives its endpoint. */
export async function serveShop() {
  const { server, url } = await serve(() => {});
  const endpoint = `${url}/soap`;
  const wsdl = readFileSync(join(ROOT, 'fixtures/wsdl/shop.wsdl'), 'utf8').replace(
    'http://127.0.0.1:9/soap"',
    `${endpoint}"`,
  );
  await new Promise((resolve) =>
    listen(server, '/soap', { ShopService: { ShopSoap: { GetCustomer } } }, wsdl, resolve),
  );
  return endpoint;
}
