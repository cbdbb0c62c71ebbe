import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';

const root = fileURLToPath(new URL('../../', import.meta.url));
const out = mkdtempSync(join(tmpdir(), 'soap-hydra-surface-'));
const entries = Object.entries(JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).exports)
  .filter(([entry]) => entry !== './package.json')
  .map(([entry, target]) => [entry, (target.require ?? target.default).replace(/^\.\/dist(.*)\.(m?)js$/, '$1.d.$2ts')]);

beforeAll(() => {
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '-p', 'tsconfig.build.json', '--emitDeclarationOnly', '--outDir', out], {
    cwd: root,
  });
});
afterAll(() => rmSync(out, { recursive: true }));

/** Each top-level statement of a declaration file, with its doc comment. */
const statementsOf = (file) =>
  readFileSync(file, 'utf8').match(
    /^(?:\/\*\*(?:(?!\*\/).)*\*\/\n)?(?:export|declare) [^\n]*(?:\n[ }\]>)][^\n]*)*/gms,
  ) ?? [];
const withoutComments = (statement) => statement.replace(/ *\/\*\*.*?\*\/\n/gs, '');

/** The `[name, declaration]` pairs that a file exports, through any re-exports. */
function exportsOf(file) {
  return statementsOf(file).flatMap((statement) => {
    const code = withoutComments(statement);
    const [, names, from] = /^export (?:type )?(\*|\{.*\}) from '(.*)\.js'/s.exec(code) ?? [];
    if (!from) {
      const name = /^(?:export (?:declare )?(?:abstract )?\w+|declare module) ([\w']+)/.exec(code)?.[1];
      return name ? [[name, statement]] : [];
    }
    const wanted = names.match(/\w+/g);
    return exportsOf(join(dirname(file), `${from}.d.ts`)).filter(([name]) => !wanted || wanted.includes(name));
  });
}

const surface = () => entries.map(([entry, types]) => ({ entry, declared: exportsOf(join(out, types)) }));

// A line that changes or goes is a break for someone's program. After a pure addition, update with `npm run test:long -- -u`.
test('the public surface is the recorded one', async () => {
  const text = surface().map(({ entry, declared }) => {
    const sorted = declared.toSorted(([a], [b]) => a.localeCompare(b, 'en'));
    return `// soap-hydra${entry.slice(1)}\n${sorted.map(([, statement]) => withoutComments(statement)).join('\n')}\n`;
  });
  await expect(text.join('\n')).toMatchFileSnapshot('surface.txt');
});

test('every value that an entry exports is in it', async () => {
  for (const { entry, declared } of surface()) {
    const values = Object.keys(await import(`soap-hydra${entry.slice(1)}`));
    expect(declared.map(([name]) => name)).toEqual(expect.arrayContaining(values));
  }
});

test('every exported name has a doc comment', () => {
  const declared = surface().flatMap((entry) => entry.declared);
  const undocumented = declared.filter(([name, statement]) => !name.startsWith("'") && !statement.startsWith('/**'));
  expect(undocumented.map(([name]) => name)).toEqual([]);
});
