import 'soap-hydra/vitest';
import { TimeoutError, ValidationError } from 'soap-hydra';
import { answer, StubHydra } from 'soap-hydra/testing';
import { expect, test } from 'vitest';
import { Orders } from './orders.js';

const tea = { sku: 'TEA-001', quantity: 3 };

function setUp() {
  const hydra = new StubHydra({ fixtures: new URL('fixtures/', import.meta.url) });
  return { hydra, orders: new Orders('test-token', { endpoint: 'https://shop.example/soap', hydra }) };
}

test('lists a customer’s orders', async () => {
  const { hydra, orders } = setUp();
  hydra.stub({ operation: 'ListOrders', xpath: { CustomerId: 7 } }, answer.fixture('orders.xml'));

  expect(await orders.forCustomer(7n)).toEqual([
    {
      number: '000417',
      status: 'shipped',
      lines: [
        { sku: 'TEA-001', quantity: 2, price: '12.50' },
        { sku: 'MUG-4', quantity: 1, price: '8.00' },
      ],
    },
  ]);
});

test('the fault for no orders is an empty list', async () => {
  const { hydra, orders } = setUp();
  hydra.stub('ListOrders', answer.fault('Client', 'No orders', { detail: { NotFound: {} } }));

  expect(await orders.forCustomer(7n)).toEqual([]);
});

test('places an order', async () => {
  const { hydra, orders } = setUp();
  hydra.stub('CreateOrder', answer.fixture('order-created.xml'));

  expect(await orders.place(7n, [tea])).toMatchObject({ number: '000418', status: 'open' });
  expect(hydra.lastRequest()).toEqualXml(`
    <s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/" xmlns="urn:example:shop">
      <s:Header>
        <ClientHeader><ClientToken>test-token</ClientToken></ClientHeader>
      </s:Header>
      <s:Body>
        <CreateOrder>
          <CustomerId>7</CustomerId>
          <Lines><Line sku="TEA-001"><Quantity>3</Quantity></Line></Lines>
        </CreateOrder>
      </s:Body>
    </s:Envelope>`);
});

test('an order that may have arrived is not sent twice', async () => {
  const { hydra, orders } = setUp();
  hydra.stub('CreateOrder', answer.timeout());

  await expect(orders.place(7n, [tea])).rejects.toThrow(TimeoutError);
  expect(hydra).toHaveCalled('CreateOrder', { times: 1 });
});

test('an empty order is not sent at all', async () => {
  const { hydra, orders } = setUp();

  await expect(orders.place(7n, [])).rejects.toThrow(ValidationError);
  expect(hydra).not.toHaveCalled('CreateOrder');
});
