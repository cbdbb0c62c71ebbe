import { inspect } from 'node:util';
import { recover, ServiceError, SoapFault, SoapService, xs } from 'soap-hydra';
import { expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { answering, envelope, failure, fault, NS, replyTo, SOAP_11, SOAP_12, wrapped } from '../support/soap.js';

test.each([200, 202, 400, 401, 500, 503])('a 1.1 fault is read in HTTP %i', async (status) => {
  const body = fault(
    'No stock',
    `<faultactor> urn:depot </faultactor><detail><Left xmlns="${NS}">2</Left></detail>`,
    ' s:Client.Stock ',
  );
  const error = await failure(replyTo(body, {}, { status }));
  expect(error).toBeInstanceOf(SoapFault);
  expect(error).toMatchObject({
    code: { namespace: SOAP_11, localName: 'Client.Stock' },
    subcodes: [],
    reason: 'No stock',
    actor: 'urn:depot',
    message: 'Client.Stock: No stock',
  });
  expect([error.detail.one('Left', xs.int), error.response.status]).toEqual([2, status]);
  expect(['Client', 'Client.Stock', 'Cli'].map((code) => error.hasCode(code))).toEqual([true, true, false]);
});

test('a 1.2 fault has subcodes, the English reason and the Header', async () => {
  const body = envelope(
    '<s:Fault><s:Code><s:Value>s:Sender</s:Value><s:Subcode><s:Value xmlns:v="urn:v">v:Bad</s:Value></s:Subcode></s:Code>' +
      '<s:Reason><s:Text xml:lang="de">Nein</s:Text><s:Text xml:lang="en-GB">No</s:Text></s:Reason><s:Role>urn:r</s:Role><s:Detail><Why>x</Why></s:Detail></s:Fault>',
    { namespace: SOAP_12, header: '<Trace>7</Trace>' },
  );
  const error = await failure(replyTo(body));
  expect(error).toMatchObject({
    code: { namespace: SOAP_12, localName: 'Sender' },
    subcodes: [{ namespace: 'urn:v', localName: 'Bad' }],
    reason: 'No',
    actor: 'urn:r',
  });
  expect([error.detail.one('Why', xs.string), error.header.one('Trace', xs.int)]).toEqual(['x', 7]);
});

test.each([
  [fault('No', '', 'undeclared:Oops'), 'Oops: No'],
  [fault('No', '', '4711'), '4711: No'],
  [envelope('<s:Fault/>'), 'Fault: no reason given'],
  [
    envelope('<Partial/><s:Fault><s:faultcode>s:Server</s:faultcode><s:faultString>No</s:faultString></s:Fault>'),
    'Server: No',
  ],
])('an irregular fault is still a fault: case %#', async (body, message) => {
  expect(await failure(replyTo(body))).toMatchObject({ name: 'SoapFault', message });
});

test.each([
  envelope(`<Fault xmlns="${NS}"><faultcode>1</faultcode></Fault>`),
  wrapped('<s:Fault><faultcode>1</faultcode></s:Fault>'),
])('a Fault in another namespace or place is data', async (body) => {
  expect((await replyTo(body)).one('//faultcode', xs.int)).toBe(1);
});

test.each([
  ['Server did not recognize the value of HTTP Header SOAPAction: .', true],
  ["The message with Action '' cannot be processed at the receiver", true],
  ['Unable to handle request without a valid action parameter.', true],
  ['This transaction is closed; no action is possible', false],
])('for the reason %j, the hint at the action option is %s', async (reason, hinted) => {
  expect((await failure(replyTo(fault(reason)))).message.includes('`action` option')).toBe(hinted);
});

test('toError maps faults, and recover turns one into a value', async () => {
  class NoResults extends SoapFault {}
  class Own extends ServiceError {}
  class Vendor extends SoapService {
    protected override toError(error) {
      return error.reason === 'none' ? new NoResults(error) : new Own('own');
    }
  }
  const [none, other] = await Promise.all(
    ['none', 'other'].map(
      async (reason) => new Vendor({ endpoint: (await answering(fault(reason))).url, namespace: NS }),
    ),
  );
  expect(await failure(none.call('Op'))).toMatchObject({
    name: 'NoResults',
    reason: 'none',
    request: { operation: 'Op' },
  });
  expect((await failure(other.call('Op'))).request.operation).toBe('Op');
  expect(await none.call('Op').catch(recover(NoResults, []))).toEqual([]);
  expect(await other.call('Op').catch(recover((error) => error.message === 'own', null))).toBeNull();
  await expect(other.call('Op').catch(recover(NoResults, []))).rejects.toThrow(Own);
});

test('each of many concurrent errors carries its own exchange', async () => {
  const { url } = await serve(({ text }, response) => {
    const id = /<Id>(\d+)/.exec(text)[1];
    setTimeout(() => response.writeHead(500).end(fault(id)), (id * 7) % 20);
  });
  const service = new SoapService({ endpoint: url, namespace: NS });
  const outcomes = await service.hydra.batch(Array(100).keys(), (Id) => service.call('Op', { Id }));
  expect(outcomes).toHaveLength(100);
  for (const { item, error } of outcomes) {
    expect(error.request.body).toContain(`<Id>${item}</Id>`);
    expect(Buffer.from(error.response.body).toString()).toContain(`>${item}</faultstring>`);
  }
});

test('errors and services print briefly, with no credentials, even when the server quotes the request', async () => {
  const { url } = await serve(({ text, url: path }, response) => {
    const quoted = text.replaceAll('<', '&lt;');
    response
      .writeHead(path.includes('http') ? 500 : 200)
      .end(
        path.includes('fault')
          ? fault(`Bad request ${quoted}`, `<detail>${quoted}</detail>`)
          : text.slice(text.indexOf('<Password')),
      );
  });
  for (const kind of ['fault', 'http', 'parse']) {
    const endpoint = `${url.replace('//', '//user:hunter2@')}/${kind}?key=hunter2`;
    const service = new SoapService({ endpoint, namespace: NS, soapHeaders: { Password: 'hunter2' } });
    const error = await failure(service.call('Op'));
    const printed = [inspect(error, { depth: 9 }), JSON.stringify(error), inspect(service)].join();
    expect(printed).not.toContain('hunter2');
    expect(printed.length).toBeLessThan(4000);
  }
});

test.each([
  ['undeclared:Client', 'Client'],
  ['s:500', '500'],
  ['http://example.com/faults/7', 'http://example.com/faults/7'],
  ['urn:shop:Closed', 'urn:shop:Closed'],
  ['Error: no stock', 'Error: no stock'],
])('the code %s has the local name %s', async (code, localName) => {
  expect((await failure(replyTo(fault('No', '', code)))).code.localName).toBe(localName);
});
