import { Hydra, MappingError, ParseError, XmlRpcFault, XmlRpcService } from 'soap-hydra';
import * as v from 'valibot';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { serve } from '../support/server.js';
import { answering, array, echo, failureOf, fault, faultStruct, member, response, struct } from './support.js';

class NotFound extends XmlRpcFault {}

class Catalog extends XmlRpcService {
  protected override toError(fault: XmlRpcFault) {
    return fault.code === 404 ? new NotFound(fault) : fault;
  }
}

const catalog = (xml: string) => new Catalog({ endpoint: 'http://rpc.example', hydra: answering(xml).hydra });

test('shares the hydra: headers, retries, the cache and statistics', async () => {
  const { url, requests } = await serve((_request, reply) =>
    requests.length === 1 ? reply.writeHead(503).end() : reply.end(response('ok')),
  );
  const hydra = new Hydra({ retry: { delay: 1 }, cache: true });
  const service = new XmlRpcService({ endpoint: url, hydra, headers: { 'X-Tenant': 'a' }, idempotent: true });
  expect([await service.call('get', [1]), await service.call('get', [1])]).toEqual(['ok', 'ok']);
  expect(requests).toHaveLength(2);
  await service.call('get', [2]);
  expect(requests).toHaveLength(3);
  expect(requests[1]?.headers).toMatchObject({ 'content-type': 'text/xml; charset=utf-8', 'x-tenant': 'a' });
  expect(JSON.stringify(hydra.stats())).toContain('"get"');
});

test('sends in another encoding', async () => {
  const { url, requests } = await serve((_request, reply) => reply.end());
  await new XmlRpcService({ endpoint: url, requestEncoding: 'ISO-8859-1' }).call('put', ['é€']);
  expect(requests[0]?.headers['content-type']).toBe('text/xml; charset=ISO-8859-1');
  expect(requests[0]?.body.toString('latin1')).toMatch(/encoding="ISO-8859-1".*>é&#8364;</);
});

test('runs plugins both ways', async () => {
  const swap = (from: string, to: string) => (message: { xml: string }) => {
    message.xml = message.xml.replace(from, to);
  };
  const service = answering(echo, { plugins: [{ egress: swap('one', 'two'), ingress: swap('two', 'three') }] });
  expect(await service.call('get', ['one'])).toBe('three');
});

test('toError turns a fault into the subclass’s error', async () => {
  const error = await failureOf(catalog(fault(faultStruct(404, 'Gone'))).call('get'));
  expect(error).toBeInstanceOf(NotFound);
  expect(error).toMatchObject({ name: 'NotFound', message: 'Fault 404: Gone', code: 404 });
  expect(error.request.operation).toBe('get');
});

describe('logs', () => {
  async function logged(reply: string, call: (service: XmlRpcService) => Promise<unknown>) {
    const lines: unknown[] = [];
    const write = (...args: unknown[]) => lines.push(args);
    await call(answering(reply, { logger: { debug: write, warn: write }, verbose: true }));
    return JSON.stringify(lines);
  }

  test('show no parameter, and no secret member of a reply', async () => {
    const reply = response(struct(member('apiKey', 'k-123'), member('city', 'Oslo')));
    const log = await logged(reply, (service) =>
      service.call('user.get', ['hunter2', 918273, { name: '<name>x9y</name>' }]),
    );
    expect(log).not.toMatch(/hunter2|918273|x9y|k-123/);
    expect(log).toMatch(/<methodName>user.get<.*<name>name<.*Oslo/);
  });

  test('hide what a login gives, in a multicall too', async () => {
    expect(await logged(response('s-456'), (service) => service.call('auth.login'))).not.toContain('s-456');
    const log = await logged(response(array(array('s-456'))), (service) => service.multicall([{ method: 'login' }]));
    expect(log).not.toContain('s-456');
  });
});

describe('schemas', () => {
  const service = answering(echo);

  test('zod and valibot map a result, also asynchronously', async () => {
    const doubled = z.object({ n: z.number() }).transform(async ({ n }) => n * 2);
    expect(await service.call('get', [{ n: 2 }], { schema: doubled })).toBe(4);
    const shouted = v.pipe(v.string(), v.toUpperCase());
    expect(await service.call('get', ['a'], { schema: shouted })).toBe('A');
  });

  test.each([z.array(z.object({ id: z.number() })), v.array(v.object({ id: v.number() }))])(
    'a misfit is a MappingError with its field',
    async (schema) => {
      const error = await failureOf(service.call('list', [[{ id: 1 }, { id: 'x' }]], { schema }));
      expect(error).toBeInstanceOf(MappingError);
      expect(error.field).toBe('[1].id');
      expect(error.message).toMatch(/result of list.*\[1\]\.id: Invalid/);
      expect(error.response.status).toBe(200);
    },
  );

  test('a secret is not quoted, and a non-schema is refused', async () => {
    const error = await failureOf(service.call('get', [{ token: 't-1' }], { schema: v.object({ token: v.number() }) }));
    expect(error.message).not.toContain('t-1');
    await expect(service.call('get', [], { schema: String as never })).rejects.toMatchObject({ path: 'schema' });
  });
});

describe('multicall', () => {
  test('gives one outcome for each call', async () => {
    const service = catalog(
      response(array(array('a'), faultStruct(404, 'Gone'), array('b'), array(faultStruct(1, 'data')))),
    );
    const calls = [{ method: 'a', params: [1] }, { method: 'b' }, { method: 'c', schema: z.number() }, { method: 'd' }];
    expect(await service.multicall(calls)).toEqual([
      { item: calls[0], ok: true, value: 'a' },
      { item: calls[1], ok: false, error: expect.any(NotFound) },
      { item: calls[2], ok: false, error: expect.any(MappingError) },
      { item: calls[3], ok: true, value: { faultCode: 1, faultString: 'data' } },
    ]);
  });

  test('sends nothing for no calls, or when one cannot be sent', async () => {
    const service = answering(() => expect.unreachable());
    expect(await service.multicall([])).toEqual([]);
    await expect(service.multicall([{ method: 'a' }, { method: 'b', params: [Number.NaN] }])).rejects.toMatchObject({
      path: 'calls[1].params[0]',
    });
    await expect(service.multicall([['a'] as never])).rejects.toMatchObject({ path: 'calls[0].method' });
  });

  test('rejects when the whole call faults, or the count is wrong', async () => {
    await expect(catalog(fault(faultStruct(404, ''))).multicall([{ method: 'a' }])).rejects.toThrow(NotFound);
    await expect(catalog(response(array())).multicall([{ method: 'a' }])).rejects.toThrow(ParseError);
  });

  test('never guesses that results are bare', async () => {
    const service = answering(response(array('a', array('b'))));
    const calls = [{ method: 'a' }, { method: 'b' }];
    await expect(service.multicall(calls)).rejects.toThrow(/bareMulticall/);
    expect(await service.multicall(calls, { bareMulticall: true })).toMatchObject([{ value: 'a' }, { value: ['b'] }]);
  });
});

test('introspection checks its results', async () => {
  expect(await answering(response(array(array('int', 'string')))).methodSignature('a')).toEqual([['int', 'string']]);
  expect(await answering(response('undef')).methodSignature('a')).toBeUndefined();
  expect(await answering(response('<nil/>')).methodHelp('a')).toBe('');
  await expect(answering(response('a')).listMethods()).rejects.toThrow(MappingError);
});
