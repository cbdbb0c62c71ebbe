import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { SoapFault, TimeoutError, xs } from 'soap-hydra';
import { type Answer, answer, StubHydra } from 'soap-hydra/testing';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { envelope, scratchFolder, soap, xmlRpc } from './support.js';

function answering(...answers: [Answer, ...Answer[]]) {
  const hydra = new StubHydra();
  hydra.stub({}, ...answers);
  return hydra;
}

test('text is UTF-8, whatever it declares', async () => {
  const hydra = answering(`<?xml version="1.0" encoding="ISO-8859-1"?>${envelope('<A>é€</A>')}`);
  expect((await soap(hydra).call('Get')).one('A', xs.string)).toBe('é€');
});

test('a function sees the request, and may be async', async () => {
  const hydra = answering(async (request) => answer.result({ Twice: request.one('N', xs.int) * 2 }));
  const reply = await soap(hydra, { version: '1.2' }).call('Double', { N: 2 });
  expect(reply.one('/soap:Envelope/soap:Body/tns:DoubleResponse/Twice', xs.int)).toBe(4);
  expect(reply.response.headers['content-type']).toMatch(/^application\/soap\+xml/);
});

test('a sequence goes through real retries, and its last answer repeats', async () => {
  const hydra = answering(answer.status(503), answer.drop(), answer.result('up'));
  const service = xmlRpc(hydra, { idempotent: true });
  expect([await service.call('get'), await service.call('get')]).toEqual(['up', 'up']);
  expect(hydra.requests).toHaveLength(4);
});

test('a call that is not idempotent is retried after a refusal, and not after a drop', async () => {
  const hydra = answering(answer.refuse(), answer.drop(), answer.result(1));
  await expect(xmlRpc(hydra).call('pay')).rejects.toMatchObject({ name: 'TransportError', code: 'ECONNRESET' });
  expect(hydra.requests).toHaveLength(2);
});

test('a status, with headers or a body', async () => {
  const error = await soap(answering(answer.status(429, { 'Retry-After': '9' })))
    .call('Get')
    .catch((thrown) => thrown);
  expect([error.status, error.response.headers['retry-after']]).toEqual([429, '9']);
  await expect(soap(answering(answer.text('<html>', { status: 502 }))).call('Get')).rejects.toThrow(/502.*HTML page/);
});

test('a timeout comes at once, and a delay runs into the real one', async () => {
  await expect(soap(answering(answer.timeout())).call('Get')).rejects.toThrow(TimeoutError);
  const slow = soap(answering(answer.delay(Number.POSITIVE_INFINITY, '')));
  await expect(slow.call('Get', {}, { timeout: 5 })).rejects.toThrow(/no complete response in 5 ms/);
});

test('a delay follows fake timers', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const done = vi.fn();
  const call = xmlRpc(answering(answer.delay(30_000, answer.result(1))))
    .call('get')
    .then(done);
  await vi.advanceTimersByTimeAsync(29_000);
  expect(done).not.toHaveBeenCalled();
  await vi.advanceTimersByTimeAsync(1000);
  await call;
  expect(done).toHaveBeenCalledWith(1);
});

test('a stubbed reply can be streamed', async () => {
  const records = [];
  for await (const n of soap(answering(answer.result({ N: [1, 2] }))).stream('List', {}, '//N', xs.int))
    records.push(n);
  expect(records).toEqual([1, 2]);
});

describe('a fault in one line', () => {
  test.each([
    ['1.1', 'Client', 500],
    ['1.2', 'Sender', 400],
  ])('SOAP %s', async (version, code, status) => {
    const fault = answer.fault(code, 'No <such> order', {
      subcodes: ['Gone'],
      actor: 'urn:a',
      detail: { Missing: { Id: 7 } },
    });
    const error = await soap(answering(fault), { version })
      .call('Get')
      .catch((thrown) => thrown);
    expect(error).toBeInstanceOf(SoapFault);
    expect(error).toMatchObject({ reason: 'No <such> order', actor: 'urn:a' });
    expect(error.hasCode(version === '1.1' ? 'Client.Gone' : 'Gone')).toBe(true);
    expect(error.code.namespace).toMatch(/soap.*envelope/);
    expect(error.detail.one('tns:Missing/tns:Id', xs.int)).toBe(7);
    expect(error.response.status).toBe(status);
  });

  test('with a code of the vendor’s, and detail as text', async () => {
    const fault = answer.fault('Quota', 'Full', { detail: '<Left>0</Left>' });
    const error = await soap(answering(fault))
      .call('Get')
      .catch((thrown) => thrown);
    expect(error.code).toEqual({ namespace: 'urn:shop', localName: 'Quota' });
    expect(error.detail.one('Left', xs.int)).toBe(0);
  });

  test('XML-RPC, and not plain HTTP', async () => {
    const hydra = answering(answer.fault(4, 'Too many'));
    await expect(xmlRpc(hydra).call('get')).rejects.toMatchObject({ name: 'XmlRpcFault', code: 4, reason: 'Too many' });
    await expect(hydra.get('http://api.example')).rejects.toThrow(/neither SOAP nor XML-RPC/);
  });
});

describe('fixtures', () => {
  const clean = `<?xml version="1.0" encoding="UTF-8"?>\n${envelope('\n<A>Süß €\nzwei</A>\n')}\n`;
  function call(bytes: Uint8Array, options = {}) {
    const fixtures = scratchFolder();
    writeFileSync(join(fixtures, 'reply.xml'), bytes);
    const hydra = new StubHydra({ fixtures });
    hydra.stub('Get', answer.fixture('reply.xml', options));
    return soap(hydra).call('Get');
  }

  test.each<[string, Uint8Array, object?]>([
    ['clean', Buffer.from(clean)],
    ['with a BOM', Buffer.from(`\uFEFF${clean}`)],
    ['with CRLF', Buffer.from(clean.replaceAll('\n', '\r\n'))],
    ['as UTF-16LE', iconv.encode(clean, 'utf-16le', { addBOM: true })],
    ['as UTF-16BE', iconv.encode(clean, 'utf-16be')],
    ['in a declared code page', iconv.encode(clean.replace('UTF-8', 'windows-1252'), 'windows-1252')],
    ['in an undeclared one', iconv.encode(clean, 'windows-1252'), { encoding: 'windows-1252' }],
  ])('saved %s', async (_name, bytes, options) => {
    expect((await call(bytes, options)).one('A', xs.string)).toBe('Süß €\nzwei');
  });

  test('a fault is sent with status 500, unless another is given', async () => {
    const fault = Buffer.from(envelope('').replace(/<Reply.*Reply>/, '<s:Fault><faultcode>a</faultcode></s:Fault>'));
    expect((await call(fault).catch((error) => error)).response.status).toBe(500);
    expect((await call(fault, { status: 200 }).catch((error) => error)).response.status).toBe(200);
  });

  test('a missing or empty file is named', async () => {
    await expect(call(new Uint8Array())).rejects.toThrow(/reply.xml is empty/);
    await expect(soap(answering(answer.fixture('none.xml'))).call('Get')).rejects.toThrow(/none.xml \(ENOENT\)/);
  });
});
