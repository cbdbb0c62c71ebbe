import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';

const child = fileURLToPath(new URL('small-heap.ts', import.meta.url));

test.each([
  ['rows', 'sign', 246_493],
  ['rows', 'encryptThenSign', 183_892],
  ['text', 'sign', 66_060_289],
  ['text', 'signThenEncrypt', 49_283_053],
  ['elements', 'signThenEncrypt', 2_400_000],
  ['attachment', 'sign', 66_060_288],
  ['attachment', 'encryptThenSign', 49_283_072],
])('under a 512 MB heap, 63 MiB of %s go out and come back with %s', { timeout: 600_000 }, async (shape, how, size) => {
  const args = ['--max-old-space-size=512', '--import', 'tsx', child, shape, how];
  const { stdout } = await promisify(execFile)(process.execPath, args);
  expect(stdout.trim()).toBe(String(size));
});
