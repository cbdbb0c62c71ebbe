import Keyv from 'keyv';
import { Hydra, type HydraResponse, type Outcome } from 'soap-hydra';
import { expectTypeOf } from 'vitest';

const hydra = new Hydra({ logger: console, cache: { store: new Keyv() } });
new Hydra({ cache: { store: new Map<string, string>() } });

expectTypeOf(await hydra.batch(['a'], async (item) => item.length)).toEqualTypeOf<Outcome<string, number>[]>();

for await (const outcome of hydra.each(new Set([1]), (id) => hydra.get(`http://shop.test/${id}`))) {
  if (outcome.ok) expectTypeOf(outcome.value).toEqualTypeOf<HydraResponse>();
}

hydra.queue(
  async () => 1n,
  (outcome) => outcome.ok && expectTypeOf(outcome.value).toEqualTypeOf<bigint>(),
);
hydra.queue({ url: 'http://shop.test', method: 'PUT' }, (outcome) => outcome.ok && outcome.value.status);

// @ts-expect-error Basic needs a password.
new Hydra({ auth: { type: 'basic', username: 'al' } });
// @ts-expect-error A shortcut fixes the method.
await hydra.get('http://shop.test', { method: 'POST' });
