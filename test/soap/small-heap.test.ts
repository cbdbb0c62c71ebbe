import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';

const child = fileURLToPath(new URL('small-heap.ts', import.meta.url));

test.each([
  ['large', 'maxResponseBytes'],
  ['compressed', 'maxResponseBytes'],
  ['deep', 'maxDepth'],
  ['siblings', 'maxNodes'],
  ['mixed', 'maxNodes'],
  ['attributes', 'maxNodes'],
  ['namespaces', 'maxNodes'],
  ['names', 'maxNodes'],
  ['references', 'maxExpansionBytes'],
  ['parts', 'maxParts'],
  ['entities', 'ParseError'],
  ['escapes', 'read 25165824'],
  ['manyEscapes', 'read 61620'],
  ['lineEnds', 'read 62914560'],
  ['cdata', 'read 15728640'],
  ['blankLines', 'ParseError'],
  ['longName', 'ParseError'],
  ['spacedBase64', 'read 0'],
  ['allowed', 'read 335544'],
])('under a 512 MB heap, the reply "%s" gives %s', async (name, outcome) => {
  const { stdout } = await promisify(execFile)(process.execPath, [
    '--max-old-space-size=512',
    '--import',
    'tsx',
    child,
    name,
  ]);
  expect(stdout.trim()).toBe(outcome);
});
