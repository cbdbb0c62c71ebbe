import { Hydra, recover, SoapService, XmlRpcService, xml, xs } from 'soap-hydra';
import { describe, expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { answering, collect, envelope, failure, fault, NS, wrapped } from '../support/soap.js';

// vitest fails the run on an unhandled rejection, so each of these tests checks for that too.
const never = () => new Promise<never>(() => {});
const refuse = async () => {
  throw new RangeError('refused');
};
const ways = {
  call: (service, seen = []) => service.call('Op').then((reply) => seen.push(...reply.all('V', xs.int))),
  stream: (service, seen = []) => collect(service.stream('Op', {}, 'V', xs.int), seen),
};

describe.each(Object.entries(ways))('in %s', (_, run) => {
  test('an async checkHeader refuses the reply before any value is given', async () => {
    const { service } = await answering(wrapped('<V>1</V>'), { plugins: [{ checkHeader: refuse }] });
    const seen = [];
    expect([await failure(run(service, seen)), seen]).toEqual([new RangeError('refused'), []]);
  });

  test('an async checkHeader lets a good reply pass', async () => {
    const { service } = await answering(wrapped('<V>1</V><V>2</V>'), { plugins: [{ checkHeader: async () => {} }] });
    const seen = [];
    await run(service, seen);
    expect(seen).toEqual([1, 2]);
  });

  test('a refusal of the Header goes before the fault', async () => {
    const { service } = await answering(fault('no'), { plugins: [{ checkHeader: refuse }] });
    expect(await failure(run(service))).toEqual(new RangeError('refused'));
  });

  test.each([
    ['gives', async (error) => new RangeError(error.reason), { name: 'RangeError', message: 'no' }],
    ['rejects with', refuse, { message: 'refused' }],
    ['leaves', async () => undefined, { name: 'SoapFault' }],
  ])('the error is what an async toError %s', async (_, toError, expected) => {
    const { service } = await answering(fault('no'));
    expect(await failure(run(Object.assign(service, { toError })))).toMatchObject(expected);
  });

  test.each([
    ['checkHeader', wrapped(''), { plugins: [{ checkHeader: never }] }, {}],
    ['egress', wrapped(''), { plugins: [{ egress: never }] }, {}],
    ['soapHeaders', wrapped(''), { soapHeaders: never }, {}],
    ['toError', fault('no'), {}, { toError: never }],
  ])('timeout ends the wait for %s', async (_, reply, options, members) => {
    const { service } = await answering(reply, { ...options, timeout: 50 });
    expect(await failure(run(Object.assign(service, members)))).toMatchObject({ name: 'TimeoutError' });
  });
});

test('timeout and signal end the wait of envelope()', async () => {
  const service = new SoapService({ endpoint: 'http://127.0.0.1/', namespace: NS, soapHeaders: never });
  expect((await failure(service.envelope('Op', {}, { timeout: 5 }))).message).toMatch(/^soapHeaders did not finish/);
  expect(await failure(service.envelope('Op', {}, { signal: AbortSignal.abort() }))).toMatchObject({ code: 'ABORTED' });
});

test('a source of headers may throw while another rejects', async () => {
  const { service } = await answering(wrapped(''), { soapHeaders: refuse });
  const soapHeaders = () => JSON.parse('{');
  expect(await failure(service.call('Op', {}, { soapHeaders }))).toBeInstanceOf(SyntaxError);
});

test.each([
  ['action', {}, { action: refuse }],
  ['a builder', refuse, {}],
])('%s must be synchronous', async (_, body, options) => {
  const { service, requests } = await answering(wrapped(''));
  expect([(await failure(service.call('Op', body, options))).name, requests]).toEqual(['ValidationError', []]);
});

test('an async test does not make recover() swallow every error', async () => {
  const cause = new RangeError('other');
  const error = await failure(Promise.reject(cause).catch(recover((async () => false) as never, [])));
  expect(error).toMatchObject({ name: 'ValidationError', cause });
});

test('soapHeaders may be a field', async () => {
  const { service } = await answering(wrapped(''));
  expect(await Object.assign(service, { soapHeaders: { Token: 'a' } }).envelope('Op')).toContain('>a</Token>');
});

describe('XML-RPC', () => {
  const faultValue =
    '<value><struct><member><name>faultCode</name><value><int>9</int></value></member><member><name>faultString</name><value>Locked</value></member></struct></value>';
  const array = (values) => `<value><array><data>${values}</data></array></value>`;
  const multicall = (value) => `<params><param>${array(value)}</param></params>`;
  async function serviceAnswering(answers, options = {}) {
    const { url } = await serve((_, response) => response.end(`<methodResponse>${answers.shift()}</methodResponse>`));
    return new XmlRpcService({ endpoint: url, hydra: new Hydra(), ...options });
  }

  test('toError may be async', async () => {
    const service = await serviceAnswering([`<fault>${faultValue}</fault>`, multicall(faultValue)]);
    Object.assign(service, { toError: async () => new RangeError('mine') });
    expect(await failure(service.call('a'))).toEqual(new RangeError('mine'));
    expect(await service.multicall([{ method: 'a' }])).toMatchObject([{ error: new RangeError('mine') }]);
  });

  test('a multicall is cached only if it holds no fault', async () => {
    const answers = [multicall(faultValue), multicall(array('<value><int>42</int></value>'))];
    const service = await serviceAnswering(answers, { cache: true, idempotent: true });
    const count = async () => (await service.multicall([{ method: 'count' }]))[0];
    expect([await count(), await count(), await count()]).toMatchObject([{ ok: false }, { value: 42 }, { value: 42 }]);
  });
});

describe('a call is fixed when it is made', () => {
  test('with its header blocks and plugins, in the queue and on a retry', async () => {
    let count = 0;
    const { url, requests } = await serve((_, response) => response.writeHead(count++ ? 200 : 503).end(envelope('')));
    const hydra = new Hydra({ maxConcurrency: 1, idempotent: true, retry: { delay: 0 } });
    const service = new SoapService({ endpoint: url, namespace: NS, hydra });
    const login = { Token: '' };
    const options = { soapHeaders: { Login: login, Again: xml.mustUnderstand(login) }, plugins: [] };
    await Promise.all(
      ['a', 'b'].map((tenant) => {
        login.Token = tenant;
        options.plugins[0] = { egress: (message) => Object.assign(message.headers, { 'x-tenant': tenant }) };
        return service.call('Op', { Token: tenant }, options);
      }),
    );
    const tenants = requests.map(({ text, headers }) => text.match(/(?<=<Token>)\w/g).join('') + headers['x-tenant']);
    expect(tenants.sort()).toEqual(['aaaa', 'aaaa', 'bbbb']);
  });

  test('with the bytes in a header block', async () => {
    const { service } = await answering(wrapped(''), { soapHeaders: async () => undefined });
    const Ticket = Buffer.from('north');
    const call = service.call('Op', {}, { soapHeaders: { Ticket } });
    Ticket.write('south');
    expect((await call).request.body).toContain(`>${btoa('north')}</Ticket>`);
  });

  test.each([
    ['typed', (login) => xml.typed('tns:Login', login)],
    ['array', (login) => xml.array('tns:Login', [login])],
    ['mustUnderstand', (login) => xml.mustUnderstand(xml.typed('tns:Login', login))],
  ])('with what xml.%s() holds in a header block', async (_, wrap) => {
    const { service } = await answering(envelope(''), { soapHeaders: async () => undefined });
    const login = { User: 'north' };
    const call = service.call('Op', {}, { soapHeaders: { Login: wrap(login) } });
    login.User = 'south';
    expect((await call).request.body).toContain('>north</User>');
  });

  test('though a getter in a header block runs each time', async () => {
    let count = 0;
    const { url, requests } = await serve((_, response) => response.writeHead(count > 1 ? 200 : 503).end(envelope('')));
    const soapHeaders = Object.defineProperty({}, 'Try', { enumerable: true, get: () => ++count });
    const options = { soapHeaders, idempotent: true, retry: { delay: 0 } };
    await new SoapService({ endpoint: url, namespace: NS }).call('Op', {}, options);
    expect(requests.map(({ text }) => /(\d)<\/Try>/.exec(text)[1])).toEqual(['1', '2']);
  });

  test('so that a stream cannot pass by a plugin that was in its list', async () => {
    const { service } = await answering(wrapped('<V>1</V>'));
    const plugins = [{ ingress: refuse }];
    const stream = service.stream('Op', {}, 'V', xs.int, { plugins });
    plugins.pop();
    expect(await failure(collect(stream))).toMatchObject({ name: 'ValidationError', path: 'plugins' });
  });

  test('a stream too, which fails only when it is read', async () => {
    const { service, requests } = await answering(wrapped(''));
    const body = { Tenant: 'a' };
    const stream = service.stream('Op', body, 'V', xs.int);
    body.Tenant = 'b';
    await collect(stream);
    expect(requests[0].text).toContain('<Tenant>a</Tenant>');
    const bad = service.stream('Op', { 'no name': 1 }, 'V', xs.int);
    expect(await failure(collect(bad))).toMatchObject({ name: 'ValidationError' });
  });
});

test('plugins find each other in the list as it was when the call was made', async () => {
  const seen = [];
  const watcher = {
    egress: (message) => void seen.push([...message.plugins]),
    ingress: (message) => void seen.push([...message.settings.plugins]),
  };
  const { service } = await answering(wrapped(''), { soapHeaders: async () => undefined });
  const plugins = [watcher];
  const call = service.call('Op', {}, { plugins });
  plugins[0] = { ...watcher, identity: 'another tenant' };
  await call;
  expect(seen).toEqual([[watcher], [watcher]]);
});
