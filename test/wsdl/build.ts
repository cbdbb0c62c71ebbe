import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { xml } from 'soap-hydra';
import { loadWsdl } from 'soap-hydra/wsdl';
import { onTestFinished } from 'vitest';
import { serve } from '../support/server.js';
import { ROOT, UNUSED_ENDPOINT } from './support.js';

export const SHOP = join(ROOT, 'fixtures/wsdl/shop.wsdl');
export const DEPOT = join(ROOT, 'fixtures/wsdl/depot.wsdl');

const PREFIXES = `xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" xmlns:o="urn:o" xmlns:enc="http://schemas.xmlsoap.org/soap/encoding/" xmlns:w="http://schemas.xmlsoap.org/wsdl/"`;

/** Writes files into a folder that lasts for the current test, and gives the folder. */
export function folderWith(files: Record<string, string | Uint8Array>) {
  const folder = mkdtempSync(join(tmpdir(), 'soap-hydra-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export const schema = (content: string, attributes = 'targetNamespace="urn:t"') =>
  `<schema xmlns="http://www.w3.org/2001/XMLSchema" ${PREFIXES} ${attributes}>${content}</schema>`;

export const definitions = (content: string) =>
  `<w:definitions ${PREFIXES} xmlns:s="http://schemas.xmlsoap.org/wsdl/soap/" targetNamespace="urn:t">${content}</w:definitions>`;

/** A WSDL whose one operation, `Op`, takes and gives the element `t:Op`. */
export const wsdlText = (types: string, { top = '', binding = '', input = '', action = '', use = 'literal' } = {}) =>
  definitions(`${top}<w:types>${types}</w:types>
    <w:message name="M"><w:part name="p" element="t:Op"/></w:message>
    <w:portType name="P"><w:operation name="Op"><w:input message="t:M" ${input}/><w:output message="t:M"/></w:operation></w:portType>
    <w:binding name="B" type="t:P">${binding}<s:binding/><w:operation name="Op"><s:operation soapAction="${action}"/>
      <w:input><s:body use="${use}"/></w:input><w:output><s:body use="${use}"/></w:output></w:operation></w:binding>
    <w:service name="S"><w:port name="Port" binding="t:B"><s:address location="${UNUSED_ENDPOINT}"/></w:port></w:service>`);

export const loadText = (text: string) => loadWsdl(join(folderWith({ 'a.wsdl': text }), 'a.wsdl'), { offline: true });

export const envelope = (body: string, header = '') =>
  `<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" ${PREFIXES}><e:Header>${header}</e:Header><e:Body>${body}</e:Body></e:Envelope>`;

export const bodyOf = (xml: string) => /<soap:Body>(.*)<\/soap:Body>/s.exec(xml)?.[1];

/** A server that always gives this answer. */
export const answering = (text: string, status = 200) =>
  serve((_, response) => response.writeHead(status, { 'content-type': 'text/xml' }).end(text));

/** Ways to try a type, given as what is inside its `complexType`, with more definitions beside it. */
export async function typeWith(content: string, others = '', { schemas = '', use = 'literal', options = {} } = {}) {
  const op = `<element name="Op"><complexType>${content}</complexType></element>`;
  const wsdl = await loadText(wsdlText(schema(op + others) + schemas, { use }));
  let reply: string | undefined;
  const { url } = await serve((request, response) =>
    response
      .writeHead(200, { 'content-type': reply ? 'text/xml' : request.headers['content-type'] })
      .end(reply ?? request.body),
  );
  const warnings: string[] = [];
  const logger = { debug() {}, warn: (message: string) => warnings.push(message) };
  const client = wsdl.client({ endpoint: url, logger, ...options });
  return {
    wsdl,
    client,
    warnings,
    /** Makes the server give this Body from here on. */
    answer(body: string) {
      reply = envelope(body);
    },
    /** What the input becomes, inside the operation's element. */
    write: async (input: unknown) => bodyOf(await client.envelopeFor('Op', input))?.replace(/^<[^>]*>|<\/[^>]*>$/g, ''),
    /** What a reply with this inside becomes. */
    read(inside: string, attributes = '') {
      reply = envelope(`<t:Op ${attributes}>${inside}</t:Op>`);
      return client.invoke('Op', xml.raw(''));
    },
    echo(input: unknown) {
      reply = undefined;
      return client.invoke('Op', input);
    },
  };
}

/** A sequence of elements, each given as `name:type`, with `?` or `*` at its end for optional or repeated. */
export const sequence = (...fields: string[]) => `<sequence>${elements(...fields)}</sequence>`;

export function elements(...fields: string[]) {
  return fields
    .map((field) => {
      const [, name, type = 'string', mark] = /^(\w+)(?::([\w:]+))?([?*]?)$/.exec(field) ?? [];
      return `<element name="${name}" type="${type}"${mark ? ' minOccurs="0"' : ''}${mark === '*' ? ' maxOccurs="unbounded"' : ''}/>`;
    })
    .join('');
}
