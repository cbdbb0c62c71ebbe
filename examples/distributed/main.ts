import { startShop, TOKEN } from '../shop/server.js';
import { lookUpAll } from './lookups.js';
import { startWorker } from './processes.js';

const redisUrl = process.env.REDIS_URL;
if (!redisUrl) throw new Error('Set REDIS_URL to the address of a running Redis.');

const shop = await startShop(100);
const workers = await Promise.all([1, 2, 3].map(() => startWorker(redisUrl, shop.endpoint, TOKEN)));

const emails = [...Array.from({ length: 99 }, (_, index) => `buyer${index}@example.com`), 'nobody@example.org'];
const outcomes = await lookUpAll(redisUrl, emails, { limit: 50 });
console.log(`${workers.length} workers found ${outcomes.filter(({ ok }) => ok).length} of ${emails.length} customers.`);
for (const outcome of outcomes) if (!outcome.ok) console.log(`${outcome.item}: ${outcome.error}`);

for (const worker of workers) worker.kill();
shop.close();
