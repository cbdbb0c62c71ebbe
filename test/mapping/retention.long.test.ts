import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';

test('what is kept of a reply does not keep the reply', async () => {
  const script = fileURLToPath(new URL('retention.ts', import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, ['--expose-gc', '--import=tsx', script]);
  const held = Object.entries(JSON.parse(stdout));
  expect(held.length).toBeGreaterThan(15);
  expect(held.filter(([, replies]) => replies > 0.25)).toEqual([]);
});
