import { inspect } from 'node:util';
import iconv from 'iconv-lite';
import { HttpError, Hydra, ParseError, SoapService, TimeoutError, ValidationError, xs } from 'soap-hydra';
import { describe, expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { answering, envelope, failure, fault, NS, replyTo, SOAP_12, wrapped } from '../support/soap.js';

async function headersSent(serviceOptions, callOptions?) {
  const { service, requests } = await answering(wrapped(''), serviceOptions);
  await service.call('Op', {}, callOptions);
  return [requests[0].headers['content-type'], requests[0].headers.soapaction];
}

describe('the content type and the action', () => {
  test.each([
    [{}, undefined, 'text/xml; charset=utf-8', '""'],
    [{ action: (operation) => `urn:${operation}` }, undefined, 'text/xml; charset=utf-8', '"urn:Op"'],
    [{ action: 'urn:a' }, { action: 'urn:größe' }, 'text/xml; charset=utf-8', '"urn:gr%C3%B6%C3%9Fe"'],
    [{ version: '1.2' }, undefined, 'application/soap+xml; charset=utf-8', undefined],
    [{ version: '1.2' }, { action: 'urn:a' }, 'application/soap+xml; charset=utf-8; action="urn:a"', undefined],
    [{ contentType: 'application/xml' }, undefined, 'application/xml', '""'],
    [{ version: '1.2', contentType: 'text/xml', action: 'a' }, undefined, 'text/xml; action="a"', undefined],
    [{ headers: { SOAPAction: 'bare', 'Content-Type': 'text/plain' } }, undefined, 'text/plain', 'bare'],
  ])('case %#', async (serviceOptions, callOptions, ...expected) => {
    expect(await headersSent(serviceOptions, callOptions)).toEqual(expected);
  });

  test.each(['a\r\nX-Other: 1', 'a\n', '"a"'])('refuses the action %j', async (action) => {
    await expect(headersSent({}, { action })).rejects.toThrow(ValidationError);
  });
});

test.each(['ISO-8859-1', 'Shift_JIS', 'UTF-16'])('sends a request in %s', async (requestEncoding) => {
  const { service, requests } = await answering(wrapped(''), { requestEncoding });
  await service.call('Op', { V: 'é茶' });
  const text = iconv.decode(requests[0].body, requestEncoding);
  expect(requests[0].headers['content-type']).toBe(`text/xml; charset=${requestEncoding}`);
  expect(text).toContain(`encoding="${requestEncoding}"`);
  expect(text.replace(/&#(\d+);/g, (_, code) => String.fromCodePoint(code))).toContain('<V>é茶</V>');
});

test('a reply has its header, body, exchange and DOM', async () => {
  const { service } = await answering(
    envelope('<R><V>1</V></R><Second/>', { header: '<Left>9</Left>', namespace: SOAP_12 }),
  );
  const reply = await service.call('Op', { Password: 'hunter2' });
  expect([reply.isEmpty, reply.one('V', xs.int), reply.header.one('Left', xs.int), reply.body.children.length]).toEqual(
    [false, 1, 9, 2],
  );
  expect(reply.one('/soap:Envelope/soap:Body/R/V', xs.int)).toBe(1);
  expect([reply.request.operation, reply.response.status, reply.attachments]).toEqual(['Op', 200, []]);
  expect(reply.dom().documentElement.namespaceURI).toBe(SOAP_12);
  expect(inspect(reply) + JSON.stringify(reply)).not.toContain('hunter2');
});

describe('around the envelope', () => {
  test.each([
    ['\uFEFF\r\n <?xml version="1.0"?><!-- a -->\n', '\n<!-- b -->\n', 200, 'text/html'],
    ['<?xml-stylesheet href="a"?>', '', 201, 'not a type'],
    ['', '', 299, "text/xml;charset='UTF-8', text/xml"],
  ])('case %#', async (before, after, status, type) => {
    expect((await replyTo(before + wrapped('<V>é</V>') + after, {}, { status, type })).one('V', xs.string)).toBe('é');
  });

  test.each([
    ['', 202],
    ['', 204],
    ['\r\n', 200],
    [envelope(' '), 200],
  ])('%j in HTTP %i is empty', async (body, status) => {
    const reply = await replyTo(body, {}, { status });
    expect([reply.isEmpty, reply.all('//V', xs.int), reply.header]).toEqual([true, [], undefined]);
  });

  test.each([
    ['<html><body><form><input type=password></form>', /HTML login page.*It begins: <html>/],
    ['<w:definitions xmlns:w="http://schemas.xmlsoap.org/wsdl/"/>', /This is a WSDL/],
    ['{"error":1}', /JSON/],
    ['<Envelope xmlns="urn:other"><Body/></Envelope>', /root element is \{urn:other\}Envelope/],
    [envelope('').replace('<s:Body></s:Body>', ''), /0 Body elements/],
    [envelope('</s:Body><s:Body>'), /2 Body elements/],
  ])('%s is a ParseError in a 2xx, and an HttpError otherwise', async (body, hint) => {
    const [parse, http] = [await failure(replyTo(body)), await failure(replyTo(body, {}, { status: 500 }))];
    expect([parse.constructor, http.constructor, http.status]).toEqual([ParseError, HttpError, 500]);
    for (const error of [parse, http]) {
      expect(error.message).toMatch(hint);
      expect(Buffer.from(error.response.body).toString()).toBe(body);
    }
  });

  test.each([
    ['', 404, /endpoint/],
    [wrapped(''), 500, /HTTP 500/],
    ['', 415, /version and contentType/],
    ['', 302, /redirect/],
    [Buffer.from([0xe9]), 502, /HTTP 502/],
  ])('%j in HTTP %i is an HttpError', async (body, status, hint) => {
    expect(await failure(replyTo(body, {}, { status }))).toMatchObject({
      name: 'HttpError',
      status,
      message: expect.stringMatching(hint),
    });
  });

  test('no cut of a reply yields data', async () => {
    const whole = wrapped('<V>1</V><V>2</V>');
    for (let length = 1; length < whole.length; length += 1)
      await expect(replyTo(whole.slice(0, length))).rejects.toThrow(ParseError);
  });

  test.each([
    [`<br />\n<b>Warning</b>: x in <b>a.php</b>\n<?xml version="1.0"?>\n${wrapped('<V>1</V>')}`, '1'],
    [`<!-- early --><?xml version="1.0"?>${wrapped('<V>1</V>')}`, '1'],
    [`${wrapped('<V>1</V>')}\nNotice: done`, '1'],
    [`${wrapped('<V>1</V>')}\0`, '1'],
    [wrapped('<V>a\u001Ab</V>'), 'a\u001Ab'],
    [wrapped('<V>a&#x1A;b</V>'), 'a\u001Ab'],
  ])('lenient is named for case %#, and works', async (body, value) => {
    await expect(replyTo(body)).rejects.toThrow(/line \d+, column \d+.*lenient: true/);
    expect((await replyTo(body, { lenient: true })).one('V', xs.string)).toBe(value);
  });

  test('lenient and replyEncoding are named for a fault too, and work', async () => {
    const [noisy, latin] = [`Warning: x\n${fault('no')}`, Buffer.from(fault('é'), 'latin1')];
    await expect(replyTo(noisy, {}, { status: 500 })).rejects.toThrow(/HTTP 500.*lenient: true/);
    await expect(replyTo(noisy, { lenient: true }, { status: 500 })).rejects.toMatchObject({ reason: 'no' });
    await expect(replyTo(latin, {}, { status: 500 })).rejects.toThrow(/UTF-8.*replyEncoding/);
    await expect(replyTo(latin, { replyEncoding: 'latin1' }, { status: 500 })).rejects.toMatchObject({ reason: 'é' });
  });
});

describe('with the hydra', () => {
  test('services share one by default', () => {
    const [a, b] = [1, 2].map(() => new SoapService({ endpoint: 'http://127.0.0.1/', namespace: NS }));
    expect(a.hydra).toBe(b.hydra);
  });

  test('a call times out, and can be aborted', async () => {
    const service = new SoapService({ endpoint: (await serve(() => {})).url, namespace: NS });
    await expect(service.call('Op', {}, { timeout: 20 })).rejects.toThrow(TimeoutError);
    await expect(service.call('Op', {}, { signal: AbortSignal.timeout(20) })).rejects.toMatchObject({
      code: 'ABORTED',
    });
  });

  test('header blocks and plugins may call through the same hydra, even with one slot', async () => {
    const {
      service: login,
      url,
      requests,
    } = await answering(wrapped('<T>abc</T>'), { hydra: new Hydra({ maxConcurrency: 1 }) });
    const token = async () => (await login.call('Login')).one('T', xs.string);
    const egress = async (message) => Object.assign(message.headers, { 'x-token': await token() });
    const service = new SoapService({
      endpoint: url,
      namespace: NS,
      hydra: login.hydra,
      soapHeaders: async () => ({ T: await token() }),
      plugins: [{ egress }],
    });
    await service.call('Op');
    expect([requests[2].text.includes('>abc</T>'), requests[2].headers['x-token']]).toEqual([true, 'abc']);
  });

  test('each attempt has fresh header blocks; a fault is retried only by a rule', async () => {
    const answers = ['busy', fault('no'), fault('no'), wrapped('')];
    const { url, requests } = await serve((_, response) =>
      response.writeHead(answers.length > 1 ? 503 : 200, { 'retry-after': '0' }).end(answers.shift()),
    );
    let nonce = 0;
    const service = new SoapService({
      endpoint: url,
      namespace: NS,
      idempotent: true,
      soapHeaders: () => ({ N: nonce++ }),
    });
    await expect(service.call('Op')).rejects.toMatchObject({ reason: 'no' });
    await service.call('Op', {}, { retry: { when: ({ error }) => error?.reason === 'no' } });
    expect(requests.map(({ text }) => /(\d)<\/N>/.exec(text)[1])).toEqual(['0', '1', '2', '3']);
  });

  test('the cache tells bodies, header blocks, actions and plugins apart, and keeps no fault', async () => {
    const { url, requests } = await serve(({ text }, response) =>
      response.end(text.includes('Bad') ? fault('no') : wrapped('')),
    );
    const service = new SoapService({
      endpoint: url,
      namespace: NS,
      hydra: new Hydra({ cache: true }),
      idempotent: true,
    });
    const tenant = (name, identity?) => ({
      plugins: [{ identity, egress: ({ headers }) => void Object.assign(headers, { 'x-tenant': name }) }],
    });
    const variants = [
      [{}],
      [{ A: 1 }],
      [{}, { soapHeaders: { H: 1 } }],
      [{}, { action: 'a' }],
      [{}, tenant('a')],
      [{}, tenant('b')],
      [{}, tenant('c', 'c')],
      [{}, tenant('d', 'd')],
    ];
    for (const cached of [false, true]) {
      for (const [body, options] of variants)
        expect((await service.call('Op', body, options)).response.cached).toBe(cached);
      await expect(service.call('Bad')).rejects.toMatchObject({ reason: 'no' });
    }
    expect(requests).toHaveLength(variants.length + 2);
  });
});

test.each([
  { contentType: 'text/xml; charset=ISO-8859-1' },
  { headers: { 'Content-Type': 'text/xml; charset=ISO-8859-1' } },
])('a request is written in the charset that %j names', async (options) => {
  const { service, requests } = await answering(wrapped(''), options);
  await service.call('Op', { A: 'é€' });
  expect(requests[0].body.toString('latin1')).toMatch(/^<\?xml[^>]*"ISO-8859-1".*<A>é&#8364;<\/A>/);
});

test.each([
  ['a connection string', 'Cannot open Server=db;User=shop;Password=hunter2;Pooling=true'],
  ['a query', 'GET url=http://127.0.0.1/?a=1&amp;apiKey=hunter2 failed'],
  ['JSON', '{"message": "no", "request": {"password": "a \\" hunter2"}}'],
])('an error hides a secret that the server quotes in %s', async (_, text) => {
  for (const body of [fault(text), text]) {
    const printed = inspect(await failure(replyTo(body, {}, { status: 500 })));
    expect(printed).toContain('[redacted]');
    expect(printed).not.toContain('hunter2');
  }
});

test('an error stays brief, however long the names in the reply are', async () => {
  const name = 'я'.repeat(5000);
  const reply = await replyTo(wrapped(`<${name}><${name}/></${name}>`));
  const works = [replyTo(wrapped(`<p:${name}/>`)), replyTo(fault('No', '', name))].map(failure);
  works.push(...['Other', '*'].map((path) => failure(() => reply.one(path, xs.int))));
  for (const { message } of await Promise.all(works)) expect(message.length).toBeLessThan(600);
});
