import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

export const TOKEN = 'demo-token';

const fixture = (name: string): Promise<string> => readFile(new URL(`fixtures/${name}.xml`, import.meta.url), 'utf8');

async function answer(request: string): Promise<[status: number, xml: string]> {
  if (!request.includes(`>${TOKEN}<`)) return [500, await fixture('bad-token')];
  if (request.includes('ListOrders')) return [200, await fixture('orders')];
  if (request.includes('CreateOrder')) return [200, await fixture('order-created')];
  const email = /<EmailAddress>(\w+@example\.com)</.exec(request)?.[1];
  if (!email) return [500, await fixture('not-found')];
  return [200, (await fixture('customer')).replace('buyer@example.com', email)];
}

/** A stand-in for the vendor, on loopback. It answers from the fixtures, as slowly as a real one. */
export async function startShop(latency: number): Promise<{ endpoint: string; close(): void }> {
  const server = createServer(async (request, response) => {
    const [[status, xml]] = await Promise.all([text(request).then(answer), sleep(latency)]);
    response.writeHead(status, { 'content-type': 'text/xml; charset=utf-8' }).end(xml);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { endpoint: `http://127.0.0.1:${(server.address() as AddressInfo).port}/soap`, close: () => server.close() };
}
