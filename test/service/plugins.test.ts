import { Hydra, SecurityError, SoapService, xs } from 'soap-hydra';
import { expect, test, vi } from 'vitest';
import { serve } from '../support/server.js';
import { answering, failure, fault, NS, wrapped } from '../support/soap.js';

test('plugins change what is sent and what is read', async () => {
  const plugin = {
    egress(message) {
      message.xml = message.xml.replace('old', 'new');
      message.headers['x-operation'] = message.operation;
    },
    async ingress(message) {
      message.xml = message.xml.replace('1,5', message.outgoing.headers['x-operation']);
    },
  };
  const { service, requests } = await answering(wrapped('<V>1,5</V>'), { plugins: [plugin] });
  const reply = await service.call('Op', { V: 'old' });
  expect(requests[0].text).toContain('<V>new</V>');
  expect([requests[0].headers['x-operation'], reply.one('V', xs.string), reply.request.body]).toEqual([
    'Op',
    'Op',
    requests[0].text,
  ]);
  expect(await service.envelope('Op', { V: 'old' })).toBe(requests[0].text);
});

test("they run in order, a call's after the service's, the outermost next to the wire, and see faults", async () => {
  const seen = [];
  const named = (name, outermost?) => ({
    outermost,
    egress: async () => void seen.push(`>${name}`),
    ingress: () => void seen.push(`<${name}`),
  });
  const { service } = await answering(fault('no'), { plugins: [named('sign', true), named('a')] });
  await failure(service.call('Op', {}, { plugins: [named('b')] }));
  expect(seen).toEqual(['>a', '>b', '>sign', '<sign', '<a', '<b']);
});

test.each(['ingress', 'checkHeader'])('an error from %s gets the exchange', async (hook) => {
  const refuse = () => {
    throw new SecurityError('no');
  };
  const { service } = await answering(wrapped(''), { plugins: [{ [hook]: refuse }] });
  expect(await failure(service.call('Op'))).toMatchObject({ name: 'SecurityError', response: { status: 200 } });
});

test.each([
  ['console', {}, (message, fields) => [message, fields]],
  ['pino', { child() {} }, (fields, message) => [message, fields]],
])('a %s-style logger gets both messages, redacted', async (_, marks, order) => {
  const logger = { ...marks, debug: vi.fn(), warn: vi.fn() };
  const { service } = await answering(wrapped('<SessionId>hunter2</SessionId><V>shown</V>'), {
    hydra: new Hydra({ logger }),
    redact: ['Iban'],
    auth: { type: 'basic', username: 'u', password: 'hunter2' },
    soapHeaders: { ClientToken: 'hunter2' },
  });
  await service.call('Op', { Iban: 'hunter2', Name: 'visible' });
  expect(logger.debug.mock.calls.map((args) => order(...args))).toMatchObject([
    ['Op request', { xml: expect.stringContaining('<Iban>[redacted]</Iban><Name>visible</Name>') }],
    ['Op reply', { status: 200, xml: expect.stringContaining('shown') }],
  ]);
  expect(JSON.stringify(logger.debug.mock.calls)).not.toContain('hunter2');
});

test("verbose hides an envelope's secret where a response header repeats it", async () => {
  const { url } = await serve((_, response) => response.writeHead(302, { location: '/retry/open-sesame-7' }).end());
  const lines = [];
  const note = (...line) => lines.push(JSON.stringify(line));
  const service = new SoapService({ endpoint: url, namespace: NS, verbose: true, logger: { debug: note, warn: note } });
  await failure(service.call('Login', { Password: 'open-sesame-7' }));
  expect(lines.join()).toContain('/retry/[redacted]');
  expect(lines.join()).not.toContain('open-sesame-7');
});
