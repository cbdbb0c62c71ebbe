import { EventEmitter } from 'node:events';
import { Readable, Writable } from 'node:stream';
import { run } from '../../src/cli/program.js';
import { serve } from '../support/server.js';
import { bodyOf, envelope } from '../wsdl/build.js';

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
