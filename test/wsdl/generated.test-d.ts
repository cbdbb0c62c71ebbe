import { type SoapFault, xml } from 'soap-hydra';
import type { Wsdl } from 'soap-hydra/wsdl';
import { expectTypeOf } from 'vitest';
import { ShopServiceClient } from '../../fixtures/wsdl/format-1/shop.js';

class Shop extends ShopServiceClient {
  protected override soapHeaders() {
    return { Session: { Account: 1, Ticket: 't' } };
  }
  protected override toError(fault: SoapFault): Error {
    if (this.isFault(fault, 'NotFound')) expectTypeOf(fault.data.Id).toEqualTypeOf<bigint>();
    return fault;
  }
}

const shop = new Shop({ timeout: 5000, retry: false, auth: { type: 'bearer', token: 't' } });
const { Customer: customer } = await shop.getCustomer({ Id: 7 }, { idempotent: true });
expectTypeOf(customer.Tag).toEqualTypeOf<string[]>();
expectTypeOf(customer.Since).toEqualTypeOf<Date | null | undefined>();
expectTypeOf(customer.Tier).toEqualTypeOf<'Basic' | 'Gold' | undefined>();
if (customer.Payment?.$type === 'Transfer') expectTypeOf(customer.Payment.Iban).toEqualTypeOf<string>();

// What was read can be sent back.
await shop.saveCustomer(customer);
expectTypeOf(await shop.ping()).toEqualTypeOf<undefined>();
expectTypeOf((await shop.invokeWithReply('GetCustomer', { Id: 7n })).headers.Quota).toEqualTypeOf<number | undefined>();
await shop.getCustomer(
  { Id: 7 },
  { soapHeaders: { Session: xml.mustUnderstand({ Account: 1, Ticket: 't' }), Trace: 'x' } },
);

// @ts-expect-error A required element is missing.
await shop.getCustomer({});
// @ts-expect-error The input is required.
await shop.invoke('GetCustomer');
// @ts-expect-error There is no such operation.
await shop.invoke('Other', {});
// @ts-expect-error An abstract type needs $type.
await shop.saveCustomer({ Name: 'Ann', Payment: { Holder: 'Ann' } });
// @ts-expect-error A declared header has its type.
await shop.getCustomer({ Id: 7 }, { soapHeaders: { Session: { Account: 'one', Ticket: 't' } } });

declare const wsdl: Wsdl;
expectTypeOf(await wsdl.client().invoke('Anything', { a: 1 })).toEqualTypeOf<unknown>();
expectTypeOf(
  await wsdl.client<{ Add: { input: number[]; output: number } }>().invoke('Add', [1]),
).toEqualTypeOf<number>();
