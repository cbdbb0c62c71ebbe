import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest';
import { answering, wrapped } from '../support/soap.js';
import { blocksOf, ROOT, run, tool, write } from './support.js';

const SUBPATHS = ['testing', 'security', 'wsdl'];
const node = process.execPath;
const packed = inject('project');
const cloned = mkdtempSync(join(tmpdir(), 'soap-hydra-user-'));

afterAll(() => rmSync(cloned, { recursive: true }));
beforeAll(async () => {
  write(cloned, { 'package.json': { private: true, type: 'module' } });
  await run(cloned, 'npm', 'install', '--prefer-offline', `git+${pathToFileURL(ROOT)}`, '@types/node@20');
}, 600_000);

const call = (url) =>
  `new SoapService({ endpoint: '${url}', namespace: 'urn:example:shop' }).call('Op').then((reply) => console.log(reply.one('V', xs.int)));`;

describe.each([
  ['npm pack', packed],
  ['a git URL', cloned],
])('installed from %s', (_, project) => {
  test('makes a call by import, and then exits by itself', async () => {
    const { url } = await answering(wrapped('<V>7</V>'));
    const script = `import { SoapService, xs } from 'soap-hydra'; ${call(url)}`;
    expect(await run(project, node, '--input-type=module', '-e', script)).toBe('7');
  });

  test('makes a call by require', async () => {
    const { url } = await answering(wrapped('<V>7</V>'));
    const script = `const { SoapService, xs } = require('soap-hydra'); ${call(url)}`;
    expect(await run(project, node, '--input-type=commonjs', '-e', script)).toBe('7');
  });

  test('has its command', async () => {
    expect(await run(project, join(project, 'node_modules/.bin/soap-hydra'), '--help')).toContain('generate');
  });

  test("has declarations that compile, and that the README's example compiles and runs against", async () => {
    const { url } = await answering(readFileSync(join(ROOT, 'examples/shop/fixtures/customer.xml')));
    const example = blocksOf('README.md').find(({ language }) => language === 'ts').code;
    write(project, {
      'readme.ts': example.replace('https://shop.example.com/soap', url),
      'entries.ts': SUBPATHS.map((entry) => `export * as ${entry} from 'soap-hydra/${entry}';`).join('\n'),
    });
    const options = ['--strict', '--module', 'nodenext', '--target', 'es2022', '--types', 'node'];
    await run(project, join(ROOT, 'node_modules/.bin/tsc'), ...options, 'readme.ts', 'entries.ts');
    expect(await run(project, node, 'readme.js')).toContain('9007199254740993n');
  });
});

test.each(['soap-hydra', ...SUBPATHS.map((entry) => `soap-hydra/${entry}`)])(
  'import and require of %s give the same values',
  async (entry) => {
    const script = `import('${entry}').then((imported) => assert.deepStrictEqual({ ...imported }, { ...require('${entry}') })).then(() => console.log('same'))`;
    expect(await run(packed, node, '--input-type=commonjs', '-e', script)).toBe('same');
  },
);

test('types resolve for every subpath, under node10, node16 and bundler', async () => {
  const check = (...args) => run(packed, node, tool('attw'), inject('archive'), '--no-definitely-typed', ...args);
  expect(await check('--exclude-entrypoints', 'vitest')).toContain('No problems found');
  // vitest cannot be required, so neither can its matchers.
  expect(await check('--entrypoints', 'vitest', '--ignore-rules', 'cjs-resolves-to-esm')).toContain(
    'No problems found',
  );
});

test('the shipped demo runs in place, and the shipped specs pass in a copy', async () => {
  const shipped = join(packed, 'node_modules/soap-hydra/examples');
  const bin = (name) => join(packed, 'node_modules/.bin', name);
  expect(await run(packed, bin('tsx'), join(shipped, 'demo.ts'))).toContain('20 of 20 customers found');
  cpSync(shipped, join(packed, 'examples'), { recursive: true });
  expect(await run(packed, bin('vitest'), 'run', '--dir', 'examples')).toMatch(/Tests +\d+ passed/);
});
