import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path: string) => fileURLToPath(new URL(`src/${path}`, import.meta.url));

/** A time limit only ends a test that hangs, so it leaves room for a busy machine. */
const SLOW = 400_000;

export default defineConfig({
  // By default it passes over .cts files.
  oxc: { include: /\.[cm]?ts$/ },
  resolve: {
    alias: [
      { find: /^soap-hydra$/, replacement: source('index.ts') },
      { find: /^soap-hydra\/vitest$/, replacement: source('testing/vitest.mts') },
      { find: /^soap-hydra\/(testing|security|wsdl)$/, replacement: source('$1/index.ts') },
    ],
  },
  test: {
    // The servers of the tests are on loopback, whatever proxy the machine has.
    env: { no_proxy: '127.0.0.1,localhost,::1' },
    // The default leaves a core free, and so uses one of two.
    maxWorkers: '100%',
    unstubEnvs: true,
    testTimeout: 60_000,
    hookTimeout: SLOW,
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          // Loading the source anew for each file would take as long as the tests do.
          isolate: false,
          include: ['test/**/*.test.ts', 'examples/**/*.spec.ts'],
          exclude: ['test/interop/**', 'test/package/**', '**/small-heap.test.ts', '**/*.long.test.ts'],
        },
      },
      {
        extends: true,
        test: { name: 'long', include: ['test/**/*.long.test.ts'], exclude: ['test/interop/**'], testTimeout: SLOW },
      },
      { extends: true, test: { name: 'interop', include: ['test/interop/**/*.test.ts'], testTimeout: SLOW } },
      { extends: true, test: { name: 'heap', include: ['test/**/small-heap.test.ts'], testTimeout: SLOW } },
      {
        extends: true,
        test: {
          name: 'package',
          include: ['test/package/*.test.ts'],
          globalSetup: 'test/package/global-setup.ts',
          testTimeout: SLOW,
        },
      },
    ],
  },
});
