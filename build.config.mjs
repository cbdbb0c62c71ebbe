// Joins the source files into a few, because Node takes a millisecond to load each. Dependencies stay outside.
import { readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

const { exports, bin } = JSON.parse(readFileSync('package.json', 'utf8'));
const published = [...Object.values(exports).map((entry) => entry.default), ...Object.values(bin)];

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: published.map((path) => path.replace('dist/', 'src/').replace(/\.js$/, '.ts')),
  outdir: 'dist',
  outbase: 'src',
  // As deep as the command's entry, from which it finds package.json.
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  packages: 'external',
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  tsconfig: 'tsconfig.build.json',
  logLevel: 'warning',
});
