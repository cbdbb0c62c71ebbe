import { all, entity, one, optional, xs } from 'soap-hydra';
import { Shop } from './shop.js';

/** The application's own object. It knows nothing of XML. */
export class Customer {
  constructor(
    readonly id: bigint,
    readonly email: string,
    readonly since: Date | undefined,
    readonly tags: readonly string[],
  ) {}

  get isWholesale(): boolean {
    return this.tags.includes('wholesale');
  }
}

const customer = entity(
  {
    id: one('@id', xs.bigint),
    email: one('EmailAddress', xs.string),
    since: optional('Created', xs.dateTime),
    tags: all('Tags/Tag', xs.string),
  },
  ({ id, email, since, tags }) => new Customer(id, email, since ?? undefined, tags),
);

export class Customers extends Shop {
  /** Throws `NotFound` for an unknown address. */
  async findByEmail(email: string): Promise<Customer> {
    const reply = await this.call('GetCustomerDetail', { EmailAddress: email }, { idempotent: true });
    return reply.one('//Customer', customer);
  }
}
