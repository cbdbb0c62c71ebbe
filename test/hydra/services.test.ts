import { SoapFault, SoapService, XmlRpcService, xs } from 'soap-hydra';
import { expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { failureOf, range, testHydra } from './support.js';

const envelope = (body: string) =>
  `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>${body}</s:Body></s:Envelope>`;
const FAULT = envelope('<s:Fault><faultcode>s:Server</faultcode><faultstring>Try again</faultstring></s:Fault>');

class Shop extends SoapService {
  constructor(
    readonly token: string,
    options,
  ) {
    super({ namespace: 'urn:shop', ...options });
  }

  soapHeaders() {
    return { Token: this.token };
  }
}

test('options are set per hydra, per service and per call, and the nearer wins', async () => {
  const { url, requests } = await serve((_, response) => response.end(envelope('<Done/>')));
  const hydra = testHydra({ headers: { A: 'hydra', B: 'hydra', C: 'hydra' } });
  await new Shop('t', { endpoint: url, hydra, headers: { b: 'service', c: 'service' } }).call(
    'Ping',
    {},
    { headers: { C: 'call' } },
  );
  expect(requests[0].headers).toMatchObject({ a: 'hydra', b: 'service', c: 'call' });
});

test('SOAP and XML-RPC calls share one hydra and its statistics', async () => {
  const answer = '<methodResponse><params><param><value>up</value></param></params></methodResponse>';
  const { url } = await serve((request, response) =>
    response.end(request.url === '/rpc' ? answer : envelope('<Done/>')),
  );
  const hydra = testHydra({ maxConcurrency: 1 });
  hydra.queue(() => new Shop('t', { endpoint: url, hydra }).call('Ping'));
  hydra.queue(() => new XmlRpcService({ endpoint: `${url}/rpc`, hydra }).call('state'));
  await hydra.run();
  expect(hydra.stats().operations).toMatchObject({ Ping: { count: 1 }, state: { count: 1 } });
});

test('calls with different SOAP headers never share a reply', async () => {
  const { url, requests } = await serve(({ text }, response) =>
    response.end(envelope(`<R><User>${/alice|bob/.exec(text)}</User></R>`)),
  );
  const options = { endpoint: url, hydra: testHydra({ cache: true }), idempotent: true };
  const users = range(10).map((n) => (n % 2 ? 'alice' : 'bob'));
  const whoAmI = async (user) => (await new Shop(user, options).call('WhoAmI')).one('User', xs.string);
  for (const _ of range(2)) expect(await Promise.all(users.map(whoAmI))).toEqual(users);
  expect(requests).toHaveLength(2);
});

test.each([200, 503])('a fault in a %i is neither cached nor retried, unless the rule says so', async (status) => {
  const { url, requests } = await serve((_, response) => response.writeHead(status).end(FAULT));
  const shop = new Shop('t', { endpoint: url, hydra: testHydra(), cache: true, idempotent: true });
  for (const _ of range(2)) expect(await failureOf(shop.call('Ping'))).toBeInstanceOf(SoapFault);
  expect(requests).toHaveLength(2);
  await failureOf(shop.call('Ping', {}, { retry: { when: ({ error }) => error.reason === 'Try again' } }));
  expect(requests).toHaveLength(5);
});
