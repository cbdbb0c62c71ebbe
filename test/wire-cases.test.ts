import { readdirSync, readFileSync } from 'node:fs';
import {
  HttpError,
  ParseError,
  SoapFault,
  SoapService,
  TransportError,
  XmlRpcFault,
  XmlRpcService,
  xs,
} from 'soap-hydra';
import { expect, test } from 'vitest';
import { serve } from './support/server.js';

const folder = new URL('../fixtures/wire-cases/', import.meta.url);
const cases = readdirSync(folder, { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => ({
    name,
    body: readFileSync(new URL(`${name}/body`, folder)),
    ...JSON.parse(readFileSync(new URL(`${name}/case.json`, folder), 'utf8')),
  }));
const ERRORS = { http: HttpError, parse: ParseError, transport: TransportError };

/** A value as case.json spells it. XML-RPC results have no declared type, so there each is tagged. */
function spelled(value, tagged) {
  const tag = (name, text) => (tagged ? { [name]: text } : text);
  if (typeof value === 'bigint') return tag('$bigint', String(value));
  if (value instanceof Date) return tag('$date', value.toISOString());
  if (value instanceof Uint8Array) return tag('$hex', Buffer.from(value).toString('hex'));
  if (Array.isArray(value)) return value.map((item) => spelled(item, tagged));
  if (value === null || typeof value !== 'object') return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, spelled(member, tagged)]));
}

function soapService({ protocol, options, expect: { namespaces } }, endpoint) {
  const version = protocol === 'soap12' ? '1.2' : '1.1';
  return new SoapService({ endpoint, namespace: 'urn:example:unused', namespaces, version, ...options });
}

async function expectFailure(call, { fault, error: kind }) {
  const error = await call.then(
    () => undefined,
    (thrown) => thrown,
  );
  if (kind) return expect(error).toBeInstanceOf(ERRORS[kind]);
  if (error instanceof XmlRpcFault) return expect([error.code, error.reason]).toEqual([fault.code, fault.reason]);
  expect(error).toBeInstanceOf(SoapFault);
  const subcodes = error.subcodes.map(({ localName }) => localName);
  expect({ code: error.code.localName, subcodes, reason: error.reason }).toEqual({ subcodes: [], ...fault });
}

const answering = ({ status, headers, body }) =>
  serve((_, response) => response.writeHead(status, { ...headers, connection: 'close' }).end(body));

test.each(cases)('$name', async (wire) => {
  const { url } = await answering(wire);
  const isRpc = wire.protocol === 'xmlrpc';
  const call = (isRpc ? new XmlRpcService({ endpoint: url, ...wire.options }) : soapService(wire, url)).call('Lookup');
  if (wire.expect.fault || wire.expect.error) return expectFailure(call, wire.expect);
  const reply = await call;
  if (isRpc) return expect(JSON.stringify(spelled(reply, true))).toBe(JSON.stringify(wire.expect.value));
  expect(reply.isEmpty).toBe(wire.expect.empty ?? false);
  for (const { xpath, type, many, equals } of wire.expect.values ?? []) {
    expect(spelled(reply[many ? 'all' : 'one'](xpath, xs[type].nillable())), xpath).toEqual(equals);
  }
});

const streamable = cases.filter(({ protocol, name }) => protocol !== 'xmlrpc' && !name.startsWith('multiref'));

test.each(streamable)('$name, streamed', async (wire) => {
  const service = soapService(wire, (await answering(wire)).url);
  const collect = async (path, type) => {
    const values = [];
    for await (const value of service.stream('Lookup', {}, path, type)) values.push(spelled(value));
    return values;
  };
  if (wire.expect.fault || wire.expect.error) return expectFailure(collect('//Record', xs.node), wire.expect);
  if (wire.expect.empty) expect(await collect('//Record', xs.node)).toEqual([]);
  for (const { xpath, type, many, equals } of wire.expect.values ?? []) {
    expect(await collect(xpath, xs[type].nillable()), xpath).toEqual(many ? equals : [equals]);
  }
});
