import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { BatchError, ValidationError } from 'soap-hydra';
import { describe, expect, test } from 'vitest';
import { failureOf, gate, job, memoryLogger, range, reply, testHydra } from './support.js';

const echoing = (options = {}) => testHydra({ transport: async ({ url }) => reply(new URL(url).pathname), ...options });

function failOn(bad: number) {
  return async (item: number) => {
    if (item === bad) throw new Error(`no ${item}`);
    await nextTurn();
    return item * 10;
  };
}

describe('batch and each', () => {
  test('batch keeps input order, and one failure loses no other result', async () => {
    const progress = [];
    const onProgress = ({ completed, failed, total, outcome }) =>
      progress.push([completed, failed, total, outcome.item]);
    expect(await testHydra().batch([0, 1, 2], failOn(1), { onProgress })).toEqual([
      { item: 0, ok: true, value: 0 },
      { item: 1, ok: false, error: new Error('no 1') },
      { item: 2, ok: true, value: 20 },
    ]);
    expect(progress.map(String)).toEqual(['1,1,3,1', '2,1,3,0', '3,1,3,2']);
    expect(await testHydra().batch([], failOn(1))).toEqual([]);
  });

  test('each yields in completion order, from an async iterable too', async () => {
    const { open, opened } = gate();
    async function* items() {
      yield* ['slow', 'quick'];
    }
    const order = [];
    for await (const { item } of testHydra().each(items(), (item) => item === 'slow' && opened)) {
      order.push(item);
      open();
    }
    expect(order).toEqual(['quick', 'slow']);
  });

  test('each reads no further ahead than its concurrency, and break closes the input and signals the tasks', async () => {
    let read = 0;
    let closed = false;
    function* endless() {
      try {
        for (;;) yield read++;
      } finally {
        closed = true;
      }
    }
    const signals = [];
    const task = (item, { signal }) => signals.push(signal) && sleep(item === 0 ? 9999 : 0, undefined, { signal });
    let taken = 0;
    for await (const _ of testHydra({ maxConcurrency: 4 }).each(endless(), task)) {
      taken += 1;
      await sleep(3);
      expect(read).toBeLessThanOrEqual(taken + 4);
      if (taken === 5) break;
    }
    await sleep(0);
    expect([closed, signals[0].aborted]).toEqual([true, true]);
  });

  test('stopOnError starts no more, and still gives what was running', async () => {
    const outcomes = await testHydra().batch(range(100), failOn(1), { stopOnError: true, concurrency: 3 });
    expect(outcomes.map(({ ok }) => ok)).toEqual([true, false, true]);
  });

  test('cancelling gives what finished, and aborts the calls that were given the signal', async () => {
    const controller = new AbortController();
    const hydra = testHydra({ transport: ({ url }) => (url.endsWith('0') ? reply() : new Promise(() => {})) });
    const task = (item, { signal }) => hydra.get(`http://a.test/${item}`, { signal });
    const options = { concurrency: 3, signal: controller.signal, onProgress: () => controller.abort() };
    const outcomes = await hydra.batch(range(9), task, options);
    expect(outcomes.map(({ ok, error }) => ok || error.code)).toEqual([true, 'ABORTED', 'ABORTED']);
    expect(await hydra.batch(range(9), task, options)).toEqual([]);
  });

  test('an input that fails loses no result', async () => {
    function* broken() {
      yield* [0, 1];
      throw new Error('disk');
    }
    const error = await failureOf(testHydra().batch(broken(), failOn(9)));
    expect(error).toBeInstanceOf(BatchError);
    expect([error.cause.message, error.outcomes.map(({ value }) => value)]).toEqual(['disk', [0, 10]]);
    const outcomes = testHydra().each(broken(), failOn(9));
    expect([(await outcomes.next()).value.item, (await outcomes.next()).value.item]).toEqual([0, 1]);
    await expect(outcomes.next()).rejects.toThrow('disk');
  });

  test('a progress callback that throws is a warning', async () => {
    const logger = memoryLogger();
    const onProgress = () => Promise.reject(new Error('tty'));
    expect(await testHydra({ logger }).batch([1], failOn(9), { onProgress })).toHaveLength(1);
    expect(logger.lines[0].message).toBe('The onProgress hook failed: tty');
  });

  test('tasks make several calls and start other batches, with one slot', async () => {
    const hydra = echoing({ maxConcurrency: 1 });
    const outcomes = await hydra.batch(['a', 'b'], async (order) => {
      await hydra.get('http://a.test');
      const lines = await hydra.batch([1, 2], (line) => hydra.send(job(`http://a.test/${order}${line}`)));
      return lines.map(({ value }) => value).join();
    });
    expect(outcomes.map(({ value }) => value)).toEqual(['/a1,/a2', '/b1,/b2']);
  });

  test.each([['text'], [undefined], [[1], 'task'], [[1], String, { concurrency: 0 }]])('refuses %j', (...args) =>
    expect(testHydra().batch(...args)).rejects.toThrow(ValidationError),
  );
});

describe('queue and run', () => {
  test('nothing starts before run, which ends when callbacks have stopped queueing', async () => {
    const hydra = echoing({ maxConcurrency: 1 });
    const seen = [];
    hydra.queue('http://a.test/1', async ({ value }) => {
      await sleep(5);
      seen.push(value.text());
      hydra.queue({ url: 'http://a.test/2', method: 'PUT' }, ({ item }) => seen.push(item.method));
      hydra.queue(
        () => hydra.send(job('http://b.test/3')),
        ({ value }) => seen.push(value),
      );
    });
    await sleep(5);
    expect(hydra.stats().count).toBe(0);
    await Promise.all([hydra.run(), hydra.run()]);
    expect(seen).toEqual(['/1', 'PUT', '/3']);
    await hydra.run();
  });

  test('a failure goes to its callback, and one that nobody took fails run once the rest is done', async () => {
    const hydra = testHydra();
    const seen = [];
    for (const item of [0, 1])
      hydra.queue(
        () => failOn(0)(item),
        ({ ok }) => seen.push(ok),
      );
    hydra.queue(() => failOn(2)(2));
    await expect(hydra.run()).rejects.toThrow('no 2');
    expect(seen).toEqual([false, true]);

    hydra.queue('no url');
    hydra.queue(String, () => failOn(3)(3));
    expect((await failureOf(hydra.run())).errors).toHaveLength(2);
  });
});
