import { all, entity, type Infer, one, recover, ValidationError, xs } from 'soap-hydra';
import { NotFound, Shop } from './shop.js';

const line = entity({
  sku: one('@sku', xs.string),
  quantity: one('Quantity', xs.int),
  price: one('Price', xs.decimal),
});

const order = entity({
  number: one('Number', xs.string),
  status: one('Status', xs.enum('open', 'shipped', 'cancelled')),
  lines: all('Lines/Line', line),
});

export type Order = Infer<typeof order>;

export class Orders extends Shop {
  /** The shop answers "no orders" with a fault. To its callers that is an empty list. */
  forCustomer(customerId: bigint): Promise<Order[]> {
    return this.call('ListOrders', { CustomerId: customerId }, { idempotent: true })
      .then((reply) => reply.all('Order', order))
      .catch(recover(NotFound, []));
  }

  /** Not marked idempotent, so an order that may have arrived is never sent again. */
  async place(customerId: bigint, lines: readonly { sku: string; quantity: number }[]): Promise<Order> {
    if (lines.length === 0) throw new ValidationError('An order needs at least one line.', { path: 'lines' });
    const reply = await this.call('CreateOrder', {
      CustomerId: customerId,
      Lines: { Line: lines.map(({ sku, quantity }) => ({ '@sku': sku, Quantity: quantity })) },
    });
    return reply.one('Order', order);
  }
}
