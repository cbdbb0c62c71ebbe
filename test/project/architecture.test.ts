import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

const root = new URL('../../', import.meta.url);
const read = (path) => readFileSync(new URL(path, root), 'utf8');
const page = read('docs/architecture.md');

/** For `src/` and some of its folders, the layers from top to bottom, read from the page that states them. */
const orders = Array.from(page.matchAll(/^ {4}(src\/\S*) +(.* → .*)$/gm), ([, folder, line]) => [
  folder,
  line.split(' → ').map((layer) => layer.split(', ')),
]);

const files = readdirSync(new URL('src', root), { recursive: true })
  .map((file) => `src/${file.replaceAll('\\', '/')}`)
  .filter((file) => /\.[cm]?ts$/.test(file));
const imports = new Map(
  files.map((file) => [
    file,
    Array.from(read(file).matchAll(/(?:from |import\(|import )'(\.[^']+\.c?)js'/g), ([, path]) =>
      posix.join(posix.dirname(file), `${path}ts`),
    ),
  ]),
);

test('the page gives an order for the source and for its two lowest folders', () => {
  expect(orders.map(([folder]) => folder)).toEqual(expect.arrayContaining(['src/', 'src/hydra/', 'src/xml/']));
});

test.each(orders)('in %s every folder has a layer, and imports only from lower ones', (folder, layers) => {
  const partOf = (file) => /^[^/]+(?=\/)/.exec(file.slice(folder.length))?.[0] ?? '*';
  // A folder's own files stand above its subfolders, unless the page gives them a place.
  const levelOf = (file) => layers.findIndex((layer) => layer.includes(partOf(file)));
  const inside = files.filter((file) => file.startsWith(folder) && file !== `${folder}index.ts`);
  expect(new Set([...inside.map(partOf), '*'])).toEqual(new Set([...layers.flat(), '*']));
  const wrong = inside.flatMap((from) =>
    imports
      .get(from)
      .filter((to) => to.startsWith(folder) && partOf(from) !== partOf(to) && levelOf(to) <= levelOf(from))
      .map((to) => `${from} → ${to}`),
  );
  expect(wrong).toEqual([]);
});

test('no files import each other, types included, but for the recursive descents that the page names', () => {
  const reach = new Map(
    files.map((file) => {
      const found = new Set(imports.get(file));
      for (const each of found) for (const next of imports.get(each)) found.add(next);
      return [file, found];
    }),
  );
  const circleOf = (file) => files.filter((other) => reach.get(file).has(other) && reach.get(other).has(file));
  const circles = new Set(files.map((file) => circleOf(file).sort().join(' ')).filter(Boolean));
  const descents = Array.from(page.matchAll(/^ {4}(src\/\S*) +(.* ↔ .*)$/gm), ([, folder, line]) =>
    line
      .split(' ↔ ')
      .map((name) => `${folder}${name}.ts`)
      .sort()
      .join(' '),
  );
  expect([...circles].sort()).toEqual(descents.sort());
});

test('the source reaches packages only in ways that bundlers can follow', () => {
  const tricks = /createRequire|import\.meta|setFlagsFromString|(?<![#`\w])(?:import|require)\((?!\s*'|\))/;
  const code = (file) => read(file).replace(/^\s*(?:\/\/|\/?\*).*/gm, '');
  expect(files.filter((file) => tricks.test(code(file)))).toEqual([]);
});
