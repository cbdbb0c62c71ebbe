import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { ROOT } from '../wsdl/support.js';

test('the bin sets the exit code', () => {
  const { status, stderr } = spawnSync(
    process.execPath,
    ['--import', 'tsx', 'src/cli/main.ts', 'describe', 'none.wsdl'],
    { cwd: ROOT, encoding: 'utf8' },
  );
  expect([status, stderr]).toEqual([2, expect.stringContaining('none.wsdl: there is no such file')]);
});
