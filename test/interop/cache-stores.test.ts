import { setTimeout as sleep } from 'node:timers/promises';
import KeyvMemcache from '@keyv/memcache';
import KeyvRedis from '@keyv/redis';
import Keyv from 'keyv';
import { describe, expect, onTestFinished, test } from 'vitest';
import { memoryLogger, range, testHydra } from '../hydra/support.js';
import { serve } from '../support/server.js';
import { startMemcached, startRedis } from './stores.js';

const EVERY_BYTE = Buffer.from(range(256));

describe.each([
  ['Redis', startRedis, (address) => new KeyvRedis(address), (store) => store.disconnect(true)],
  ['memcached', startMemcached, (address) => new KeyvMemcache(address), (store) => store.client.close()],
])('%s', (_, start, connect, disconnect) => {
  async function setUp(storeTimeout = 60_000) {
    const { address, stop } = await start();
    onTestFinished(stop);
    const logger = memoryLogger();
    const newHydra = () => {
      const store = connect(address);
      onTestFinished(() => disconnect(store));
      return testHydra({ logger, cache: { store: new Keyv({ store }), storeTimeout } });
    };
    return { ...(await serve((_, response) => response.end(EVERY_BYTE))), newHydra, logger, stop };
  }

  test('shares replies between hydras byte for byte, but not between users', async () => {
    const { url, requests, newHydra, logger } = await setUp();
    const as = (token: string) => ({ auth: { type: 'bearer', token } });
    await newHydra().get(url, as('alice'));
    const other = newHydra();
    expect(await other.get(url, as('alice'))).toMatchObject({ cached: true, body: EVERY_BYTE });
    expect(await other.get(url, as('bob'))).toMatchObject({ cached: false });
    expect([requests.length, logger.lines]).toEqual([2, []]);
  });

  test('keeps to a TTL that is under a second, or longer than the store can hold', async () => {
    const { url, newHydra } = await setUp();
    const hydra = newHydra();
    const forever = { cache: { ttl: Number.POSITIVE_INFINITY } };
    await hydra.get(`${url}/brief`, { cache: { ttl: 100 } });
    await hydra.get(`${url}/lasting`, forever);
    await sleep(150);
    expect([(await hydra.get(`${url}/brief`)).cached, (await hydra.get(`${url}/lasting`, forever)).cached]).toEqual([
      false,
      true,
    ]);
  });

  test('going down means misses and a warning', async () => {
    const { url, newHydra, logger, stop } = await setUp(1000);
    const hydra = newHydra();
    await hydra.get(url);
    await stop();
    for (const caller of [hydra, hydra, newHydra()])
      expect(await caller.get(url)).toMatchObject({ ok: true, cached: false });
    expect(logger.lines[0]).toMatchObject({ level: 'warn', message: expect.stringContaining('cache store failed') });
  });
});
