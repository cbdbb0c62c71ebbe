import { EventEmitter } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { run } from '../../src/cli/program.js';
import { serve } from '../support/server.js';
import { bodyOf, envelope, folderWith, schema, wsdlText } from '../wsdl/build.js';

/** Starts the command in this process. `output` grows as it runs. */
export function start(args: string[], { env = {}, stdin = '', terminal = false } = {}) {
  const output = { stdout: '', stderr: '' };
  const stream = (name: keyof typeof output) =>
    new Writable({
      write(chunk, _, done) {
        output[name] += chunk;
        done();
      },
    });
  const process = Object.assign(new EventEmitter(), {
    env,
    stdin: Readable.from([Buffer.from(stdin)]),
    stdout: stream('stdout'),
    stderr: Object.assign(stream('stderr'), { isTTY: terminal }),
  });
  return { process, output, done: run(args, process).then((code) => ({ code, ...output })) };
}

export const cli = (...parameters: Parameters<typeof start>) => start(...parameters).done;

export const NOT_FOUND = envelope(
  '<e:Fault><faultcode>e:Client</faultcode><faultstring>No such customer</faultstring><detail><Missing xmlns="urn:example:shop"><Id>404</Id></Missing></detail></e:Fault>',
);

/** The shop of fixtures/wsdl/shop.wsdl. It gives back what is saved, and knows every customer but 404. */
export const serveShop = (before = (_: string): unknown => undefined) =>
  serve(async ({ text }, response) => {
    await before(text);
    if (text.includes('>404<')) return response.writeHead(500).end(NOT_FOUND);
    if (bodyOf(text)?.startsWith('<tns:Customer')) return response.end(text.replaceAll('tns:Customer', 'tns:Saved'));
    const id = /Id>(\d+)</.exec(text)?.[1];
    response.end(
      envelope(
        `<GetCustomerResponse xmlns="urn:example:shop"><Customer id="${id}"><Name>Ann</Name></Customer></GetCustomerResponse>`,
      ),
    );
  });

/** An XML-RPC server that answers with an array of the parameters. */
export const serveEcho = () =>
  serve(({ text }, response) => {
    const values = /<params>(.*)<\/params>/s.exec(text)?.[1].replace(/<\/?param>/g, '') ?? '';
    response.end(
      `<methodResponse><params><param><value><array><data>${values}</data></array></value></param></params></methodResponse>`,
    );
  });

export const lines = (text: string) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));

export const REFUSED = envelope('<e:Fault><faultcode>e:Client</faultcode><faultstring>No</faultstring></e:Fault>');

const FIELDS =
  'Id:string Name:string City:string Count:int Serial:long Sum:decimal Rate:double Paid:boolean Due:date At:dateTime Time:time';
const optional = (field: string) => field.replace(/(\w+):(\w+)/, '<element name="$1" type="$2" minOccurs="0"/>');
const BANK = wsdlText(
  schema(`<element name="Op"><complexType><sequence>${FIELDS.split(' ').map(optional).join('')}
      <element name="Tag" type="string" minOccurs="0" maxOccurs="unbounded"/>
      <element name="Via" type="t:Way" minOccurs="0"/>
    </sequence></complexType></element>
    <complexType name="Way"><sequence>${optional('Bank:string')}</sequence></complexType>
    <complexType name="Card"><complexContent><extension base="t:Way">
      <sequence>${optional('Fee:decimal')}</sequence></extension></complexContent></complexType>`),
);

/** A folder with the rows, and a service that takes a field of each type. It echoes, unless `answer` says true. */
export async function bank(
  content: string | Uint8Array,
  { name = 'rows.csv', answer = (_id, _response): unknown => false } = {},
) {
  const folder = folderWith({ 'bank.wsdl': BANK, [name]: content });
  const path = (file: string) => join(folder, file);
  const idOf = (text: string) => /<Id>([^<]*)/.exec(text)?.[1];
  const { url, requests } = await serve(async ({ text }, response) => {
    if ((await answer(idOf(text), response)) !== true) response.end(text);
  });
  const args = (...flags: string[]) => ['batch', path('bank.wsdl'), 'Op', path(name), '--endpoint', url, ...flags];
  return {
    path,
    url,
    args,
    run: (...flags: string[]) => cli(args(...flags)),
    read: (file: string) => readFileSync(path(file), 'utf8'),
    ids: () => requests.map(({ text }) => idOf(text)),
    /** For each row, its request's fields as `Name=text`, or why it failed. */
    async rehearse(...flags: string[]) {
      const { stdout, stderr, code } = await cli(args('--dry-run', '-c', '1', ...flags));
      if (code === 2) return stderr;
      const fieldsOf = (xml) => Array.from(xml.matchAll(/<(\w+)>([^<]+)</g), ([, key, text]) => `${key}=${text}`);
      return lines(stdout).map(({ request, error }) => error?.message ?? fieldsOf(request).join(' '));
    },
  };
}

/** A CSV file with the ids from 1. */
export const idRows = (count: number) => `Id\n${Array.from({ length: count }, (_, index) => index + 1).join('\n')}\n`;
