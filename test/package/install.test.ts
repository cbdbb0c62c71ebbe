import { execFile } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { answering, wrapped } from '../support/soap.js';

const root = fileURLToPath(new URL('../../', import.meta.url));
const run = async (cwd, command, ...args) => (await promisify(execFile)(command, args, { cwd })).stdout.trim();

async function pack(folder) {
  await run(root, 'npm', 'pack', '--pack-destination', folder);
  return join(
    folder,
    readdirSync(folder).find((name) => name.endsWith('.tgz')),
  );
}

const call = (url) =>
  `new SoapService({ endpoint: '${url}', namespace: 'urn:example:shop' }).call('Op').then((reply) => console.log(reply.one('V', xs.int)));`;

describe.each([
  ['npm pack', pack],
  ['a git URL', () => `git+${pathToFileURL(root)}`],
])('installed from %s', (_, source) => {
  const project = mkdtempSync(join(tmpdir(), 'soap-hydra-user-'));
  afterAll(() => rmSync(project, { recursive: true }));
  beforeAll(async () => {
    writeFileSync(join(project, 'package.json'), '{ "private": true, "type": "module" }');
    await run(project, 'npm', 'install', '--prefer-offline', await source(project), '@types/node@20');
  }, 600_000);

  test('makes a call by import, and then exits by itself', async () => {
    const { url } = await answering(wrapped('<V>7</V>'));
    const script = `import { SoapService, xs } from 'soap-hydra'; ${call(url)}`;
    expect(await run(project, process.execPath, '--input-type=module', '-e', script)).toBe('7');
  });

  test('makes a call by require', async () => {
    const { url } = await answering(wrapped('<V>7</V>'));
    const others = "for (const entry of ['testing', 'security', 'wsdl']) require('soap-hydra/' + entry);";
    const script = `const { SoapService, xs } = require('soap-hydra'); ${others} ${call(url)}`;
    expect(await run(project, process.execPath, '--input-type=commonjs', '-e', script)).toBe('7');
  });

  test('has its command', async () => {
    expect(await run(project, join(project, 'node_modules/.bin/soap-hydra'), '--help')).toContain('generate');
  });

  test("has declarations that compile, and that the README's example compiles and runs against", async () => {
    const { url } = await answering(readFileSync(join(root, 'fixtures/shop/customer.xml')));
    const [, example] = /```ts\n(.*?)```/s.exec(readFileSync(join(root, 'README.md'), 'utf8'));
    writeFileSync(join(project, 'readme.ts'), example.replace('https://shop.example.com/soap', url));
    writeFileSync(
      join(project, 'entries.ts'),
      ['testing', 'security', 'wsdl'].map((entry) => `export * as ${entry} from 'soap-hydra/${entry}';`).join('\n'),
    );
    const options = ['--strict', '--module', 'nodenext', '--target', 'es2022', '--types', 'node'];
    await run(project, join(root, 'node_modules/.bin/tsc'), ...options, 'readme.ts', 'entries.ts');
    expect(await run(project, process.execPath, 'readme.js')).toContain('9007199254740993n');
  });
});
