import { fork } from 'node:child_process';
import { once } from 'node:events';
import { expect, test } from 'vitest';

test('10,000 calls survive a server that resets, stalls, truncates and answers 503', { timeout: 120_000 }, async () => {
  // In a process of its own, where every socket and timer that is left is the hydra's.
  const child = fork(new URL('faults-run.ts', import.meta.url), { execArgv: ['--import', 'tsx'] });
  const [[report], [exitCode]] = await Promise.all([once(child, 'message'), once(child, 'exit')]);
  expect(report).toMatchObject({
    settled: 10_000,
    completions: 10_000,
    wrongReplies: 0,
    untypedErrors: 0,
    errorsWithAnothersRequest: 0,
    unsafeCallsRepeated: 0,
    openSockets: 0,
    liveTimers: 0,
    slots: { active: 0, queued: 0 },
  });
  expect(report.failures).toEqual(
    expect.arrayContaining(['ABORTED', 'ECONNRESET', 'ETIMEDOUT', 'HttpError', 'TRUNCATED']),
  );
  expect(report.succeeded).toBeGreaterThan(6000);
  expect(report.safeCallsRepeated).toBeGreaterThan(300);
  expect(exitCode).toBe(0);
});
