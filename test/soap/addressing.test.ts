import { addressing, SecurityError, SoapFault, ValidationError, xs } from 'soap-hydra';
import { addressing as fromSecurity } from 'soap-hydra/security';
import { describe, expect, test } from 'vitest';
import { isAddressing } from '../../src/soap/addressing.js';
import { replayHeader } from '../../src/soap/replay.js';
import { parseXml } from '../../src/xml/read/reader.js';
import { FAULT, plainReply, SOAP, shop, shopWith, textOf, WSA } from '../security/support.js';
import { serve } from '../support/server.js';

const WSA_2004 = 'http://schemas.xmlsoap.org/ws/2004/08/addressing';
const action = 'urn:shop/Get';
const relatesTo = (id, attributes = '', namespace = WSA) =>
  `<a:RelatesTo xmlns:a="${namespace}"${attributes}>${id}</a:RelatesTo>`;
const ITEMS = '<List xmlns="urn:shop"><Item>1</Item><Item>2</Item></List>';
const echo = ({ text }) => plainReply(ITEMS, relatesTo(`\n ${textOf(text, 'MessageID')} `));
const stray = plainReply(ITEMS, relatesTo('urn:uuid:other'));
const blocksOf = (xml) => parseXml(xml).elements()[0].elements()[0].elements();
const summary = (xml) => blocksOf(xml).map((block) => [block.name.namespace, block.name.localName, block.text()]);
const withPlugin = (options?) => ({ action, plugins: [addressing(options)] });

describe('requests', () => {
  test.each([
    [undefined, WSA, `${WSA}/anonymous`],
    ['2004/08', WSA_2004, `${WSA_2004}/role/anonymous`],
  ])('version %s has Action, MessageID, ReplyTo and To', async (version, namespace, anonymous) => {
    const service = shop({ ...withPlugin({ version }), endpoint: 'http://ann:secret@127.0.0.1:9/shop?a=1&b=2' });
    expect(summary(await service.envelope('Get'))).toEqual([
      [namespace, 'Action', action],
      [namespace, 'MessageID', expect.stringMatching(/^urn:uuid:[0-9a-f-]{36}$/)],
      [namespace, 'ReplyTo', anonymous],
      [namespace, 'To', 'http://127.0.0.1:9/shop?a=1&b=2'],
    ]);
  });

  test('options set the addresses and the action, and drop ReplyTo', async () => {
    const xml = await shop(withPlugin({ action: 'urn:other', to: 'urn:to', replyTo: 'urn:back' })).envelope('Get');
    expect(['Action', 'To', 'Address'].map((name) => textOf(xml, name))).toEqual(['urn:other', 'urn:to', 'urn:back']);
    expect(await shop(withPlugin({ replyTo: false })).envelope('Get')).not.toContain('ReplyTo');
  });

  test.each([
    ['1.1', 'soapenv', '1'],
    ['1.2', 's', 'true'],
    ['1.1', 'wsa', '1'],
  ])('mustUnderstand in SOAP %s with the envelope prefix %s', async (version, envelopePrefix, value) => {
    const xml = await shop({ ...withPlugin({ mustUnderstand: true }), version, envelopePrefix }).envelope('Get');
    const marks = blocksOf(xml).map((block) => block.attribute('mustUnderstand', SOAP[version]));
    expect(marks).toEqual([value, undefined, undefined, value]);
  });

  test.each([
    `\n<Envelope xmlns="${SOAP['1.1']}">\r\n<Header />\r\n<Body/></Envelope>`,
    `<Envelope xmlns="${SOAP['1.1']}" a="/>😀"><!-- <Header> --><Body><![CDATA[</Header>]]></Body></Envelope>`,
    `<e:Envelope xmlns:e="${SOAP['1.1']}"><e:Header\r\n></e:Header\r\n><e:Body/></e:Envelope>`,
  ])('works on an envelope that another plugin wrote: %j', async (written) => {
    const plugins = [
      { egress: (message) => void Object.assign(message, { xml: written }) },
      addressing({ mustUnderstand: true }),
    ];
    const xml = await shop({ action, plugins }).envelope('Get');
    expect(blocksOf(xml).map(({ name }) => name.localName)).toEqual(['Action', 'MessageID', 'ReplyTo', 'To']);
    expect(blocksOf(xml)[0].parent.is(SOAP['1.1'], 'Header')).toBe(true);
    expect(blocksOf(xml)[0].attribute('mustUnderstand', SOAP['1.1'])).toBe('1');
    expect(xml.endsWith(written.slice(written.search(/<(e:)?Body/)))).toBe(true);
  });

  test('an envelope that another plugin broke is a ValidationError', async () => {
    const plugins = [{ egress: (message) => void Object.assign(message, { xml: '<a></b>' }) }, addressing()];
    await expect(shop({ action, plugins }).envelope('Get')).rejects.toThrow(/plugins: .*An earlier plugin broke/);
  });

  test("the user's own block wins, and its MessageID is the one that is checked", async () => {
    const soapHeaders = { 'a:MessageID': 'urn:mine', Token: 'x' };
    const { service, requests } = await shopWith(echo, {
      ...withPlugin({ relatesTo: 'required' }),
      namespaces: { a: WSA },
      soapHeaders,
    });
    await service.call('Get');
    expect(summary(requests[0].text).filter(([, name]) => name === 'MessageID')).toEqual([
      [WSA, 'MessageID', 'urn:mine'],
    ]);
  });

  test("a call's plugin replaces the service's", async () => {
    const { service, requests } = await shopWith(echo, withPlugin());
    await service.call('Get', {}, { plugins: [addressing({ to: 'urn:to' })] });
    expect(blocksOf(requests[0].text)).toHaveLength(4);
    expect(textOf(requests[0].text, 'To')).toBe('urn:to');
  });

  test('without an action nothing is sent', async () => {
    const { service, requests } = await shopWith(echo, { plugins: [addressing()] });
    await expect(service.call('Get')).rejects.toThrow(/action: WS-Addressing needs an action/);
    expect(requests).toEqual([]);
  });

  test.each([{ version: 1 }, { relatesTo: true }, { to: '' }, { replyTo: 'a\0' }, { action: 5 }])(
    'refuses %j',
    (options) => {
      expect(() => addressing(options)).toThrow(ValidationError);
    },
  );

  test('both entry points have the one plugin, which can be recognised', () => {
    expect([fromSecurity(), { checkHeader() {} }].map(isAddressing)).toEqual([true, false]);
  });
});

describe('RelatesTo', () => {
  test.each([
    ['1.0', stray],
    ['2004/08', plainReply(ITEMS, relatesTo('x', ' RelationshipType="a:Reply"', WSA_2004))],
    ['an explicit reply relation', plainReply(ITEMS, relatesTo('x', ` RelationshipType="${WSA}/reply"`))],
    ['a fault', { status: 500, body: plainReply(FAULT, relatesTo('x')) }],
  ])('a reply to another request is refused: %s', async (_, answer) => {
    const { service } = await shopWith(answer, withPlugin());
    const error = await service.call('Get').catch((thrown) => thrown);
    expect(error).toBeInstanceOf(SecurityError);
    expect(error.message).toContain(textOf(error.request.body, 'MessageID'));
  });

  test.each([
    ['none', ''],
    ['another relation', relatesTo('x', ' RelationshipType="urn:follows"')],
    ['an unspecified one', relatesTo(`${WSA}/unspecified`)],
    ["a vendor's element of that name", relatesTo('x', '', 'urn:shop')],
  ])('%s passes, unless it is required', async (_, header) => {
    const { service } = await shopWith(plainReply(ITEMS, header), withPlugin());
    expect((await service.call('Get')).all('Item', xs.int)).toEqual([1, 2]);
    await expect(service.call('Get', {}, withPlugin({ relatesTo: 'required' }))).rejects.toThrow(/has no RelatesTo/);
  });

  test('it can be ignored', async () => {
    const { service } = await shopWith(stray, withPlugin({ relatesTo: 'ignored' }));
    expect((await service.call('Get')).all('Item', xs.int)).toEqual([1, 2]);
  });

  test('a fault without one, and an empty 202, arrive as they are', async () => {
    const answers = [
      { status: 500, body: plainReply(FAULT) },
      { status: 202, body: '' },
    ];
    const { service } = await shopWith((_, number) => answers[number - 1], withPlugin());
    await expect(service.call('Get')).rejects.toThrow(SoapFault);
    expect((await service.call('Get', {}, withPlugin({ relatesTo: 'required' }))).isEmpty).toBe(true);
  });

  test('a stream is checked before its first record', async () => {
    const { service } = await shopWith((request, number) => (number === 1 ? echo(request) : stray), withPlugin());
    const items = [];
    for await (const item of service.stream('Get', {}, 'Item', xs.int)) items.push(item);
    expect(items).toEqual([1, 2]);
    await expect(service.stream('Get', {}, 'Item', xs.int).next()).rejects.toThrow(SecurityError);
  });

  test('parallel calls and retries each have their own MessageID', async () => {
    const { service, requests } = await shopWith(
      (request, number) => (number <= 3 ? { status: 503, body: '' } : echo(request)),
      { ...withPlugin({ relatesTo: 'required' }), idempotent: true, retry: { delay: 1, limit: 3 } },
    );
    await Promise.all([1, 2, 3, 4, 5].map((id) => service.call('Get', { id })));
    expect(new Set(requests.map(({ text }) => textOf(text, 'MessageID'))).size).toBe(8);
  });

  test('a cached or shared reply is good for a later MessageID, and not for another To', async () => {
    const options = { ...withPlugin({ relatesTo: 'required' }), idempotent: true, cache: true };
    const { service, requests } = await shopWith(echo, options);
    await Promise.all([service.call('Get'), service.call('Get')]);
    expect((await service.call('Get')).response.cached).toBe(true);
    expect(requests).toHaveLength(1);
    for (const to of ['urn:a', 'urn:b']) await service.call('Get', {}, withPlugin({ to }));
    expect(requests).toHaveLength(3);
  });

  test('a stray reply is refused for every call that shared the request', async () => {
    const { service, requests } = await shopWith(stray, { ...withPlugin(), idempotent: true, cache: true });
    const outcomes = await Promise.allSettled([service.call('Get'), service.call('Get')]);
    expect(outcomes.map(({ reason }) => reason?.name)).toEqual(['SecurityError', 'SecurityError']);
    expect(requests).toHaveLength(1);
  });

  test('a server cannot pass its reply off as a recording', async () => {
    const [name] = Object.keys(replayHeader());
    const { url } = await serve((_, response) => response.writeHead(200, { [name]: 'true' }).end(stray));
    await expect(shop({ ...withPlugin(), endpoint: url }).call('Get')).rejects.toThrow(SecurityError);
  });
});
