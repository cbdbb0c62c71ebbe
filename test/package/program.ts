// A user's program, which deploy.test.ts builds and runs in many ways. Between them its steps load every dependency.
import { readFileSync } from 'node:fs';
import { CookieJar, Hydra, SoapFault, SoapService, TransportError, XmlRpcService, xs } from 'soap-hydra';
import { sign } from 'soap-hydra/security';
import { answer, StubHydra } from 'soap-hydra/testing';
import { loadWsdl } from 'soap-hydra/wsdl';

const { ORIGIN = '', SHOP = '', TICKET = '', KEYS = '' } = process.env;

const service = (path: string, options = {}) =>
  new SoapService({ endpoint: ORIGIN + path, namespace: 'urn:example:shop', ...options });
const value = async (path: string, options = {}) => (await service(path, options).call('Get')).one('V', xs.string);
const failure = (call: Promise<unknown>) => call.then(String, (error: Error) => error);
const key = (name: string) => readFileSync(`${KEYS}/${name}`);

const steps: Record<string, () => Promise<unknown>> = {
  reusedConnection: async () => [await value('/plain'), await value('/plain')],
  codePage: () => value('/cyrillic'),
  xmlRpc: () => new XmlRpcService({ endpoint: `${ORIGIN}/rpc` }).call('get'),
  signed: () =>
    value('/signed', { plugins: [sign({ privateKey: key('client.key'), certificate: key('client.crt') })] }),
  async fullXPathAndDom() {
    const reply = await service('/plain').call('Get');
    return [reply.one('string-length(V)', xs.int), reply.one('V', xs.node).dom().documentElement?.textContent];
  },
  async wsdl() {
    const client = (await loadWsdl(`${SHOP}?wsdl`)).client({
      soapHeaders: { Session: { Account: 1, Ticket: TICKET } },
    });
    return Object(await client.invoke('GetCustomer', { Id: 7 })).Customer.Name;
  },
  async cookiesAndCache() {
    const options = { hydra: new Hydra({ cookies: new CookieJar(), cache: true }), idempotent: true };
    return [await value('/visit?1', options), await value('/visit?2', options)];
  },
  async stream() {
    const values = [];
    for await (const each of service('/plain').stream('Get', {}, 'V', xs.string)) values.push(each);
    return values;
  },
  async errors() {
    const [fault, broken] = [await failure(value('/fault')), await failure(value('/broken'))];
    return [fault instanceof SoapFault && fault.name, broken instanceof TransportError && broken.name];
  },
  stubbedRetry() {
    const hydra = new StubHydra();
    hydra.stub('Get', answer.status(503), answer.result({ V: 'stubbed' }));
    return value('/stubbed', { hydra, idempotent: true });
  },
};

/** Prints one line of JSON, with each step's result or error. */
export async function main() {
  const results: Record<string, unknown> = {};
  for (const [name, step] of Object.entries(steps)) results[name] = await step().catch((error) => error.stack);
  process.stdout.write(`${JSON.stringify(results)}\n`);
}
