import { fileURLToPath } from 'node:url';
import { Hydra } from 'soap-hydra';
import { afterAll, beforeAll } from 'vitest';
import { parseContentType } from '../../src/service/content-type.js';
import { attachmentFinder, readMultipart } from '../../src/soap/mime/read.js';
import { keyFile } from '../security/support.js';
import { freePort, need, startProgram } from '../support/programs.js';
import { type Received, serve } from '../support/server.js';

const JARS = 'wss4j xmlsec commons-logging slf4j-api slf4j-nop commons-codec woodstox-core stax2-api'
  .split(' ')
  .map((name) => `/usr/share/java/${name}.jar`);

/**
 * One thing for WSS4J to do to a reply. `key` is a name in fixtures/security: by default it signs as `server`, and
 * encrypts for `client`. `parts` are local names, each with `:Content` or `:Header` unless the whole element is meant;
 * the default is the Body. Algorithms are URIs, and key references are named as in `sign()`.
 */
export type Step = {
  do: 'timestamp' | 'confirm' | 'sign' | 'encrypt';
  key?: string;
  parts?: string[];
  algorithm?: string;
  digest?: string;
  keyTransport?: string;
  keyReference?: string;
  /** Signs the certificate too, through the STR transform. */
  protectToken?: true;
  /** Puts the ReferenceList beside the EncryptedKey, as WCF does. */
  separateList?: true;
  /** The signature to confirm. */
  value?: string;
  bsp?: false;
};

/** The password that a UsernameToken must have, and whether the Basic Security Profile is enforced, as by default. */
type CheckOptions = { password?: string; bsp?: false };

/** Runs Apache WSS4J for the tests of this file. */
export function useWss4j() {
  const hydra = new Hydra({ timeout: 100_000, maxResponseBytes: 2 ** 28 });
  let port: number;
  let stop: () => Promise<void>;
  beforeAll(async () => {
    need('default-jdk-headless', 'javac', '-version');
    need('libwss4j-java', 'test', '-f', JARS[0]);
    port = await freePort();
    const source = fileURLToPath(new URL('security/Wss4j.java', import.meta.url));
    const args = ['-XX:TieredStopAtLevel=1', '-cp', JARS.join(':'), source, String(port), keyFile('')];
    stop = await startProgram(port, 'java', args);
  });
  afterAll(() => Promise.all([hydra.close(), stop?.()]));

  async function ask(route: string, query, body: string | Uint8Array) {
    const response = await hydra.post(`http://127.0.0.1:${port}/${route}?${new URLSearchParams(query)}`, { body });
    if (response.status !== 200) throw new Error(`WSS4J refused it: ${response.body}`);
    return response.body.toString();
  }

  /** What WSS4J found in a request, in the order in which it worked, and the decrypted envelope. Rejects if it refuses. */
  async function check(request: string | Received, options: CheckOptions = {}) {
    const answer = await ask('check', options, typeof request === 'string' ? request : envelopeOf(request));
    const end = answer.indexOf('\n\n');
    const results = answer
      .slice(0, end)
      .split('\n')
      .map((line) => {
        const [action, parts, algorithm, digest, keyTransport, key, username, value] = line.split('\t');
        return { action, parts: parts.match(/\S+/g) ?? [], algorithm, digest, keyTransport, key, username, value };
      });
    const partsOf = (wanted) => results.flatMap(({ action, parts }) => (action === wanted ? parts : []));
    return {
      results,
      actions: results.map(({ action }) => action),
      signed: partsOf('Signature'),
      encrypted: partsOf('Encryption'),
      xml: answer.slice(end + 2),
    };
  }

  /** The envelope, after WSS4J has done these steps to it. */
  const secure = (xml: string, ...steps: Step[]) =>
    ask(
      'secure',
      steps.map((step, index) => [index, String(new URLSearchParams(step))]),
      xml,
    );

  /** A server for this test. WSS4J checks each request, and `answer` is given what it found. A refusal is an HTTP 400. */
  async function serveChecked(answer: (found) => string | Promise<string>, options: CheckOptions = {}) {
    const checked = [];
    const server = await serve(async (request, response) => {
      try {
        checked.push(await check(request, options));
        const reply = await answer(checked.at(-1));
        response.writeHead(/:Fault>/.test(reply) ? 500 : 200, { 'content-type': 'text/xml; charset=utf-8' }).end(reply);
      } catch (error) {
        response.writeHead(400, { 'content-type': 'text/plain' }).end(error.message);
      }
    });
    return { ...server, checked };
  }

  return { check, secure, serve: serveChecked };
}

/** This version of WSS4J knows nothing of MTOM, so the attachments are put back as base64. */
function envelopeOf({ headers, body }: Received) {
  const type = parseContentType(headers['content-type']);
  if (!type.essence.startsWith('multipart/')) return body;
  const { root, others } = readMultipart(body, type);
  const find = attachmentFinder(others);
  return Buffer.from(root.bytes)
    .toString()
    .replace(/<xop:Include [^>]*href="([^"]+)"\/>/g, (_, href) => Buffer.from(find(href)).toString('base64'));
}
