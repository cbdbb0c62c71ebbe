import { execFile, execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { cpSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { attachment, mtom, soapWithAttachments } from 'soap-hydra';
import { sign } from 'soap-hydra/security';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { AWKWARD, client, keyFile, plainReply, shopWith } from '../security/support.js';
import { need, PYTHON } from '../support/programs.js';

const script = (name) => fileURLToPath(new URL(`security/${name}`, import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'soap-hydra-'));
const everyByte = Buffer.from([...Array(256).keys()]);
/** Contents that a careless writer loses a byte of. */
const CONTENTS = ['', '\r', '\n', '\r\n', 'x\r\n\r\n', '\r\n--part-\r\n--\r\n', 'From x\n'].map((text) =>
  Buffer.from(text),
);

beforeAll(() => need('python3', PYTHON, '-c', 'import email'));
afterAll(() => rmSync(folder, { recursive: true }));

async function readByPython(options, body) {
  const { service, requests } = await shopWith(plainReply(), { action: 'urn:put', ...options });
  await service.call('Put', body);
  const [{ headers, body: input }] = requests;
  const { stdout, stderr } = spawnSync(PYTHON, [script('read_mime.py'), headers['content-type']], {
    input,
    encoding: 'utf8',
    maxBuffer: 2 ** 26,
  });
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

test.each([
  ['MTOM', '1.1', mtom(), 'application/xop+xml'],
  ['MTOM', '1.2', mtom(), 'application/xop+xml'],
  ['SwA', '1.1', soapWithAttachments(), 'text/xml'],
  ['SwA', '1.2', soapWithAttachments(), 'application/soap+xml'],
])("Python's email gets the same bytes back from %s in SOAP %s", async (_, version, plugin, type) => {
  const large = Buffer.alloc(1_000_003, everyByte);
  const file = join(folder, 'small');
  writeFileSync(file, large);
  const sent = [
    attachment({ file }, { filename: "Grüße 日本 (1)'s.pdf", contentType: 'application/pdf' }),
    attachment(new Blob([everyByte], { type: 'image/png' }), { filename: 'a "b".png', id: 'a/b%41@c' }),
    ...CONTENTS.map((bytes) => attachment(bytes)),
  ];
  const read = await readByPython({ version, plugins: [plugin] }, { Note: 'Grüße 😀', File: sent });
  expect(read).toMatchObject({ defects: [], type, rootType: type, envelope: expect.stringContaining('Grüße 😀') });
  expect(read.parts).toEqual(
    [large, everyByte, ...CONTENTS].map((bytes, index) => {
      const { id, contentType, filename = null } = sent[index];
      return { id: `<${id}>`, type: contentType, filename, base64: bytes.toString('base64') };
    }),
  );
});

test('xmlsec1 accepts a signed MTOM request once Python has put it back together', async () => {
  need('xmlsec1', 'xmlsec1', '--version');
  const parts = [Buffer.alloc(200_000, everyByte), ...CONTENTS].map((bytes) => attachment(bytes));
  const { envelope } = await readByPython(
    { plugins: [sign(client), mtom()] },
    { Note: AWKWARD, File: [...parts, parts[0]] },
  );
  const args = [
    '--verify',
    '--pubkey-cert-pem',
    keyFile('client.crt'),
    '--id-attr:Id',
    'Body',
    '--id-attr:Id',
    'Timestamp',
    '-',
  ];
  const verdict = (input) => spawnSync('xmlsec1', args, { input, encoding: 'utf8' }).stderr.match(/^(OK|FAIL)$/m)?.[0];
  expect([verdict(envelope), verdict(envelope.replace('AAECAw', 'AAECAA'))]).toEqual(['OK', 'FAIL']);
});

describe('a 500 MB file', () => {
  const SIZE = 500_000_000;
  const CLOSING = `\r\n--part-${crypto.randomUUID()}--\r\n`.length;
  const file = join(folder, 'large');
  let digest: string;

  /** The built package is measured, because a TypeScript loader's memory would be counted too. */
  function buildPackage() {
    const inProject = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
    for (const name of ['package.json', 'rolldown.config.mjs', 'src'])
      cpSync(inProject(name), join(folder, name), { recursive: true });
    cpSync(script('upload.mjs'), join(folder, 'upload.mjs'));
    symlinkSync(inProject('node_modules'), join(folder, 'node_modules'));
    execFileSync(inProject('node_modules/.bin/rolldown'), ['-c'], { cwd: folder });
  }

  beforeAll(async () => {
    buildPackage();
    const hash = createHash('sha1');
    function* blocks() {
      for (let number = 0; number < 500; number += 1) {
        const block = Buffer.alloc(SIZE / 500, `${number}\r\n\xff`, 'latin1');
        hash.update(block);
        yield block;
      }
    }
    await writeFile(file, blocks());
    digest = hash.digest('hex');
  });

  test.each(['MTOM', 'SwA', 'MTOM, from a Blob', 'MTOM, signed', 'MTOM, signed, from a Blob'])(
    'needs under 150 MiB: %s',
    async (way) => {
      const hash = createHash('sha1');
      const server = createServer(async (request, response) => {
        let beforeFile = Number(request.headers['content-length']) - SIZE - CLOSING;
        for await (const chunk of request) {
          hash.update(chunk.subarray(Math.max(0, beforeFile), Math.max(0, beforeFile + SIZE)));
          beforeFile -= chunk.length;
        }
        response.end(plainReply());
      });
      await once(server.listen(0, '127.0.0.1'), 'listening');
      onTestFinished(() => void server.close());
      const endpoint = `http://127.0.0.1:${server.address().port}`;
      const args = [join(folder, 'upload.mjs'), endpoint, file, way, keyFile('client.key'), keyFile('client.crt')];
      const { stdout } = await promisify(execFile)(process.execPath, args);
      expect(hash.digest('hex')).toBe(digest);
      expect(Number.parseFloat(stdout)).toBeLessThan(150);
    },
  );
});
