// Joins the source files into a few, because Node takes about a millisecond to load each. Dependencies stay outside.
import { readFileSync } from 'node:fs';
import { relative } from 'node:path';
import { defineConfig } from 'rolldown';

const OPTIONAL = /^(?:cli|security|testing|wsdl)/;

const { exports, bin } = JSON.parse(readFileSync('package.json', 'utf8'));
const names = [...Object.values(exports).map((entry) => entry.default), ...Object.values(bin)].map((path) =>
  path.replace(/^.*dist\/|\.js$/g, ''),
);

export default defineConfig({
  input: Object.fromEntries(names.map((name) => [name, `src/${name}.ts`])),
  external: (id) => /^[@a-z]/.test(id) && !id.startsWith('src/'),
  platform: 'node',
  transform: { target: 'node20.19' },
  preserveEntrySignatures: 'strict',
  output: {
    dir: 'dist',
    cleanDir: true,
    // As deep as the command's entry, from which it finds package.json.
    chunkFileNames: 'chunks/[name].js',
    comments: false,
    minifyInternalExports: false,
    // What every entry loads at once goes in one file. What is imported on first use keeps its own.
    codeSplitting: {
      groups: [{ name: 'core', tags: ['$initial'], test: (id) => !OPTIONAL.test(relative('src', id)) }],
    },
  },
});
