import { mock } from 'node:test';
import { xs } from 'soap-hydra';
import { answer, StubHydra } from 'soap-hydra/testing';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { serve } from '../support/server.js';
import { envelope, soap, studio } from './support.js';

const turn = setImmediate;
const settle = () => new Promise((resolve) => turn(resolve));
const ask = async (hydra, options = {}) =>
  (await soap(hydra, { idempotent: true, ...options }).call('Get')).one('N', xs.int);
const busy = () => answer.status(503, { 'retry-after': '20' });

describe.each([
  ['vitest', () => vi.useFakeTimers(), (ms: number) => vi.advanceTimersByTime(ms), () => vi.useRealTimers()],
  ['node:test', () => mock.timers.enable(), (ms: number) => mock.timers.tick(ms), () => mock.timers.reset()],
])('under the fake timers of %s', (_name, start, advance, stop) => {
  const fake = () => {
    start();
    onTestFinished(() => void stop());
  };

  test('retries do not wait, even for Retry-After', async () => {
    fake();
    const hydra = new StubHydra();
    hydra.stub('Get', answer.drop(), busy(), answer.delay(0, answer.result({ N: 4 })));
    expect(await ask(hydra)).toBe(4);
  });

  test('a recording’s retries wait only for the real server, and in real time', async () => {
    const { url, requests } = await serve((_request, reply) =>
      reply.writeHead(requests.length === 1 ? 503 : 200).end(requests.length === 1 ? '' : envelope('<N>4</N>')),
    );
    const { run } = studio({ retry: undefined });
    fake();
    expect([await ask(run('missing'), { endpoint: url }), await ask(run('missing'), { endpoint: url })]).toEqual([
      4, 4,
    ]);
    expect(requests).toHaveLength(2);
  });

  test.each([
    ['answer.delay', {}, [answer.delay(20_000, answer.result({ N: 4 }))]],
    ['a retry with a delay of its own', { retry: { delay: 1 } }, [busy(), answer.result({ N: 4 })]],
  ])('%s follows the clock', async (_what, options, [first, ...others]) => {
    fake();
    const hydra = new StubHydra(options);
    hydra.stub('Get', first, ...others);
    const ended = vi.fn();
    void ask(hydra).then(ended);
    for (const step of [19_999, 1]) {
      await settle();
      expect(ended).not.toHaveBeenCalled();
      advance(step);
    }
    await settle();
    expect(ended).toHaveBeenCalledWith(4);
  });
});
