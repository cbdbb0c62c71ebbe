import { inspect } from 'node:util';
import * as core from 'soap-hydra';
import { Hydra, SoapFault, ValidationError, xs } from 'soap-hydra';
import { usernameToken } from 'soap-hydra/security';
import * as testing from 'soap-hydra/testing';
import { answer, StubHydra } from 'soap-hydra/testing';
import * as wsdl from 'soap-hydra/wsdl';
import { describe, expect, onTestFinished, test } from 'vitest';
import { serve } from '../support/server.js';
import { envelope, soap, xmlRpc } from '../testing/support.js';

const HUSH = 'hush&0123456789';
const failure = (call: Promise<unknown>) => call.then(() => expect.fail('It passed.')).catch((error) => error);
const json = (value: unknown) => JSON.parse(JSON.stringify(value));

function spyLogger() {
  const lines: string[] = [];
  const write = (...args: unknown[]) => lines.push(JSON.stringify(args));
  return { logger: { debug: write, warn: write }, logged: () => lines.join('\n') };
}

describe.each<[string, object, object?]>([
  ['a header', { headers: { 'x-api-key': HUSH } }],
  ['a Bearer token', { auth: { type: 'bearer', token: async () => HUSH } }],
  ['a Basic password', { auth: { type: 'basic', username: 'ann', password: HUSH } }],
  ['a cookie', { headers: { cookie: `lang=en; id=${HUSH}` } }],
  ['a listed header', { headers: { 'x-tenant': HUSH }, redact: ['X-Tenant'] }],
  ['the URL', { endpoint: `http://shop.example/?apikey=${encodeURIComponent(HUSH)}` }],
  ['a header block', { soapHeaders: { Merchant: { TransactionKey: HUSH } } }],
  ['a UsernameToken', { plugins: [usernameToken({ username: 'ann', password: HUSH })] }],
  ['the Body', {}, { Login: { '@password': HUSH } }],
])('a credential sent in %s', (_where, options, body) => {
  const escaped = HUSH.replace('&', '&amp;');

  test.each([
    ['an error page', answer.text(`${'.'.repeat(150)}${HUSH}`, { status: 403, headers: { 'x-saw': HUSH } })],
    ['a reply that is no XML', answer.text(`No: ${encodeURIComponent(HUSH)}`)],
    ['a fault', answer.fault('Client', `No: ${HUSH}`, { detail: { Saw: { '@it': HUSH } }, actor: `urn:${HUSH}` })],
    ['a value that does not map', answer.text(envelope(`<N>${'.'.repeat(70)}${escaped}</N>`))],
  ])('is hidden when %s repeats it', async (_what, reply) => {
    const { logger, logged } = spyLogger();
    const hydra = new StubHydra({ logger });
    hydra.stub('Get', reply);
    const call = soap(hydra, options).call('Get', body as never);
    const error = await failure(call.then((got) => got.one('N', xs.int)));
    expect(error.message).toContain('[redacted');
    expect([inspect(error), error.stack, JSON.stringify(error), logged()].join()).not.toContain('hush');
  });
});

test('a fault that a stream meets hides the credential that it repeats', async () => {
  const hydra = new StubHydra();
  hydra.stub('Get', answer.fault('Client', `No: ${HUSH}`, { status: 200 }));
  const error = await failure(soap(hydra).stream('Get', { Password: HUSH }, 'N', xs.int).next());
  expect([error.message, error.reason]).toEqual(['Client: No: [redacted]', `No: ${HUSH}`]);
});

test('an XML-RPC fault hides the parameters of a login, and shows those of other calls', async () => {
  const hydra = new StubHydra();
  hydra.stub({}, answer.fault(4, 'No: text-0123'));
  expect((await failure(xmlRpc(hydra).call('user.login', ['text-0123']))).message).toBe('Fault 4: No: [redacted]');
  expect((await failure(xmlRpc(hydra).call('stock.get', ['text-0123']))).message).toBe('Fault 4: No: text-0123');
});

test("a service's log hides secret headers in both directions", async () => {
  const headers = { 'set-cookie': 'sid=hush-1', 'x-auth-token': 'hush-2', 'x-node': 'shown' };
  const { url } = await serve((_request, reply) => reply.writeHead(200, headers).end(envelope('')));
  const { logger, logged } = spyLogger();
  const plugins = [
    { egress: (message) => void Object.assign(message.headers, { 'x-api-key': 'hush-3', 'x-a': 'hush-4' }) },
  ];
  await soap(new Hydra(), { endpoint: url, logger, plugins, redact: ['X-A'] }).call('Get');
  expect(logged()).toMatch(/"x-api-key":"\[redacted\]".*"x-node":"shown"/s);
  expect(logged()).not.toContain('hush');
});

test('every error keeps its name when a minifier renames its class', () => {
  const fields = { code: { namespace: '', localName: 'A' }, reason: 'B', response: { status: 500 } };
  const exported = Object.entries({ ...core, ...testing, ...wsdl });
  const classes = exported.filter(([, value]) => (value as typeof Error).prototype instanceof Error);
  expect(classes.length).toBeGreaterThan(12);
  for (const [name, Class] of classes as [string, new (...args: unknown[]) => Error][]) {
    Object.defineProperty(Class, 'name', { value: 't' });
    onTestFinished(() => void Object.defineProperty(Class, 'name', { value: name }));
    const error = name.endsWith('Fault') ? new Class(fields) : new Class('text', fields);
    expect([error.name, json(error).name]).toEqual([name, name]);
  }
});

describe('toJSON', () => {
  test('a batch’s outcomes keep the name, message, code and detail, and no secret', async () => {
    const hydra = new StubHydra({ retry: false });
    const detail = { Code: 'E404', Token: 'hush-1', Iban: 'hush-2', Trace: 'at Db(Server=a;Password=hush-3)' };
    hydra.stub('Get', answer.fault('Client', 'Not found', { detail }), answer.status(404), answer.refuse());
    const shop = soap(hydra, { redact: ['Iban'] });
    const outcomes = await hydra.batch([1, 2, 3], (Id) => shop.call('Get', { Id }), { concurrency: 1 });
    expect(json(outcomes).map(({ error }) => error)).toEqual([
      {
        name: 'SoapFault',
        message: 'Client: Not found',
        code: { namespace: 'http://schemas.xmlsoap.org/soap/envelope/', localName: 'Client' },
        subcodes: [],
        reason: 'Not found',
        detail: { Code: 'E404', Token: '[redacted]', Iban: '[redacted]', Trace: 'at Db(Server=a;Password=[redacted]' },
      },
      { name: 'HttpError', message: expect.stringContaining('HTTP 404'), status: 404 },
      { name: 'TransportError', message: expect.stringContaining('refused'), code: 'ECONNREFUSED' },
    ]);
  });

  test('an XML-RPC fault keeps its value', async () => {
    const hydra = new StubHydra();
    hydra.stub({}, answer.fault(4, 'No: <password>hush</password>'));
    const reason = 'No: <password>[redacted]</password>';
    expect(json(await failure(xmlRpc(hydra).call('get')))).toEqual({
      name: 'XmlRpcFault',
      message: `Fault 4: ${reason}`,
      code: 4,
      reason,
      detail: { faultCode: 4, faultString: reason },
    });
  });

  test('a subclass keeps its name and fields, even those that lead back to it', () => {
    class NotFound extends SoapFault {
      context = { id: 7n, password: 'hush', error: this };
    }
    const { name, context } = json(new NotFound({ code: { namespace: '', localName: 'A' }, reason: 'B' }));
    expect([name, context.id, context.password]).toEqual(['NotFound', '7', '[redacted]']);
    expect(JSON.stringify(context)).toContain('[circular]');
  });

  test('the cause is left out', () => {
    const error = new ValidationError('Bad.', { path: 'a', cause: new Error('hush') });
    expect(json(error)).toEqual({ name: 'ValidationError', message: 'a: Bad.', path: 'a' });
  });
});
