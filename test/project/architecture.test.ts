import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

const root = new URL('../../', import.meta.url);
const read = (path) => readFileSync(new URL(path, root), 'utf8');
const folderOf = (path) => path.split('/')[0].replace(/\.[jt]s$/, '');

/** The layers from top to bottom, read from the page that states them. */
const layers = /^ {0,4}(cli → .*)$/m
  .exec(read('docs/architecture.md'))[1]
  .split(' → ')
  .map((layer) => layer.split(', '));
const levelOf = (folder) => layers.findIndex((layer) => layer.includes(folder));

const files = readdirSync(new URL('src', root), { recursive: true })
  .map((file) => file.replaceAll('\\', '/'))
  .filter((file) => file.endsWith('.ts') && file !== 'index.ts');

test('every folder of the source has a layer', () => {
  expect([...new Set(files.map(folderOf))].sort()).toEqual(layers.flat().sort());
});

test('imports stay in their folder or point to a lower layer', () => {
  const imports = files.flatMap((file) =>
    Array.from(read(`src/${file}`).matchAll(/(?:from |import\(|import )'(\.[^']+)'/g), ([, path]) => [
      file,
      posix.join(posix.dirname(file), path),
    ]),
  );
  const wrong = imports.filter(
    ([from, to]) => folderOf(from) !== folderOf(to) && levelOf(folderOf(to)) <= levelOf(folderOf(from)),
  );
  expect(imports.length).toBeGreaterThan(files.length);
  expect(wrong).toEqual([]);
});
