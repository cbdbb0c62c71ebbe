import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { Hydra, ValidationError, xml } from 'soap-hydra';
import { sign, timestamp, usernameToken } from 'soap-hydra/security';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parseXml } from '../../src/xml/read/reader.js';
import { serve } from '../support/server.js';
import { AWKWARD, client, isValid, plainReply, SOAP, shop, shopWith, textOf, WSSE, WSU } from './support.js';

const ann = { username: 'ann', password: 'hunter2' };
const envelope = (plugins, options = {}) => shop({ plugins, ...options }).envelope('Get', { id: 1 });
const securityHeaders = (text) =>
  parseXml(text)
    .elements()[0]
    .elements()[0]
    .elements()
    .filter((block) => block.is(WSSE, 'Security'));
const namesIn = (element) => element.elements().map(({ name }) => name.localName);
const tokenOf = (text) => securityHeaders(text)[0].child(WSSE, 'UsernameToken');
const digestOf = (text, password) =>
  createHash('sha1')
    .update(
      Buffer.concat([
        Buffer.from(textOf(text, 'Nonce') ?? '', 'base64'),
        Buffer.from(textOf(text, 'Created') ?? ''),
        Buffer.from(password),
      ]),
    )
    .digest('base64');

describe('usernameToken', () => {
  test('sends any text as it is', async () => {
    const before = Date.now();
    const token = tokenOf(await envelope([usernameToken({ username: AWKWARD, password: ` ${AWKWARD}` })]));
    expect(namesIn(token)).toEqual(['Username', 'Password', 'Nonce', 'Created']);
    expect(token.child(WSSE, 'Username').text()).toBe(AWKWARD);
    expect(token.child(WSSE, 'Password').text()).toBe(` ${AWKWARD}`);
    expect(token.child(WSSE, 'Password').attribute('Type')).toMatch(/profile-1.0#PasswordText$/);
    const created = Date.parse(token.child(WSU, 'Created').text());
    expect([created >= before, created <= Date.now()]).toEqual([true, true]);
  });

  test.each(['pässwort €', new Uint8Array([0, 255, 128])])('sends only the digest of %j', async (password) => {
    const text = await envelope([usernameToken({ ...ann, password, passwordType: 'digest' })]);
    expect(textOf(text, 'Password')).toBe(digestOf(text, password));
    expect(Buffer.from(textOf(text, 'Nonce'), 'base64')).toHaveLength(16);
    expect(text).toContain('#PasswordDigest"');
  });

  test('without a password it only names the user', async () => {
    expect(namesIn(tokenOf(await envelope([usernameToken({ username: 'ann' })])))).toEqual(['Username']);
    const dated = await envelope([usernameToken({ username: 'ann', nonce: true, created: true })]);
    expect(namesIn(tokenOf(dated))).toEqual(['Username', 'Nonce', 'Created']);
    expect(() => usernameToken({ username: 'ann', passwordType: 'digest' })).toThrow(/password: Expected a string/);
  });

  test('Nonce and Created can be left out, of the digest too', async () => {
    const text = await envelope([usernameToken({ ...ann, passwordType: 'digest', nonce: false, created: false })]);
    expect(namesIn(tokenOf(text))).toEqual(['Username', 'Password']);
    expect(textOf(text, 'Password')).toBe(createHash('sha1').update('hunter2').digest('base64'));
  });

  test.each(['text', 'digest'])('%s has a fresh Nonce and Created for each attempt', async (passwordType) => {
    const { service, requests } = await shopWith(
      (_, number) => (number < 3 ? { status: 503, body: '' } : plainReply()),
      {
        plugins: [usernameToken({ ...ann, passwordType })],
      },
    );
    await service.call('Get', {}, { idempotent: true, retry: { delay: 10 } });
    for (const name of ['Nonce', 'Created'])
      expect(new Set(requests.map(({ text }) => textOf(text, name))).size).toBe(3);
  });

  test("a call's token replaces the service's", async () => {
    const plugins = [usernameToken({ username: 'bob', password: '' })];
    const text = await shop({ plugins: [usernameToken(ann)] }).envelope('Get', {}, { plugins });
    expect(namesIn(securityHeaders(text)[0])).toEqual(['UsernameToken']);
    expect(textOf(text, 'Username')).toBe('bob');
  });

  test('the password shows in no log, print or error', async () => {
    const lines = [];
    const note = (...details) => lines.push(inspect(details, { depth: 9, maxStringLength: null }));
    const plugins = [usernameToken(ann)];
    const logger = { debug: note, info: note, warn: note, error: note };
    const { service } = await shopWith(({ text }) => ({ status: 400, body: text }), { plugins, logger });
    note(await service.call('Get').catch((error) => error), plugins, JSON.stringify(plugins));
    expect(lines.join()).toContain('UsernameToken');
    expect(lines.join()).not.toMatch(/hunter2|aHVudGVyMg/);
  });

  test.each([
    [undefined, /usernameToken: Expected an object/],
    [{ username: 'ann', password: undefined }, /password: Expected a string/],
    [{ ...ann, username: '' }, /username: It is empty/],
    [{ ...ann, password: 'hunter2\0' }, /U\+0000/],
    [{ ...ann, password: new Uint8Array(1) }, /password: Expected a string/],
    [{ ...ann, passwordType: 'PasswordDigest' }, /'text', 'digest'/],
    [{ ...ann, digest: true }, /digest: Unknown option.*passwordType/],
  ])('refuses %j', (options, message) => {
    expect(() => usernameToken(options)).toThrow(message);
  });
});

describe('timestamp', () => {
  test.each([
    [undefined, 300_000],
    [60_000, 60_000],
  ])('a lifetime of %s', async (lifetime, expected) => {
    const text = await envelope([timestamp({ lifetime: 1000 }), timestamp({ lifetime })]);
    expect(namesIn(securityHeaders(text)[0])).toEqual(['Timestamp']);
    expect(Date.parse(textOf(text, 'Expires')) - Date.parse(textOf(text, 'Created'))).toBe(expected);
  });

  test.each([300, -1, Number.NaN, Number.POSITIVE_INFINITY, '5m'])('refuses a lifetime of %s', (lifetime) => {
    expect(() => timestamp({ lifetime })).toThrow(ValidationError);
  });

  test('does not age in the queue', async () => {
    let firstAnswered: number;
    const { url, requests } = await serve(async (_, response) => {
      await sleep(20);
      firstAnswered ??= Date.now();
      response.end(plainReply());
    });
    const hydra = new Hydra({ maxConcurrency: 1 });
    onTestFinished(() => hydra.close());
    const service = shop({ endpoint: url, hydra, plugins: [timestamp()] });
    await Promise.all([service.call('A'), service.call('B')]);
    expect(Date.parse(textOf(requests[1].text, 'Created'))).toBeGreaterThanOrEqual(firstAnswered);
  });
});

describe('the Security header', () => {
  const all = (options = {}) => [timestamp(), usernameToken({ ...ann, ...options }), sign(client)];

  test.each(['012', '021', '102', '120', '201', '210'])('is one and the same in the order %s', async (order) => {
    const plugins = (options?) => [...order].map((index) => all(options)[index]);
    const text = await envelope(plugins());
    expect(securityHeaders(text).map(namesIn)).toEqual([
      ['Timestamp', 'UsernameToken', 'BinarySecurityToken', 'Signature'],
    ]);
    expect(securityHeaders(text)[0].attribute('mustUnderstand', SOAP['1.1'])).toBe('1');
    expect(isValid(text)).toBe(true);
    expect(await envelope(plugins({ mustUnderstand: false }))).not.toContain('mustUnderstand');
  });

  test.each([
    ['an empty one', { 'o:Security': {} }, []],
    ['one with an actor', { 'o:Security': xml.mustUnderstand({ 'o:Mine': 'x' }, 'urn:gate') }, ['Mine']],
    [
      'one with other meanings for our prefixes',
      xml.raw(`<Security xmlns="${WSSE}" xmlns:wsse="urn:a" xmlns:wsu="urn:b"><wsu:Mine/></Security>`),
      ['Mine'],
    ],
  ])('is shared with the user: %s', async (_, soapHeaders, own) => {
    const text = await envelope(all(), { namespaces: { o: WSSE }, soapHeaders });
    expect(securityHeaders(text).map(namesIn)).toEqual([
      ['Timestamp', ...own, 'UsernameToken', 'BinarySecurityToken', 'Signature'],
    ]);
    expect(tokenOf(text).child(WSU, 'Created')).toBeDefined();
    expect(isValid(text)).toBe(true);
  });

  test("of several, the one without an actor is the server's", async () => {
    const soapHeaders = { 'o:Security': [xml.mustUnderstand({}, 'urn:gate'), {}] };
    const text = await envelope([usernameToken(ann)], { namespaces: { o: WSSE }, soapHeaders, version: '1.2' });
    expect(securityHeaders(text).map(namesIn)).toEqual([[], ['UsernameToken']]);
  });

  test('leaves the Body as it was written', async () => {
    const text = await shop({ plugins: all() }).envelope('Get', { Query: xml.cdata('<a>&</a>') });
    expect(text).toContain('<Query><![CDATA[<a>&</a>]]></Query>');
  });
});

test('the cache works across nonces and times, and never across credentials', async () => {
  const { service, requests } = await shopWith(plainReply(), { idempotent: true, cache: true });
  const isCached = async (credentials) => {
    const plugins = [timestamp(), usernameToken({ ...credentials, passwordType: 'digest' })];
    return (await service.call('Get', {}, { plugins })).response.cached;
  };
  const users = [ann, ann, { ...ann, password: 'other' }, { ...ann, username: 'bob' }, ann];
  const answers = [];
  for (const user of users) answers.push(await isCached(user));
  expect(answers).toEqual([false, true, false, false, true]);
  expect(requests).toHaveLength(3);
});
