import { Hydra, SoapService } from 'soap-hydra';
import { serve } from './server.js';

export const NS = 'urn:example:shop';
export const SOAP_11 = 'http://schemas.xmlsoap.org/soap/envelope/';
export const SOAP_12 = 'http://www.w3.org/2003/05/soap-envelope';
const PREFIXES = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:xsd="http://www.w3.org/2001/XMLSchema"';

export const envelope = (body: string, { header = '', namespace = SOAP_11, attributes = '' } = {}) =>
  `<s:Envelope xmlns:s="${namespace}" ${PREFIXES} ${attributes}>${header && `<s:Header>${header}</s:Header>`}<s:Body>${body}</s:Body></s:Envelope>`;

/** An envelope whose Body holds one element, `Reply`, in the service's namespace. */
export const wrapped = (content: string) => envelope(`<Reply xmlns="${NS}">${content}</Reply>`);

export const fault = (reason: string, more = '', code = 's:Client') =>
  envelope(`<s:Fault><faultcode>${code}</faultcode><faultstring>${reason}</faultstring>${more}</s:Fault>`);

type Answer = { status?: number; type?: string };

/** A service whose calls a loopback server answers with these bytes. */
export async function answering(
  body: string | Uint8Array,
  options = {},
  { status = 200, type = 'text/xml' }: Answer = {},
) {
  const server = await serve((_, response) => response.writeHead(status, { 'content-type': type }).end(body));
  return { ...server, service: new SoapService({ endpoint: server.url, namespace: NS, ...options }) };
}

/** The outcome of one call that is answered with these bytes. It uses no socket, so property tests stay quick. */
export function replyTo(body: string | Uint8Array, options = {}, { status = 200, type = 'text/xml' }: Answer = {}) {
  const hydra = new Hydra({
    transport: async () => ({ status, headers: { 'content-type': type }, body: Buffer.from(body) }),
  });
  return new SoapService({ endpoint: 'http://127.0.0.1/', namespace: NS, hydra, retry: false, ...options }).call(
    'Lookup',
  );
}

/** What the work throws or rejects with. */
export async function failure(work: Promise<unknown> | (() => unknown)) {
  try {
    await (typeof work === 'function' ? work() : work);
  } catch (error) {
    return error;
  }
  throw new Error('Expected a failure');
}

export async function collect<Value>(values: AsyncIterable<Value>, into: Value[] = []) {
  for await (const value of values) into.push(value);
  return into;
}
