import { Customers } from './shop/customers.js';
import { Orders } from './shop/orders.js';
import { startShop, TOKEN } from './shop/server.js';
import { NotFound } from './shop/shop.js';

const LATENCY = 100;

async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return Math.round(performance.now() - start);
}

const shop = await startShop(LATENCY);
const customers = new Customers(TOKEN, { endpoint: shop.endpoint, proxy: false });
const orders = new Orders(TOKEN, { endpoint: shop.endpoint, proxy: false });
console.log(`A shop server listens at ${shop.endpoint}, and takes ${LATENCY} ms for each call.`);

console.log('\nA lookup');
const customer = await customers.findByEmail('buyer@example.com');
console.log(customer);
console.dir(await orders.forCustomer(customer.id), { depth: 3 });

console.log('\nA typed fault');
try {
  await customers.findByEmail('nobody@example.org');
} catch (error) {
  if (!(error instanceof NotFound)) throw error;
  console.log(`${error.name}: ${error.reason} (HTTP ${error.response?.status})`);
}

console.log('\nA batch');
const emails = Array.from({ length: 20 }, (_, index) => `buyer${index}@example.com`);
const serial = await timed(async () => {
  for (const email of emails) await customers.findByEmail(email);
});
const parallel = await timed(async () => {
  const outcomes = await customers.hydra.batch(emails, (email) => customers.findByEmail(email));
  console.log(`${outcomes.filter(({ ok }) => ok).length} of ${emails.length} customers found`);
});
console.log(
  `${serial} ms one after another, ${parallel} ms in parallel: ${(serial / parallel).toFixed(1)} times as fast`,
);

await customers.hydra.close();
shop.close();
