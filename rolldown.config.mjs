// The build is CommonJS, which every runtime, bundler and test runner loads. `import` gets a thin module in front of
// it, so that both give the same classes. Source files are joined, because Node takes about a millisecond to load each.
import { basename, relative } from 'node:path';
import { defineConfig } from 'rolldown';

const ENTRIES = ['index', 'testing/index', 'security/index', 'wsdl/index'];
const OPTIONAL = /^(?:cli|security|testing|wsdl)/;

const shared = { platform: 'node', transform: { target: 'node20.19' } };
const isPackage = (id) => /^[@a-z]/.test(id) && !id.startsWith('src/');

const moduleEntries = {
  name: 'module-entries',
  generateBundle(_options, bundle) {
    const write = (fileName, source) => this.emitFile({ type: 'asset', fileName, source: `${source}\n` });
    write('package.json', '{ "type": "commonjs" }');
    for (const entry of ENTRIES) {
      const implementation = `'./${basename(entry)}.js'`;
      write(`${entry}.mjs`, `export { ${bundle[`${entry}.js`].exports.join(', ')} } from ${implementation};`);
      write(`${entry}.d.mts`, `export * from ${implementation};`);
    }
  },
};

export default defineConfig([
  {
    ...shared,
    input: Object.fromEntries([...ENTRIES, 'testing/matchers', 'cli/main'].map((name) => [name, `src/${name}.ts`])),
    external: isPackage,
    preserveEntrySignatures: 'strict',
    plugins: [moduleEntries],
    output: {
      dir: 'dist',
      cleanDir: true,
      format: 'cjs',
      strict: true,
      // Jest refuses `import()` unless it is started with a flag.
      dynamicImportInCjs: false,
      chunkFileNames: 'chunks/[name].js',
      comments: false,
      minifyInternalExports: false,
      // What every entry loads at once goes in one file. What is imported on first use keeps its own.
      codeSplitting: {
        groups: [{ name: 'core', tags: ['$initial'], test: (id) => !OPTIONAL.test(relative('src', id)) }],
      },
    },
  },
  // vitest cannot be required, so its entry is a real ES module.
  {
    ...shared,
    input: 'src/testing/vitest.mts',
    external: (id) => isPackage(id) || id === './matchers.js',
    output: { file: 'dist/testing/vitest.mjs', comments: false },
  },
]);
