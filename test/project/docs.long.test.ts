import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';

const root = fileURLToPath(new URL('../../', import.meta.url));
const pages = ['README.md', ...readdirSync(join(root, 'docs')).map((page) => `docs/${page}`)].map((path) => ({
  path,
  text: readFileSync(join(root, path), 'utf8'),
}));

test('every TypeScript block compiles as a module of its own', () => {
  // Inside the project, so that the blocks find its packages.
  mkdirSync(join(root, 'coverage'), { recursive: true });
  const folder = mkdtempSync(join(root, 'coverage', 'docs-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  // The files of the getting-started page import each other. npm run test:package compiles and runs them.
  for (const { path, text } of pages.filter(({ path }) => path !== 'docs/getting-started.md')) {
    for (const block of text.matchAll(/^ *```(?:ts|typescript)\n(.*?)^ *```/gms)) {
      const line = text.slice(0, block.index).split('\n').length;
      writeFileSync(join(folder, `${path.replace(/\W/g, '-')}-line-${line}.ts`), `${block[1]}\nexport {};\n`);
    }
  }
  expect(readdirSync(folder).length).toBeGreaterThan(pages.length);
  writeFileSync(
    join(folder, 'tsconfig.json'),
    JSON.stringify({ extends: relative(folder, join(root, 'tsconfig.json')), include: ['.'] }),
  );
  const { stdout, status } = spawnSync(
    process.execPath,
    [join(root, 'node_modules/typescript/bin/tsc'), '-p', folder],
    { encoding: 'utf8' },
  );
  expect([stdout, status]).toEqual(['', 0]);
});

test('every link leads to a file, and to a heading in it', () => {
  const anchors = (file) =>
    Array.from(readFileSync(file, 'utf8').matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages.flatMap(({ path, text }) =>
    [...text.replace(/```.*?```/gs, '').matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)]
      .filter(([, target, anchor]) => {
        const file = target ? join(root, dirname(path), target) : join(root, path);
        return !existsSync(file) || (anchor !== undefined && !anchors(file).includes(anchor));
      })
      .map(([link]) => `${path}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test('the README lists every page', () => {
  const [readme, ...others] = pages;
  expect(others.map(({ path }) => path).filter((path) => !readme.text.includes(`(${path})`))).toEqual([]);
});
