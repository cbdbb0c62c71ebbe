import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import {
  entity,
  Hydra,
  MappingError,
  one,
  optional,
  ParseError,
  SoapFault,
  SoapService,
  TimeoutError,
  TransportError,
  ValidationError,
  xs,
} from 'soap-hydra';
import { expect, test, vi } from 'vitest';
import { eventually, stopTimeouts } from '../hydra/support.js';
import { serve } from '../support/server.js';
import { answering, collect, envelope, failure, fault, NS, wrapped } from '../support/soap.js';

const [HEAD, TAIL] = wrapped('|').split('|');
const rows = (count) => Array.from({ length: count }, (_, n) => `<Row><Id>${n}</Id></Row>`).join('\n');
const row = entity({ id: one('Id', xs.int) }, ({ id }) => id);

async function streaming(handle, options = {}) {
  const { url } = await serve((_, response) => handle(response));
  return new SoapService({ endpoint: url, namespace: NS, ...options }).stream('List', {}, '//Row', row);
}

test('yields a record while the reply is still open, and break frees the connection and the slot', async () => {
  const hydra = new Hydra({ maxConcurrency: 1 });
  let closed;
  const records = await streaming(
    (response) => {
      closed = once(response, 'close');
      response.write(HEAD + rows(1));
    },
    { hydra },
  );
  for await (const id of records) {
    expect(id).toBe(0);
    break;
  }
  await closed;
  expect((await (await answering(wrapped(''), { hydra })).service.call('Op')).isEmpty).toBe(false);
});

test('a slow consumer holds the server back, and does not time out', async () => {
  stopTimeouts();
  let sent = 0;
  const block = rows(2000);
  const records = await streaming(
    async (response) => {
      response.write(HEAD);
      for (; sent < 5000 && !response.destroyed; sent += 1) if (!response.write(block)) await once(response, 'drain');
    },
    { timeout: 500 },
  );
  await records.next();
  vi.advanceTimersByTime(800);
  await sleep(300);
  expect(sent).toBeLessThan(1000);
  for (let n = 1; n < 20_000; n += 1) if ((await records.next()).value !== n % 2000) expect.fail(`record ${n}`);
  await records.return();
});

test('silence throws after the whole records', async () => {
  stopTimeouts();
  const seen = [];
  const records = await streaming((response) => response.write(HEAD + rows(2)), { timeout: 500 });
  const failed = failure(collect(records, seen));
  await eventually(() => expect(seen).toEqual([0, 1]));
  await vi.advanceTimersByTimeAsync(500);
  expect(await failed).toBeInstanceOf(TimeoutError);
  expect([seen, (await failed).request.operation]).toEqual([[0, 1], 'List']);
});

test.each([
  ['a dropped connection', (response) => setTimeout(() => response.destroy(), 50), TransportError],
  ['XML that stops', (response) => response.end('<Row><Id>2</Id>'), ParseError],
  ['a wrong end tag', (response) => response.end('<Row><Id>2</Id></Other>'), ParseError],
  ['a bad value', (response) => response.end(`<Row><Id>x</Id></Row>${TAIL}`), MappingError],
])('%s throws after the whole records', async (_, finish, errorClass) => {
  const seen = [];
  const records = await streaming((response) => {
    response.write(HEAD + rows(2));
    finish(response);
  });
  const error = await failure(collect(records, seen));
  expect(error).toBeInstanceOf(errorClass);
  expect([seen, error.request.operation]).toEqual([[0, 1], 'List']);
});

test.each([
  ['gzip', gzipSync],
  ['br', brotliCompressSync],
])('reads %s, with limits that apply to each record', async (name, compress) => {
  const body = compress(wrapped(rows(5000)));
  const records = await streaming((response) => response.writeHead(200, { 'content-encoding': name }).end(body), {
    maxResponseBytes: 1000,
    maxNodes: 20,
  });
  expect(await collect(records)).toEqual([...Array(5000).keys()]);
});

test.each([`<Row><Id>${'1'.repeat(2000)}</Id></Row>`, `<Row>${'x'.repeat(200_000)}`])(
  'a record over the limit is a LimitError',
  async (record) => {
    const records = await streaming((response) => response.write(HEAD + record), { maxResponseBytes: 1000 });
    expect(await failure(collect(records))).toMatchObject({ name: 'LimitError', limit: 'maxResponseBytes' });
  },
);

test.each([200, 500])('a fault in HTTP %i goes through toError, and yields nothing', async (status) => {
  class Own extends SoapFault {}
  class Vendor extends SoapService {
    protected override toError(error) {
      return new Own(error);
    }
  }
  const { url } = await answering(fault('No', `<detail>${rows(1)}</detail>`), {}, { status });
  const seen = [];
  const error = await failure(
    collect(new Vendor({ endpoint: url, namespace: NS }).stream('List', {}, '//Row', row), seen),
  );
  expect([error.constructor, error.reason, error.detail.one('Row', row), seen]).toEqual([Own, 'No', 0, []]);
});

test.each(['Row/Id', '/soap:Envelope/soap:Body/*/Row[Id=1]/Id', 'Row[2]/Id/text()', '//Id', './/Row/*'])(
  '%s finds what call finds',
  async (path) => {
    const { service } = await answering(envelope(`<R>${rows(3)}</R><R>${rows(1)}</R>`, { header: '<Id>7</Id>' }));
    const expected = (await service.call('List')).all(path, xs.int);
    expect(expected).not.toEqual([]);
    expect(await collect(service.stream('List', {}, path, xs.int))).toEqual(expected);
  },
);

test.each(['//Id/..', '//Row/preceding-sibling::Row', '//Row[last()]', 'count(//Row)', '.', 'p:Row', 'Row['])(
  '%s is refused before sending',
  async (path) => {
    const { service, requests } = await answering(wrapped(rows(1)));
    await expect(collect(service.stream('List', {}, path, xs.node))).rejects.toThrow(ValidationError);
    expect(requests).toEqual([]);
  },
);

test("a record's fields may use all of XPath inside it, and are refused outside it", async () => {
  const { service } = await answering(wrapped(rows(2)));
  const read = (path) => collect(service.stream('List', {}, 'Row', entity({ value: optional(path, xs.int) })));
  expect(await read('sum(Id/../Id) + 1')).toEqual([{ value: 1 }, { value: 2 }]);
  for (const path of ['//Id', '../@total', 'following-sibling::Row', 'count(/*)', 'ancestor::Reply']) {
    await expect(read(path), path).rejects.toThrow(/leads out of a streamed record/);
  }
});

test.each(['s:encodingStyle="http://schemas.xmlsoap.org/soap/encoding/"', ''])(
  'multiRef cannot be streamed',
  async (attributes) => {
    const { service } = await answering(
      envelope('<R><Row href="#1"/></R><multiRef id="1"><Id>1</Id></multiRef>', { attributes }),
    );
    const seen = [];
    await expect(
      collect(service.stream('List', {}, 'Row', entity({ id: optional('Id', xs.int) })), seen),
    ).rejects.toThrow(/multiRef.*call\(\)/);
    expect(seen).toEqual([]);
  },
);

test('an href in literal data is streamed as data', async () => {
  const { service } = await answering(wrapped('<Row href="#a"/><Row href="#b"/>'));
  expect(await collect(service.stream('List', {}, 'Row/@href', xs.string))).toEqual(['#a', '#b']);
});

test('lenient works, checkHeader runs, and a plugin that needs the whole reply is refused', async () => {
  const { service } = await answering(
    `Warning: <b>x\n${envelope('<R><V>\u0001</V></R>', { header: '<H>1</H>' })}<br>bye`,
  );
  const headers = [];
  const checkHeader = (header) => headers.push(header.one('H', xs.int));
  await expect(collect(service.stream('List', {}, 'V', xs.string))).rejects.toThrow(/lenient: true/);
  expect(
    await collect(service.stream('List', {}, 'V', xs.string, { lenient: true, plugins: [{ checkHeader }] })),
  ).toEqual(['\u0001']);
  expect(headers).toEqual([1]);
  await expect(collect(service.stream('List', {}, 'V', xs.string, { plugins: [{ ingress() {} }] }))).rejects.toThrow(
    /ingress/,
  );
});

test.each(["//*[local-name()='Row']/*", "//*[@kind='row']/Id"])('%s keeps one record at a time', async (path) => {
  const { service } = await answering(wrapped(rows(500).replaceAll('<Row>', '<Row kind="row">')));
  const limits = { maxNodes: 30 };
  expect(await collect(service.stream('List', {}, path, xs.int, limits))).toEqual([...Array(500).keys()]);
  const whole = path.slice(0, path.lastIndexOf('/'));
  expect(await collect(service.stream('List', {}, whole, row, limits))).toEqual([...Array(500).keys()]);
});

test.each([
  ['before their references', '<multiRef id="1"><Id>1</Id></multiRef><R><Row href="#1"/></R>'],
  [
    'that show their encoding late',
    '<R><Row href="#1"/><a id="1" s:encodingStyle="http://schemas.xmlsoap.org/soap/encoding/"><Id>1</Id></a></R>',
  ],
  [
    'of WCF',
    '<R xmlns:z="http://schemas.microsoft.com/2003/10/Serialization/"><a z:Id="1"><Id>1</Id></a><Row z:Ref="1"/></R>',
  ],
])('targets %s are resolved by call, and refused by stream', async (_, body) => {
  const { service } = await answering(envelope(body));
  expect((await service.call('List')).all('//Row', row)).toEqual([1]);
  const seen = [];
  await expect(collect(service.stream('List', {}, '//Row', xs.node), seen)).rejects.toThrow(/references.*call\(\)/);
  expect(seen).toEqual([]);
});

test('a match in the Header is not given before a fault that comes later', async () => {
  const text = fault('No').replace('<s:Body>', `<s:Header>${rows(1)}</s:Header>|<s:Body>`);
  const [first, second] = text.split('|');
  const records = await streaming((response) =>
    response.write(first, () => setTimeout(() => response.end(second), 50)),
  );
  await expect(records.next()).rejects.toThrow(SoapFault);
});

test.each(['s', 'other'])(
  'lenient does not take the first of two envelopes (prefix %s) for the reply',
  async (prefix) => {
    const second = wrapped(rows(2)).replace(/\bs(?=:|=)/g, prefix);
    const { service } = await answering(`Got: ${wrapped(rows(1))}\n${second}`, { lenient: true });
    await expect(service.call('List')).rejects.toThrow(ParseError);
    await expect(collect(service.stream('List', {}, '//Row', row))).rejects.toThrow(/second envelope/);
  },
);
