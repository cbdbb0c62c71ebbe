import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';

const child = fileURLToPath(new URL('small-heap.ts', import.meta.url));
const run = async (...args) =>
  (await promisify(execFile)(process.execPath, ['--max-old-space-size=512', '--import', 'tsx', child, ...args])).stdout;

test.each([
  ['rows', 'sign', 246_493],
  ['rows', 'encryptThenSign', 183_892],
  ['text', 'sign', 66_060_289],
  ['text', 'signThenEncrypt', 49_283_053],
  ['elements', 'signThenEncrypt', 2_400_000],
  ['attachment', 'sign', 66_060_288],
  ['attachment', 'encryptThenSign', 49_283_072],
])('under a 512 MB heap, 63 MiB of %s go out and come back with %s', { timeout: 600_000 }, async (shape, how, size) => {
  expect((await run(shape, how)).trim()).toBe(String(size));
});

test('under a 512 MB heap, one call holds both an encrypted request and its reply', { timeout: 600_000 }, async () => {
  expect((await run('prose', 'encryptThenSign', 'one')).trim()).toBe(String(1 + 23 * Math.floor((47 * 2 ** 20) / 23)));
});
