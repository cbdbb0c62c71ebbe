import { type RpcValue, rpc, XmlRpcService } from 'soap-hydra';
import * as v from 'valibot';
import { expectTypeOf } from 'vitest';
import { z } from 'zod';

const service = new XmlRpcService({ endpoint: 'http://rpc.example' });

expectTypeOf(await service.call('a', [rpc.double(1)], { timeout: 1 })).toBeUnknown();
expectTypeOf(await service.call('a', [], { schema: z.string().transform(Number) })).toEqualTypeOf<number>();
expectTypeOf(await service.call('a', [], { schema: v.array(v.date()) })).toEqualTypeOf<Date[]>();

// @ts-expect-error A result is unknown until it is checked, whatever it is assigned to.
export const unchecked: string = await service.call('a');
// @ts-expect-error Parameters come as an array.
await service.call('a', 'b');
// @ts-expect-error Only `rpc` makes one.
export const forged: RpcValue = {};

const [first, second] = await service.multicall([{ method: 'a', schema: z.boolean() }, { method: 'b' }]);
if (first.ok) expectTypeOf(first.value).toEqualTypeOf<boolean>();
if (second.ok) expectTypeOf(second.value).toBeUnknown();

const outcomes = await service.multicall(['a'].map((method) => ({ method, schema: z.number() })));
for (const outcome of outcomes) if (outcome.ok) expectTypeOf(outcome.value).toEqualTypeOf<number>();
