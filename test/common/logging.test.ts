import { runInNewContext } from 'node:vm';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { log, messageOf, notify, warnOnce } from '../../src/common/logging.js';

const spyLogger = () => ({ debug: vi.fn(), warn: vi.fn() });
const settle = () => new Promise((resolve) => setImmediate(resolve));

const FAILURES = {
  throws: () => {
    throw new Error('down');
  },
  rejects: () => Promise.reject(new Error('down')),
  'rejects in another realm': () => runInNewContext('Promise.reject(new Error("down"))'),
  // biome-ignore lint/suspicious/noThenProperty: a promise of another library.
  'rejects through a thenable': () => ({ then: (_, reject) => reject(new Error('down')) }),
};

describe.each(Object.entries(FAILURES))('a callback that %s', (_how, fail) => {
  it('is ignored as a logger', async () => {
    const unhandled = vi.fn();
    process.on('unhandledRejection', unhandled);
    onTestFinished(() => void process.off('unhandledRejection', unhandled));
    log({ debug: fail, warn: fail }, 'debug', 'text', {});
    notify('onRetry', fail, {}, { debug: fail, warn: fail });
    await settle();
    expect(unhandled).not.toHaveBeenCalled();
  });

  it('is a warning as a hook', async () => {
    const logger = spyLogger();
    notify('onRetry', fail, {}, logger);
    await settle();
    expect(logger.warn.mock.calls).toEqual([['The onRetry hook failed: down', {}]]);
  });
});

describe('warnOnce', () => {
  it('warns once for each owner and topic', () => {
    const [logger, first, second] = [spyLogger(), {}, {}];
    warnOnce(first, 'a', logger, 'first a');
    warnOnce(first, 'a', logger, 'again');
    warnOnce(first, 'b', logger, 'first b');
    warnOnce(second, 'a', logger, 'second a');
    expect(logger.warn.mock.calls.map(([message]) => message)).toEqual(['first a', 'first b', 'second a']);
  });

  it('falls silent after 1,000 topics', () => {
    const logger = spyLogger();
    for (let topic = 0; topic < 1100; topic += 1) warnOnce(logger, String(topic), logger, 'text');
    expect(logger.warn).toHaveBeenCalledTimes(1000);
  });
});

it('has a message for a thrown value that cannot become a string', () => {
  expect(messageOf(Object.create(null))).toBe('a value that cannot be printed');
});
