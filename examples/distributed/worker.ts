import KeyvRedis from '@keyv/redis';
import { UnrecoverableError, Worker } from 'bullmq';
import Keyv from 'keyv';
import { Hydra, SoapFault } from 'soap-hydra';
import { Customers } from '../shop/customers.js';
import { type Found, QUEUE } from './lookups.js';

const { REDIS_URL, SHOP_ENDPOINT, SHOP_TOKEN } = process.env;
if (!REDIS_URL || !SHOP_ENDPOINT || !SHOP_TOKEN) throw new Error('Set REDIS_URL, SHOP_ENDPOINT and SHOP_TOKEN.');

const store = new Keyv({ store: new KeyvRedis(REDIS_URL) });
// BullMQ does the retrying, so that a retry counts against the shared rate limit too.
const hydra = new Hydra({ cache: { store, ttl: 10 * 60_000 }, retry: false });
const customers = new Customers(SHOP_TOKEN, { endpoint: SHOP_ENDPOINT, hydra });

async function lookUp(address: string): Promise<Found> {
  try {
    const { id, email } = await customers.findByEmail(address);
    return { id: String(id), email };
  } catch (error) {
    // A fault is the shop's answer, and asking again would only repeat it.
    throw error instanceof SoapFault ? new UnrecoverableError(error.reason) : error;
  }
}

const worker = new Worker<string, Found>(QUEUE, (job) => lookUp(job.data), {
  connection: { url: REDIS_URL },
  concurrency: 10,
  // A worker that dies stops renewing its locks, and the others then take over its jobs.
  lockDuration: 4000,
  stalledInterval: 1000,
  maxStalledCount: 3,
});
worker.on('error', (error) => console.error(error));

process.once('SIGTERM', async () => {
  await worker.close();
  await Promise.all([hydra.close(), store.disconnect()]);
});

await worker.waitUntilReady();
process.send?.('ready');
