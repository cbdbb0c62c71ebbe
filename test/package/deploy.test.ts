import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { beforeEach, expect, inject, onTestFinished, test, vi } from 'vitest';
import { serve } from '../support/server.js';
import { fault, wrapped } from '../support/soap.js';
import { serveShop, TICKET } from './shop-server.js';
import { blocksOf, ROOT, run, TOOLS, tool, write } from './support.js';

const load = createRequire(join(TOOLS, 'package.json'));
const node = process.execPath;
const project = inject('project');
const source = readFileSync(new URL('program.ts', import.meta.url), 'utf8');
const compiled = (format) => load('esbuild').transformSync(source, { loader: 'ts', format }).code;
const app = write(join(project, 'app'), {
  'package.json': {},
  'program.mjs': compiled('esm'),
  'program.cjs': compiled('cjs'),
  'app.mjs': "import { main } from './program.mjs'; main();",
  'app.ts': "import { main } from './program.mjs'; main();",
  'app.cjs': "require('./program.cjs').main();",
});

const RESULTS = {
  reusedConnection: ['plain', 'plain'],
  codePage: 'Да',
  xmlRpc: 42,
  signed: 'true',
  fullXPathAndDom: [5, 'plain'],
  wsdl: 'Customer 7',
  cookiesAndCache: ['first', 'seen=1'],
  stream: ['plain'],
  errors: ['SoapFault', 'TransportError'],
  stubbedRetry: 'stubbed',
};
const expectResults = (output) => expect(JSON.parse(/\{"reused.*/.exec(output)?.[0] ?? output)).toEqual(RESULTS);

beforeEach(async () => {
  const { url } = await serve(({ url, text, headers }, response) => {
    const send = (body, more = {}, status = 200) =>
      response.writeHead(status, { 'content-type': 'text/xml', ...more }).end(body);
    const value = (content) => wrapped(`<V>${content}</V>`);
    const answers = {
      '/plain': () => send(value('plain')),
      '/cyrillic': () => send(Buffer.from(value('\xe4\xc1'), 'latin1'), { 'content-type': 'text/xml; charset=koi8-r' }),
      '/rpc': () => send('<methodResponse><params><param><value><i4>42</i4></value></param></params></methodResponse>'),
      '/signed': () => send(value(text.includes('SignatureValue>'))),
      '/visit': () =>
        send(gzipSync(value(headers.cookie ?? 'first')), { 'content-encoding': 'gzip', 'set-cookie': 'seen=1' }),
      '/fault': () => send(fault('no'), {}, 500),
      '/broken': () => response.destroy(),
    };
    answers[url.split('?')[0]]();
  });
  const settings = { ORIGIN: url, SHOP: await serveShop(), TICKET, KEYS: join(ROOT, 'fixtures/security') };
  for (const [name, value] of Object.entries(settings)) vi.stubEnv(name, value);
});

/** A folder from which no node_modules can be reached. */
function host() {
  const folder = mkdtempSync(join(tmpdir(), 'soap-hydra-host-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

async function expectBundle(file) {
  const folder = host();
  cpSync(join(app, 'out'), folder, { recursive: true });
  expectResults(await run(folder, node, file));
}

test.each([
  ['this Node, by import', node, ['app.mjs']],
  ['this Node, by require', node, ['app.cjs']],
  ['the newest LTS Node', tool('node'), ['app.mjs']],
  ['Bun', tool('bun'), ['--no-install', 'app.mjs']],
  ['Deno', tool('deno'), ['run', '--allow-all', '--node-modules-dir=manual', 'app/app.mjs']],
])('on %s', async (name, command, args) => {
  expectResults(await run(name === 'Deno' ? project : app, command, ...args));
});

const esbuildCommands = blocksOf('docs/deploying.md').filter(({ code }) => code.startsWith('esbuild'));

test.each([
  ['app.cjs', esbuildCommands[0].code],
  ['app.mjs', esbuildCommands[1].code],
])('from the esbuild bundle %s, minified', async (file, command) => {
  await run(app, 'bash', '-ec', command.replace('esbuild', `'${tool('esbuild')}' --minify`));
  await expectBundle(file);
});

test('from a webpack bundle', async () => {
  const output = { path: join(app, 'out'), filename: 'webpack.cjs' };
  const config = {
    mode: 'production',
    optimization: { minimize: false },
    target: 'node',
    context: app,
    entry: './app.mjs',
    output,
  };
  const stats = await new Promise((resolve, reject) =>
    load('webpack')(config, (error, stats) => (error ? reject(error) : resolve(stats))),
  );
  expect(stats.toJson().errors).toEqual([]);
  await expectBundle('webpack.cjs');
});

test('from a Rollup bundle', async () => {
  const plugins = [
    load('@rollup/plugin-node-resolve')({ exportConditions: ['node'], preferBuiltins: true }),
    load('@rollup/plugin-commonjs')({ ignore: ['node:sqlite'] }),
    load('@rollup/plugin-json')(),
  ];
  const bundle = await load('rollup').rollup({ input: join(app, 'app.mjs'), plugins, onwarn() {} });
  await bundle.write({ file: join(app, 'out/rollup.cjs'), format: 'cjs' });
  await expectBundle('rollup.cjs');
});

test('from a traced copy', async () => {
  const folder = host();
  const { fileList } = await load('@vercel/nft').nodeFileTrace([join(app, 'app.mjs')], { base: project });
  for (const file of fileList) cpSync(join(project, file), join(folder, file));
  expectResults(await run(folder, node, 'app/app.mjs'));
});

test.each([
  ['real', ''],
  ['fake', 'jest.useFakeTimers();'],
])('in default Jest, with %s timers', async (name, before) => {
  write(app, {
    [`${name}.test.js`]: `test('calls', () => { ${before} return require('./program.cjs').main(); }, 60000);`,
  });
  expectResults(await run(app, node, tool('jest'), '--no-watchman', `${name}.test.js`));
});

test("the deploying page's Jest spec passes", async () => {
  write(app, { 'page.test.js': blocksOf('docs/deploying.md').find(({ language }) => language === 'js').code });
  expect(JSON.parse(await run(app, node, tool('jest'), '--no-watchman', '--json', 'page.test.js')).numPassedTests).toBe(
    1,
  );
});

test.each([
  ['node:test', '(context) => { context.mock.timers.enable()', 'test', []],
  [
    'vitest',
    '() => { vi.useFakeTimers()',
    'test, vi',
    [join(project, 'node_modules/vitest/vitest.mjs'), 'run', '--testTimeout=60000'],
  ],
])('in %s, with fake timers', async (runner, opening, names, args) => {
  const spec = `import { ${names} } from '${runner}'; import { main } from './program.mjs'; test('calls', ${opening}; return main(); });`;
  write(app, { 'timers.spec.mjs': spec });
  expectResults(await run(app, node, ...args, 'timers.spec.mjs'));
});

test.each([
  ['node10', { module: 'commonjs', moduleResolution: 'node10', esModuleInterop: true }],
  ['node16', { module: 'node16' }],
])('in a CommonJS TypeScript project with %s resolution', async (name, options) => {
  const folder = write(join(project, name), {
    'package.json': { type: 'commonjs' },
    'tsconfig.json': {
      compilerOptions: { strict: true, target: 'es2022', lib: ['es2022'], types: ['node'], ...options },
    },
    'app.ts': `${source}\nmain();`,
  });
  await run(folder, node, tool('tsc'));
  expectResults(await run(folder, node, 'app.js'));
});
